from tests.access.world import STAFF, Case


def cases(world):
    yield Case("/metrics", STAFF, "gridpost_queue_depth")
