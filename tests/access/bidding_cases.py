from datetime import date, timedelta

from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from settlement.bidding.models import Batch, CreditTerms
from tests import bidding, market
from tests.access.world import OWNER, SECRETS, STAFF, WITH_ROLE, Case

PRICE, LIMIT = "76.543", "43210"
SECRETS |= {PRICE: OWNER, LIMIT: OWNER}
SENDERS = WITH_ROLE - STAFF
PAGE, API = {"refusals": (302, 404)}, {"refusals": (401, 403, 404)}


def prepare(world, day):
    """The two users with the role `extracts` bid too, and QA has a curve in force."""
    for name in SENDERS:
        world.users[name].roles.append("bidding")
        world.users[name].save()
    mine = market.Unit("MINE", "CLR", mw=40, start=f"{day - timedelta(days=3):%m/%d/%Y}")
    market.send(market.RESOURCES, [mine.row])
    for name, limit in (("CPA", LIMIT), ("CPB", 1)):
        party = bidding.participant(name)
        CreditTerms.objects.create(counter_party=party, first_day=date(2026, 1, 1), limit=limit)
    bidding.Qse("QA").submit(bidding.curve(f"1@{PRICE}", day=day))


def cases(world):
    day = timezone.localdate() + timedelta(days=2)
    if not Batch.objects.exists():
        prepare(world, day)
    batch = Batch.objects.earliest("id").pk
    for path, shows in [("", PRICE), ("curves/", PRICE), ("plans/", "MINE")]:
        yield Case(f"/bidding/{path}?day={day}", WITH_ROLE, **PAGE)
        yield Case(f"/bidding/{path}?day={day}&qse=QA", OWNER, shows, **PAGE)
    yield Case(f"/bidding/batches/{batch}/", OWNER, "MINE", **PAGE)
    yield Case("/bidding/new/", SENDERS, **PAGE)
    yield Case("/bidding/upload/", SENDERS, **PAGE)
    yield Case("/bidding/cancel/", SENDERS, post={}, status=400, **PAGE)
    for path, shows in [("bids", PRICE), ("curves", PRICE), ("credit", LIMIT), ("plans", "")]:
        yield Case(f"{bidding.API}/{path}/?day={day}&qse=QA", OWNER, shows, **API)
        yield Case(f"{bidding.API}/{path}/?day={day}", *own(path, shows), refusals=(400, 401, 403))
    yield Case(f"{bidding.API}/curves/?day={day}&format=csv", WITH_ROLE, PRICE, **API)
    for path, shows in [("reminders", "MINE"), ("batches", "QA")]:
        yield Case(f"{bidding.API}/{path}/", WITH_ROLE, shows, **API)
        yield Case(f"{bidding.API}/{path}/?qse=QA", OWNER, shows, **API)
    yield Case(f"{bidding.API}/batches/{batch}/", OWNER, "MINE", **API)
    file = SimpleUploadedFile("empty.csv", b"")
    yield Case(f"{bidding.API}/files/", SENDERS, post={"file": file}, status=400, **API)


def own(path, shows):
    """Staff name a QSE, except for the dispatch engine's curves."""
    return WITH_ROLE if path == "curves" else SENDERS, shows
