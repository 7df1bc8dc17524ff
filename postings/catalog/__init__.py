"""Every report, in the order that an arrival builds them."""

from typing import Any

from postings.areas import Reader
from postings.catalog import real_time_prices, settled, settlement_only
from postings.report import Report

REPORTS = {
    report.slug: report
    for subject in (real_time_prices, settlement_only, settled)
    for report in subject.REPORTS
}


def reports_for(user: Any) -> list[Report]:
    reader = Reader.of(user)
    return [report for report in REPORTS.values() if report.admits(reader)]
