"""A row's time in UTC, as further columns after ERCOT's own."""

from dataclasses import replace

import pyarrow as pa

from postings.queries.time_axis import TimeAxis
from postings.report import Report
from settlement.tables.columns import UTC_TIME, Column

_INTERVAL = (
    ("utc_start", "IntervalStartUTC", "When the row's interval starts. Only with utc=true."),
    ("utc_end", "IntervalEndUTC", "When it ends, which is outside it. Only with utc=true."),
)
_MOMENT = (("utc_start", "TimestampUTC", "The row's moment. Only with utc=true."),)


class _TypedColumn(Column):
    @property
    def arrow_type(self) -> pa.DataType:
        return UTC_TIME


class UtcColumns:
    """They hold ISO 8601 text, or, if `typed`, timestamps."""

    def __init__(self, report: Report, wanted: bool = True, typed: bool = False) -> None:
        self._axis, self._typed = TimeAxis.of(report), typed
        declared = (_INTERVAL if self._axis.length else _MOMENT) if wanted else ()
        self.columns = tuple(
            (_TypedColumn if typed else Column)(*each, blank=True) for each in declared
        )
        table = replace(report.table, columns=(*report.table.columns, *self.columns))
        self.report = replace(report, table=table) if wanted else report

    def to(self, rows: pa.Table) -> pa.Table:
        if not self.columns:
            return rows
        encoded = rows[self._axis.field].combine_chunks().dictionary_encode()
        spans = [self._axis.span(value) for value in encoded.dictionary.to_pylist()]
        for side, column in enumerate(self.columns):
            moments = [span[side] for span in spans]
            values = moments if self._typed else [f"{m:%Y-%m-%dT%H:%M:%SZ}" for m in moments]
            distinct = pa.array(values, column.arrow_type)
            rows = rows.append_column(column.field, distinct.take(encoded.indices))
        return rows
