"""Why a query, or one of the names in it, has no rows."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from itertools import chain, islice

import pyarrow as pa

from postings.models import Duty
from postings.queries.notices import NO_RECORD, NOT_BEGUN, Absence, Notice, duties_of
from postings.queries.record import REASONS, Outcome, Record
from postings.queries.rows import Rows, where_sql
from settlement.market import clock
from settlement.tables import duck
from settlement.tables.columns import Kind
from settlement.wording import listed

_NO_MATCH = "The period is posted, but has no rows for this query."
_NONE_NEEDED = "It is posted only when there is something to post, and nothing matches this query."
_MOST_INTERVALS = 40_000


def unmatched(rows: Rows, seen: pa.Table) -> list[Notice]:
    """Where some of the names asked for have rows, and others none. `seen` are the first rows."""
    found = []
    for condition in rows.query.conditions if len(seen) else ():
        several = condition.column.kind is Kind.TEXT and len(condition.values) > 1
        if several and (names := rows.unmatched(condition, seen)):
            reason = f"No row has {condition.column.header} {listed(names)}."
            found.append(Notice(Absence.NO_MATCH, reason, posted=True, names=tuple(names)))
    return found


def why_empty(rows: Rows, found: list[Notice]) -> Notice:
    """The one reason that best explains an answer without rows, given its notices."""
    query, record = rows.query, Record(rows.query.as_of)
    absent = sorted((n for n in found if not n.posted), key=lambda n: list(Absence).index(n.state))
    met = duties_of(query).filter(state=Duty.State.POSTED, met_at__lte=record.moment)
    # A Certified period may be posted, with nothing for this reader.
    for_others = query.report.recipient and met.exclude(released_at__gt=record.moment).exists()
    if rows.any_posted or for_others:
        in_part = (each for each in found if each.posted and each.state is Absence.WITHHELD)
        reasons = chain(_at_the_times_asked(rows, absent), in_part if query.conditions else ())
        return next(reasons, Notice(Absence.NO_MATCH, _NO_MATCH))
    if absent:
        return absent[0]
    if not query.report.schedule.timed:
        return Notice(Absence.NO_MATCH, _NONE_NEEDED)
    if query.start and query.report.schedule.first_deadline(query.start) >= record.moment:
        return Notice(Absence.NOT_YET_DUE, REASONS[Outcome.PENDING], query.start, query.end)
    reason = NO_RECORD if record.watch.owes(query.report) else NOT_BEGUN
    return Notice(Absence.NOTHING_DUE, reason, query.start, query.end)


def _at_the_times_asked(rows: Rows, absent: list[Notice]) -> Iterator[Notice]:
    """If the query picks hours or intervals, and nothing is posted for them, those that say why."""
    query, time = rows.query, rows.query.report.table.time
    by_time = replace(query, conditions=[c for c in query.conditions if c.column.field == time])
    if not (absent and by_time.conditions) or len(Rows(rows.user, by_time).page(1).rows):
        return
    places = ((n, at) for n, notice in enumerate(absent) for at in _intervals(notice))
    numbers, moments = zip(*islice(places, _MOST_INTERVALS), strict=True)
    where, values = where_sql(by_time)
    listing = f'SELECT unnest(?) AS place, unnest(?::TIMESTAMPTZ[]) AS "{time}"'
    found = duck.query(f"SELECT min(place) FROM ({listing}) {where}", [numbers, moments, *values])
    if (place := found[0][0].as_py()) is not None:
        yield absent[place]


def _intervals(notice: Notice) -> Iterator[datetime]:
    moment = notice.start
    while moment and notice.end and moment < notice.end:
        yield moment
        moment += clock.INTERVAL
