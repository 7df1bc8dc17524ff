"""Every report, the most urgent first. Each module here lists its `REPORTS`."""

from typing import Any

from postings.areas import Reader
from postings.report import Report
from settlement.discovery import declared_in

REPORTS: dict[str, Report] = {
    report.slug: report
    for report in sorted(declared_in(__name__, "REPORTS"), key=lambda each: each.schedule.within)
}


def reports_for(user: Any) -> list[Report]:
    reader = Reader.of(user)
    return [report for report in REPORTS.values() if report.admits(reader)]
