from postings.models import Posting
from tests.access.world import EVERYONE, NOBODY, OWNER, WITH_ROLE, Case

NOON = "at=2026-06-10T12:00"


def cases(world):
    statement = Posting.objects.get(report="statement", recipient__short_name="QA")
    yield Case("/statements/", EVERYONE)
    yield Case("/statements/?participant=QA", EVERYONE)
    yield Case(f"/statements/{statement.pk}/", OWNER, "-70.35")
    for name, shows in (("json", "-6753.60"), ("csv", "-70.35"), ("xml", "-70.35")):
        yield Case(f"/api/v1/statements/{statement.pk}/?format={name}", OWNER, shows)
    yield Case(f"/statements/{world.postings['certified'].pk}/", NOBODY)
    yield Case("/api/v1/reports/statement-extract/rows/?format=csv", WITH_ROLE, "2.345")
    for root in ("", "/api/v1"):
        yield Case(f"{root}/settlement-calendar/?month=2026-06", EVERYONE, "2026-06-15")
        explain = f"{root}/explain"
        yield Case(f"{explain}/sog-price/?{NOON}&MeterName=SOLAR_NET", EVERYONE, "30.00")
        yield Case(f"{explain}/sog-settlement/?{NOON}&QSE=QA", OWNER, "2.345")
        yield Case(f"{explain}/sog-settlement/?{NOON}&SiteCode=S_SOLAR", OWNER, "2.345")
        yield Case(f"{explain}/energy-imbalance/?{NOON}&QSE=QA", OWNER, "UFE")
        line = f"{NOON}&ChargeType=RTESOGSAMT&posting={statement.pk}"
        yield Case(f"{explain}/statement/?{line}", OWNER, "-70.35")
