"""Answers a row query from the postings that its reader may see, in the order of the key."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import groupby
from typing import Any, NamedTuple

import pyarrow as pa
from django.core import signing
from django.core.exceptions import EmptyResultSet
from django.db import connection

from postings.areas import Reader
from postings.models import Ledger, PostedLayout, Posting, PostingQuerySet, in_span
from postings.queries.filters import BadFilter, Condition, RowQuery
from postings.queries.names import NAME_KINDS
from postings.queries.read_ahead import read_ahead
from postings.queries.row_files import RowFile, source, sql_type
from settlement.market import clock
from settlement.market.models import rules_on
from settlement.tables import duck
from settlement.tables.columns import Column, Kind
from settlement.tables.moments import as_text, zone_suffix
from settlement.tables.ranks import in_key_order

_PAGE_CELLS, _STREAM_CELLS, _FEWEST_COLUMNS = 2_000_000, 1_400_000, 8
_BATCH_FILES = 600
_LOCAL = "timezone('America/Chicago', {0})"
_EXPRESSIONS = {
    Kind.DELIVERY_DATE: f"{_LOCAL}::DATE",
    Kind.HOUR: f"hour({_LOCAL}) + 1",
    Kind.INTERVAL: "minute({0}) // 15 + 1",
    Kind.REPEATED: f"({_LOCAL} = timezone('America/Chicago', {{0}} - INTERVAL 1 HOUR))",
}


class Part(NamedTuple):
    period_start: datetime
    row_count: int
    layout: str
    incomplete: bool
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
    if query.report.recipient and not (reader := Reader.of(user)).staff:
        postings = postings.filter(recipient=reader.participant_id)  # Implied, but has an index.
    if query.participant:
        postings = postings.filter(recipient__short_name=query.participant)
    return postings


Finder = Callable[[RowQuery], PostingQuerySet]


def narrowed(
    query: RowQuery, find: Finder, since: datetime | None, until: datetime | None
) -> PostingQuerySet:
    """Those of a query's postings whose periods start in [since, until).

    SQLite is given one bound at each end. With more, it may search by the looser, or by a worse
    index.
    """
    query = replace(query, end=min(filter(None, (query.end, until)), default=None))
    if since is None:
        return find(query)
    if query.start and since <= query.start:
        return find(query).exclude(period_start__lt=since)
    return find(replace(query, start=None)).filter(period_start__gte=since)


def layouts_of(query: RowQuery, find: Finder) -> set[str]:
    """The header rows of a query's postings, without listing them."""
    found = set()
    for used in PostedLayout.objects.filter(report=query.report.slug):
        days = clock.day_start(used.first_day), clock.day_end(used.last_day)
        if narrowed(query, find, *days).filter(layout=used.layout).exists():
            found.add(used.layout)
    return found


def parts_of(postings: PostingQuerySet) -> list[Part]:
    """In time order. A week has thousands, so this goes round Django's conversion of each cell."""
    found = postings.order_by("period_start").values_list(
        as_text("period_start"), "row_count", "layout", "incomplete", "id", "rows_file", "compacted"
    )
    with suppress(EmptyResultSet), connection.cursor() as cursor:
        cursor.execute(*found.query.sql_with_params())
        zone = zone_suffix()
        return [
            Part(
                datetime.fromisoformat(start + zone),
                count,
                layout,
                short,
                RowFile(id, name, joined),
            )
            for start, count, layout, short, id, name, joined in cursor.fetchall()
        ]
    return []


