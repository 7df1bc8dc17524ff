from datetime import date

import time_machine

from postings.models import Posting
from settlement.udg.models import Filing
from tests import market
from tests.access.world import EVERYONE, NOBODY, OWNER, SECRETS, SIGNED_IN, STAFF, WITH_ROLE, Case
from tests.market import companies
from tests.periodic import making

END = date(2025, 12, 31)

SECRETS["765432.1"] = SECRETS["765,432.1"] = OWNER  # QA's activity behind its invoice.
SECRETS["6.54321"] = STAFF  # A TSP's filing.
SECRETS["LOAD_OF_TA"] = STAFF


def _add_to_the_world():
    """An invoice for QA, and a filing by a TSP that none of the readers works for."""
    making.june_activity("QA,UOPTP,765432.1", "QB,UOPTP,1000", "QC,UOPTP,5000")
    companies("0800000005000,TA,A,TSP,")
    market.send(making.MODEL, ["12/31/2025,LOAD_OF_TA,ALPHA,LZ_WEST,TA,TA,N,,"])
    making.file("TA", END, ["LOAD_OF_TA,SOLAR,6.54321,,0,YES,YES,0,0,N"])
    with time_machine.travel(market.at("06:00", date(2026, 10, 5))):
        making.approve(making.default("100.00"))
        market.publish("uplift-invoices", "uplift-shares", "udg-prefilled", "udg-annual")


def cases(world):
    if not Filing.objects.exists():
        _add_to_the_world()
    invoice = Posting.objects.get(report="uplift-invoices", recipient__short_name="QA").pk
    filing = Filing.objects.get().pk
    yield Case("/invoices/", EVERYONE, "Oct 13, 2026")
    yield Case(f"/invoices/{invoice}/", OWNER, "765,432.1")
    yield Case(f"/api/v1/invoices/{invoice}/xml/", OWNER, "<InvoiceTotal>")
    for slug in ("uplift-invoices", "uplift-shares"):
        yield Case(f"/reports/{slug}/?day=2026-10-05", WITH_ROLE, "765432.1")
        yield Case(f"/api/v1/reports/{slug}/rows/?day=2026-10-05&format=csv", WITH_ROLE, "765432.1")
    yield Case(f"/api/v1/reports/udg-prefilled/rows/?day={END}&format=csv", WITH_ROLE)
    yield Case("/reports/udg-annual/", EVERYONE, "6.543")
    yield Case("/reports/four-cp/?day=2026-06-10", EVERYONE)
    for path in ("/filings/", "/registrations/"):
        yield Case(path, SIGNED_IN, refusals=(302,))
    for path in (f"/filings/{filing}/", f"/filings/{filing}/original/"):
        yield Case(path, STAFF, "6.54321")
    yield Case(f"/filings/as-of/{END}/", NOBODY, post={})
    yield Case("/registrations/withdraw/S_SOLAR/", NOBODY)
    yield Case("/registrations/withdraw/S_SOLAR/", NOBODY, post={})
