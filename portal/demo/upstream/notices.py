"""One market notice, so that the home page has one to show."""

from portal.demo.market import Market
from postings.areas import Area
from postings.documents import post_document, report_for
from postings.models import Duty

_TEXT = (
    "Its companies, Resources and prices are generated. A new SCED run comes every five minutes."
)


def prepare(market: Market) -> None:
    report = report_for(Area.PUBLIC)
    if not Duty.objects.filter(report=report.slug).exists():
        post_document(report, "Welcome to a made-up market", _TEXT)