class Rows:
    """The answer to one query. Once made, it reads files only, so it can be streamed."""

    def __init__(
        self, user: Any, query: RowQuery, cursor: str = "", newest_first: bool = False
    ) -> None:
        self.query, self._table, self._newest_first = query, query.report.table, newest_first
        self._salt = f"rows:{query.report.slug}" + (":newest" if newest_first else "")
        self._width = max(_FEWEST_COLUMNS, len(self._table.schema))
        if cursor:
            self._number, self._after = self._read_cursor(cursor)
        else:
            self._number = Ledger.committed_number()
            self._after = []
        self.user = user
        self.postings = self._standing(query)
        self.columns = self._columns(self._list())

    @property
    def any_posted(self) -> bool:
        return bool(self.parts)

    @property
    def paged(self) -> bool:
        return bool(self._after)

    def incomplete(self, span: RowQuery) -> PostingQuerySet:
        """The postings in a part of the query's span that lack some of their input."""
        if any(part.incomplete for part in self.parts):
            return self._standing(span).filter(incomplete=True)
        return self.postings.none()

    def batches(self) -> Iterator[pa.Table]:
        """All the rows, a bounded number at a time."""
        size = _STREAM_CELLS // self._width
        return filter(len, read_ahead(self._read, self._chunks(size, size)))

    def page(self, size: int) -> Page:
        """At most `size` rows, and of a very wide table fewer."""
        largest = _PAGE_CELLS // self._width
        size = min(size, largest)
        found = [self._table.schema.empty_table()]
        wanted = size + 1
        # With room for the rows of the cursor's period that the last page had.
        for parts in self._chunks(wanted * 3 // 2 if self._after else wanted, largest):
            found.append(self._read(parts, limit=wanted))
            if (wanted := wanted - len(found[-1])) == 0:
                break
        rows = pa.concat_tables(found)
        return Page(rows.slice(0, size), None if wanted else self._cursor(rows, size - 1))

    def unmatched(self, condition: Condition, seen: pa.Table) -> list[Any]:
        """Its values that no row has. `seen` is some of the rows, which often settle it."""
        field = condition.column.field
        lacking = set(condition.values) - set(seen[field].unique().to_pylist())
        unsettled = any("," not in each for each in lacking)
        for files in self._chunks(_STREAM_CELLS, _STREAM_CELLS) if unsettled else ():
            if not (names := tuple(each for each in lacking if "," not in each)):
                break
            sql, parameters = self.matching(files, [field], [replace(condition, values=names)])
            found = duck.query(f'SELECT DISTINCT "{field}" {sql}', parameters, few=True)
            lacking -= set(found[field].to_pylist())
        # A text with commas was tried both whole and in its parts.
        whole = {part for each in set(condition.values) - lacking for part in each.split(",")}
        return sorted(each for each in lacking - whole if "," not in each)

    def matching(
        self, files: Sequence[RowFile], fields: Sequence[str], further: Sequence[Condition] = ()
    ) -> tuple[str, list]:
        """The FROM and WHERE clauses, with parameters, to select `fields` of the query's rows."""
        conditions, table = (*self.query.conditions, *further), self._table
        used = {table.time, *fields, *(condition.column.field for condition in conditions)}
        sql, parameters = source(table, files, used=used)
        where, values = where_sql(self.query, further)
        return f"FROM {sql} {where}", [*parameters, *values]

    def _standing(self, query: RowQuery) -> PostingQuerySet:
        postings = postings_for(self.user, query)
        if query.as_of:
            return postings.current_at(query.as_of).filter(id__lte=self._number)
        return postings.current_at_number(self._number)

    def _list(self) -> set[str]:
        """Learn from the database what there is to read. Gives its layouts."""
        self.parts = parts_of(self.postings)
        return {part.layout for part in self.parts}

    def _columns(self, layouts: set[str]) -> tuple[Column, ...]:
        """The postings' own layout; across a change of layout, all their columns."""
        by_header = self._table.by_header
        if len(layouts) == 1:
            return tuple(by_header[header] for header in layouts.pop().split(","))
        if layouts:
            headers = {header for layout in layouts for header in layout.split(",")}
            return tuple(column for header, column in by_header.items() if header in headers)
        day = clock.operating_day(self.query.start) if self.query.start else clock.today()
        return self._table.layout(rules_on(day))

    def _chunks(self, rows: int, largest: int) -> Iterator[list[RowFile]]:
        """Whole periods in turn: about `rows` in the first chunk, growing to `largest`."""
        names = [c for c in self.query.conditions if c.column.field in NAME_KINDS]
        most = min((4 * len(condition.values) for condition in names), default=None)
        chunk: list[RowFile] = []
        expected = loose = 0
        for _, parts in groupby(self._parts_to_come(), lambda part: part.period_start):
            for part in parts:
                chunk.append(part.file)
                loose += not part.file.compacted
                # A filter by name keeps a few rows of a posting, however many it has.
                expected += min(part.row_count, most) if most else part.row_count
            if expected >= rows * (4 if most else 1) or loose >= _BATCH_FILES:
                yield chunk
                chunk, expected, loose, rows = [], 0, 0, min(rows * 8, largest)
        if chunk:
            yield chunk

    def _parts_to_come(self) -> Iterable[Part]:
        """From the period that the cursor is in."""
        parts = self.parts[::-1] if self._newest_first else self.parts
        if not self._after:
            return parts
        moment = datetime.fromisoformat(self._after[0])
        if self._newest_first:
            return [part for part in parts if part.period_start <= moment]
        since = max((p.period_start for p in parts if p.period_start <= moment), default=moment)
        return [part for part in parts if part.period_start >= since]

    def _read(self, files: list[RowFile], limit: int | None = None) -> pa.Table:
        table = self._table
        sql, parameters = self.matching(files, table.schema.names)
        time, *others = key = [f'"{field}"' for field in table.key]
        if self._after:
            marks = [f"?::{sql_type(table.schema.field(field).type)}" for field in table.key]
            later = f"row({', '.join(key)}) > row({', '.join(marks)})"
            if self._newest_first:
                later = f"({time} < {marks[0]} OR {time} = {marks[0]} AND {later})"
                parameters += [self._after[0]] * 2
            sql += f" AND {later}"
            parameters += self._after
        order = ", ".join([f"{time} DESC" if self._newest_first else time, *others])
        fields = ", ".join(f'"{field}"' for field in table.schema.names)
        select = f"SELECT {fields} {sql}"
        if not (limit or self._newest_first):  # In half the time of DuckDB's own sort.
            return in_key_order(duck.query(select, parameters).cast(table.schema), table)
        select += f" ORDER BY {order}" + (f" LIMIT {limit:d}" if limit else "")
        return duck.query(select, parameters, few=bool(limit)).cast(table.schema)

    def _cursor(self, rows: pa.Table, last: int) -> str:
        key = [str(rows[field][last].as_py()) for field in self._table.key]
        return signing.Signer(salt=self._salt).sign_object([self._number, key])

    def _read_cursor(self, cursor: str) -> tuple[int, list[str]]:
        try:
            return signing.Signer(salt=self._salt).unsign_object(cursor)
        except signing.BadSignature:
            raise BadFilter("cursor: it is not one that this report gave out") from None


def value_sql(column: Column) -> str:
    return _EXPRESSIONS.get(column.kind, "{0}").format(f'"{column.field}"')


def where_sql(query: RowQuery, further: Sequence[Condition] = ()) -> tuple[str, list]:
    """The WHERE clause of a query's span and conditions, with its parameters."""
    time = query.report.table.time
    tests, values = ["true"], []
    for operator, bound in ((">=", query.start), ("<", query.end)):
        if bound:
            tests.append(f'"{time}" {operator} ?')
            values.append(bound)
    for condition in (*query.conditions, *further):
        marks = ", ".join("?" * len(condition.values))
        tests.append(f"{value_sql(condition.column)} {condition.operator} ({marks})")
        values += condition.values
    return f"WHERE {' AND '.join(tests)}", values
