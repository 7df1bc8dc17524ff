"""Reports that pass a feed on as it came: their one-line declaration, and their builder."""

from bisect import bisect_left
from datetime import datetime
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from postings.areas import Area
from postings.report import Job, Report
from postings.schedule import Schedule
from settlement.feeds.feed import Feed
from settlement.feeds.sparse import without_markers
from settlement.figures.inputs import Figures
from settlement.market import clock
from settlement.tables.columns import Kind, Table


def passed_on(
    feed: Feed, title: str, section: str, schedule: Schedule, report_type_id: int, **others: Any
) -> Report:
    """A Public report with the feed's name, description and columns, unless `others` differ.

    `xml` is the XML element of a row, where the root's is its plural.
    """
    usual: dict[str, Any] = {
        "slug": feed.name,
        "description": feed.description,
        "area": Area.PUBLIC,
        "table": feed.table,
        "inputs": (feed,),
        "may_be_empty": feed.sparse,
    }
    if xml := others.pop("xml", ""):
        usual["xml_elements"] = (f"{xml}{'S' if xml.isupper() else 's'}", xml)
    return Report(
        title=title,
        section=section,
        schedule=schedule,
        report_type_id=report_type_id,
        **(usual | others),
    )


def pass_on(feed: Feed, job: Job, snapshot: bool = False) -> Figures:
    """The feed's rows. A period without any waits, and one with gaps is incomplete.

    Where a period has two issues of a `snapshot`, the later is its new version.
    """
    rows = job.inputs.rows(feed, job.starts[0], job.end)
    moments = rows[feed.table.time]
    times = sorted(moments.unique().to_pylist())
    figures, last_issues = Figures(rows), []
    for start, end in job.periods:
        found = times[bisect_left(times, start) : bisect_left(times, end)]
        last_issues += found[-1:]
        if not found:
            figures.waiting[start] = f"{feed.name} for this period"
        elif not feed.sparse and (absent := _gaps(feed.table, start, end, found)):
            more = f" and {len(absent) - 1} more" if len(absent) > 1 else ""
            figures.incomplete[start] = f"{feed.name} lacks {clock.label(absent[0])}{more}"
    if snapshot:
        rows = rows.filter(pc.is_in(moments, pa.array(last_issues, moments.type)))
    figures.rows = without_markers(feed, rows)
    return figures


def _gaps(table: Table, start: datetime, end: datetime, found: list[datetime]) -> list[datetime]:
    """The hours or intervals of a period that a table of hours or intervals has no row for."""
    kinds = {column.kind for column in table.columns if column.field == table.time}
    if Kind.INTERVAL not in kinds and Kind.HOUR not in kinds:
        return []
    step = 1 if Kind.INTERVAL in kinds else clock.INTERVALS_PER_HOUR
    return sorted(set(clock.intervals_between(start, end)[::step]) - set(found))
