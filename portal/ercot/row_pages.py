"""Numbered pages of an artifact's rows, with their total, as ERCOT's clients ask for them."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby
from typing import Any

import pyarrow as pa

from postings.queries.filters import RowQuery
from postings.queries.row_files import RowFile, source
from postings.queries.rows import parts_of, postings_for, value_sql, where_sql
from settlement.tables import duck
from settlement.tables.columns import Column

_PERIODS_AT_ONCE = 600


@dataclass
class _Period:
    start: datetime
    files: list[RowFile]
    count: int


class NumberedRows:
    def __init__(self, user: Any, query: RowQuery, restated: Mapping[str, str]) -> None:
        self._query, self._table, self._restated = query, query.report.table, restated
        found = parts_of(postings_for(user, query).current())
        self._periods: list[_Period] = []
        for start, group in groupby(found, lambda part: part.period_start):
            parts = list(group)
            count = sum(part.row_count for part in parts)
            self._periods.append(_Period(start, [part.file for part in parts], count))
        self.headers = {h for layout in {part.layout for part in found} for h in layout.split(",")}
        # A posting says how many rows it has. Only the span's ends can cut one short.
        ends = [*self._periods[:1], *self._periods[1:][-1:]]
        unsure = self._periods if query.conditions else ends
        for first in range(0, len(unsure), _PERIODS_AT_ONCE):
            self._count(unsure[first : first + _PERIODS_AT_ONCE])
        self._periods = [period for period in self._periods if period.count]
        self.total = sum(period.count for period in self._periods)

    def page(self, rows: slice, sort: Column | None, descending: bool) -> pa.Table:
        """In the order of `sort`, or else of time. The key breaks ties."""
        table, periods, skip = self._table, self._periods, rows.start
        if sort is None:
            periods, skip = _holding(periods[::-1] if descending else periods, rows)
        if not periods or rows.start >= self.total:
            return table.schema.empty_table()
        first = value_sql(sort) if sort else f'"{table.time}"'
        order = [f"{first} {'DESC' if descending else 'ASC'}", *(f'"{f}"' for f in table.key)]
        fields = ", ".join(f'"{name}"' for name in table.schema.names)
        sql, parameters = self._matching(periods)
        sql += f" ORDER BY {', '.join(order)} LIMIT {rows.stop - rows.start:d} OFFSET {skip:d}"
        return duck.query(f"SELECT {fields} {sql}", parameters).cast(table.schema)

    def _count(self, periods: Sequence[_Period]) -> None:
        sql, parameters = self._matching(periods)
        counts = duck.query(f'SELECT "{self._table.time}", count(*) {sql} GROUP BY 1', parameters)
        starts = [period.start for period in periods]
        for period in periods:
            period.count = 0
        for moment, count in zip(*counts.to_pydict().values(), strict=True):
            periods[bisect_right(starts, moment) - 1].count += count

    def _matching(self, periods: Sequence[_Period]) -> tuple[str, list]:
        files = [file for period in periods for file in period.files]
        sql, parameters = source(self._table, files)
        if restated := [f'{value} AS "{name}"' for name, value in self._restated.items()]:
            sql = f"(SELECT * REPLACE ({', '.join(restated)}) FROM {sql})"
        where, values = where_sql(self._query)
        return f"FROM {sql} {where}", [*parameters, *values]


def _holding(periods: Sequence[_Period], rows: slice) -> tuple[list[_Period], int]:
    """The periods that those rows lie in, and how many of their rows come before."""
    needed, passed, skip = [], 0, rows.start
    for period in periods:
        if passed + period.count <= rows.start:
            skip -= period.count
        elif passed < rows.stop:
            needed.append(period)
        passed += period.count
    return needed, skip
