"""Parquet with ERCOT's headers and real types: decimals, dates, booleans, zoned times."""

import io
from collections.abc import Iterable, Iterator, Sequence

import pyarrow as pa
import pyarrow.parquet as pq

from postings.formats import cells
from postings.report import Report
from settlement.tables.columns import Column


def write(
    report: Report, columns: Sequence[Column], batches: Iterable[pa.Table]
) -> Iterator[bytes]:
    schema = cells.typed_table(report.table.schema.empty_table(), columns).schema
    buffer = io.BytesIO()
    with pq.ParquetWriter(buffer, schema, compression="zstd") as writer:
        for rows in batches:
            writer.write_table(cells.typed_table(rows, columns))
            del rows
            yield _drained(buffer)
    yield _drained(buffer)


def _drained(buffer: io.BytesIO) -> bytes:
    content = buffer.getvalue()
    buffer.seek(0)
    buffer.truncate()
    return content
