"""A workbook of one sheet. Text is written as text, so a name is never run as a formula."""

import tempfile
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import pyarrow as pa
import xlsxwriter

from postings.formats import cells
from postings.report import Report
from settlement.tables.columns import Column, Kind

MAX_ROWS = 1_048_575
_CHUNK_BYTES = 1 << 20


class TooManyRows(ValueError):
    pass


def write(
    report: Report, columns: Sequence[Column], batches: Iterable[pa.Table]
) -> Iterator[bytes]:
    kept: list[pa.Table] = []
    for rows in batches:
        kept.append(rows)
        if sum(map(len, kept)) > MAX_ROWS:
            raise TooManyRows(
                f"a sheet holds {MAX_ROWS:,} rows; ask for fewer, or for CSV or Parquet"
            )
    with tempfile.TemporaryFile() as file:
        options = {"constant_memory": True, "remove_timezone": True}
        with xlsxwriter.Workbook(file, options) as workbook:
            _fill(workbook, report, columns, kept)
        file.seek(0)
        while chunk := file.read(_CHUNK_BYTES):
            yield chunk


def _fill(
    workbook: Any, report: Report, columns: Sequence[Column], batches: list[pa.Table]
) -> None:
    sheet = workbook.add_worksheet(report.slug[:31])
    sheet.freeze_panes(1, 0)
    bold = workbook.add_format({"bold": True})
    styles = [workbook.add_format({"num_format": _number_format(column)}) for column in columns]
    for at, column in enumerate(columns):
        sheet.set_column(at, at, max(len(column.header) + 2, 20 if _is_wide(column) else 12))
        sheet.write_string(0, at, column.header, bold)
    records = (record for rows in batches for record in _records(rows, columns))
    for line, record in enumerate(records, start=1):
        for at, value in enumerate(record.values()):
            if isinstance(value, bool):
                sheet.write_string(line, at, "Y" if value else "N")
            elif isinstance(value, str):
                sheet.write_string(line, at, value)
            elif value is not None:
                sheet.write(line, at, value, styles[at])


def _records(rows: pa.Table, columns: Sequence[Column]) -> Iterator[dict[str, Any]]:
    for batch in cells.typed_table(rows, columns).to_batches(10_000):
        yield from batch.to_pylist()


def _is_wide(column: Column) -> bool:
    return column.kind in (Kind.TEXT, Kind.TIMESTAMP)


def _number_format(column: Column) -> str:
    if column.kind is Kind.NUMBER:
        return "0.00####" if column.places is None else f"{0:.{column.places}f}"
    if column.kind is Kind.TIMESTAMP:
        return "mm/dd/yyyy hh:mm:ss"
    return "mm/dd/yyyy" if column.kind in (Kind.DATE, Kind.DELIVERY_DATE) else "General"
