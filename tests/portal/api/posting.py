"""Postings for the tests of the feed, the stream and downloads."""

from postings.models import Posting
from tests.market import at, point_lmps, publish


def post(clock, lmp=1):
    point_lmps({at(clock): {"HB_WEST": lmp}})
    publish("lmp-by-point")
    return Posting.objects.latest("id")
