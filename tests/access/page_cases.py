from tests.access.api_cases import REPORTS
from tests.access.world import EVERYONE, Case


def cases(world):
    for path in ("/", "/public/", "/secure/", "/certified/", "/accounts/login/"):
        yield Case(path, EVERYONE)
    for slug, (admits, shows) in REPORTS.items():
        yield Case(f"/reports/{slug}/?day=2026-06-10", admits, shows)
    yield Case("/accounts/logout/", EVERYONE, post={}, status=302)
