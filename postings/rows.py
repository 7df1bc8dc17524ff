"""Answers a row query from the postings that its reader may see, in the order of the key."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby
from typing import Any, NamedTuple

import pyarrow as pa
from django.core import signing

from postings.filters import BadFilter, Condition, RowQuery
from postings.models import Ledger, Posting, PostingQuerySet, in_span
from postings.row_files import RowFile, source, sql_type
from settlement.market import clock
from settlement.market.models import rules_on
from settlement.tables import duck
from settlement.tables.columns import Column, Kind

_BATCH_ROWS = 250_000
_BATCH_FILES = 600
_NAMES = ("point", "bus", "meter", "resource")
_LOCAL = "timezone('America/Chicago', {0})"
_EXPRESSIONS = {
    Kind.DELIVERY_DATE: f"{_LOCAL}::DATE",
    Kind.HOUR: f"hour({_LOCAL}) + 1",
    Kind.INTERVAL: "minute({0}) // 15 + 1",
    Kind.REPEATED: f"({_LOCAL} = timezone('America/Chicago', {{0}} - INTERVAL 1 HOUR))",
}


class _Part(NamedTuple):
    period_start: datetime
    row_count: int
    layout: str
    file: RowFile


@dataclass(frozen=True)
class Page:
    rows: pa.Table
    next_cursor: str | None


def postings_for(user: Any, query: RowQuery) -> PostingQuerySet:
    """Every version that the query's span touches and the user may read."""
    postings = Posting.objects.visible_to(user).filter(
        in_span(query.report, query.start, query.end)
    )
    if query.participant:
        postings = postings.filter(recipient__short_name=query.participant)
    return postings


class Rows:
    """The answer to one query. Once made, it reads files only, so it can be streamed."""

    def __init__(self, user: Any, query: RowQuery, cursor: str = "") -> None:
        self.query, self._table = query, query.report.table
        self._salt = f"rows:{query.report.slug}"
        if cursor:
            self._number, self._after = self._read_cursor(cursor)
        else:
            self._number = Ledger.objects.values_list("last_number", flat=True).first() or 0
            self._after = []
        postings = postings_for(user, query)
        if query.as_of:
            postings = postings.current_at(query.as_of).filter(id__lte=self._number)
        else:
            postings = postings.current_at_number(self._number)
        found = postings.order_by("period_start").values_list(
            "period_start", "row_count", "layout", "id", "rows_file", "compacted"
        )
        self._parts = [_Part(*row[:3], RowFile(*row[3:])) for row in found]
        self.columns = self._columns()

    @property
    def any_posted(self) -> bool:
        return bool(self._parts)

    def batches(self) -> Iterator[pa.Table]:
        """All the rows, a bounded number at a time."""
        for parts in self._chunks(_BATCH_ROWS):
            if len(rows := self._read(parts)):
                yield rows

    def page(self, size: int) -> Page:
        found = [self._table.schema.empty_table()]
        wanted = size + 1
        for parts in self._chunks(wanted):
            found.append(self._read(parts, limit=wanted))
            if (wanted := wanted - len(found[-1])) == 0:
                break
        rows = pa.concat_tables(found)
        return Page(rows.slice(0, size), None if wanted else self._cursor(rows, size - 1))

    def _columns(self) -> tuple[Column, ...]:
        """The postings' own layout; across a change of layout, all their columns."""
        layouts = {part.layout for part in self._parts}
        by_header = self._table.by_header
        if len(layouts) == 1:
            return tuple(by_header[header] for header in layouts.pop().split(","))
        if layouts:
            headers = {header for layout in layouts for header in layout.split(",")}
            return tuple(column for header, column in by_header.items() if header in headers)
        day = clock.operating_day(self.query.start or datetime.now(clock.CENTRAL))
        return self._table.layout(rules_on(day))

    def _chunks(self, rows: int) -> Iterator[list[RowFile]]:
        """Whole periods in time order: about `rows` in the first chunk, and then more in each."""
        names = [c for c in self.query.conditions if c.column.field in _NAMES]
        most = min((4 * len(condition.values) for condition in names), default=None)
        since = None
        if self._after:
            since = datetime.fromisoformat(self._after[0])
            since = max(
                (p.period_start for p in self._parts if p.period_start <= since), default=since
            )
        chunk: list[RowFile] = []
        expected = loose = 0
        for start, parts in groupby(self._parts, lambda part: part.period_start):
            if since and start < since:
                continue
            for part in parts:
                chunk.append(part.file)
                loose += not part.file.compacted
                # A filter by name keeps a few rows of a posting, however many it has.
                expected += min(part.row_count, most) if most else part.row_count
            if expected >= rows * (4 if most else 1) or loose >= _BATCH_FILES:
                yield chunk
                chunk, expected, loose, rows = [], 0, 0, min(rows * 8, _BATCH_ROWS)
        if chunk:
            yield chunk

    def _read(self, parts: list[RowFile], limit: int | None = None) -> pa.Table:
        table, query = self._table, self.query
        sql, parameters = source(table, parts)
        key = ", ".join(f'"{field}"' for field in table.key)
        where = ["true"]
        for operator, bound in ((">=", query.start), ("<", query.end)):
            if bound:
                where.append(f'"{table.time}" {operator} ?')
                parameters.append(bound)
        for condition in query.conditions:
            where.append(_sql(condition))
            parameters += condition.values
        if self._after:
            marks = (f"?::{sql_type(table.schema.field(field).type)}" for field in table.key)
            where.append(f"row({key}) > row({', '.join(marks)})")
            parameters += self._after
        fields = ", ".join(f'"{field}"' for field in table.schema.names)
        select = f"SELECT {fields} FROM {sql} WHERE {' AND '.join(where)} ORDER BY {key}"
        rows = duck.query(select + (f" LIMIT {limit:d}" if limit else ""), parameters)
        return rows.cast(table.schema)

    def _cursor(self, rows: pa.Table, last: int) -> str:
        key = [str(rows[field][last].as_py()) for field in self._table.key]
        return signing.Signer(salt=self._salt).sign_object([self._number, key])

    def _read_cursor(self, cursor: str) -> tuple[int, list[str]]:
        try:
            return signing.Signer(salt=self._salt).unsign_object(cursor)
        except signing.BadSignature:
            raise BadFilter("cursor: it is not one that this report gave out") from None


def _sql(condition: Condition) -> str:
    column = condition.column
    value = _EXPRESSIONS.get(column.kind, "{0}").format(f'"{column.field}"')
    return f"{value} {condition.operator} ({', '.join('?' * len(condition.values))})"
