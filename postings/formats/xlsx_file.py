"""A report's rows as a workbook. A large one is written by a process of its own."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import IO

import pyarrow as pa

from postings.formats import cells, workbook
from postings.report import Report
from settlement.tables.columns import Column, Kind

MAX_ROWS = 1_048_575
_CHUNK_BYTES = 1 << 18
_BATCH_ROWS = 10_000
# More would hold up this process's other threads for longer than a new one takes to start.
_FEW_CELLS = 20_000
_WAIT_SECONDS = 0.1


class TooManyRows(ValueError):
    pass


def write(
    report: Report, columns: Sequence[Column], batches: Iterable[pa.Table]
) -> Iterator[bytes]:
    """Its chunks are empty until the workbook is whole, so that the caller can give up."""
    widths = (max(len(column.header) + 2, 20 if _is_wide(column) else 12) for column in columns)
    described = zip((c.header for c in columns), widths, map(_number_format, columns), strict=True)
    layout = {"name": report.slug[:31], "columns": list(described)}
    schema = cells.typed_table(report.table.schema.empty_table(), columns).schema
    count = 0
    with tempfile.TemporaryFile() as source, tempfile.TemporaryFile() as file:
        with pa.ipc.new_stream(
            source, schema.with_metadata({"layout": json.dumps(layout)})
        ) as kept:
            for size in map(partial(_keep, kept, columns), batches):
                if (count := count + size) > MAX_ROWS:
                    cause = f"a sheet holds {MAX_ROWS:,} rows; ask for fewer, or for CSV or Parquet"
                    raise TooManyRows(cause)
                yield b""
        source.seek(0)
        if count * len(columns) <= _FEW_CELLS:
            workbook.write(file, layout, pa.ipc.open_stream(source))
        else:
            yield from _written_apart(source, file)
        file.seek(0)
        yield from iter(partial(file.read, _CHUNK_BYTES), b"")


def _keep(kept: pa.RecordBatchStreamWriter, columns: Sequence[Column], rows: pa.Table) -> int:
    kept.write_table(cells.typed_table(rows, columns), _BATCH_ROWS)
    return len(rows)


def _written_apart(source: IO[bytes], file: IO[bytes]) -> Iterator[bytes]:
    # The library's own temporary files hold rows too, and must go even if it is killed.
    with tempfile.TemporaryDirectory() as scratch:
        program, environment = [sys.executable, "-P", workbook.__file__], {"TMPDIR": scratch}
        writer = subprocess.Popen(program, stdin=source, stdout=file, env=os.environ | environment)
        try:
            while writer.returncode is None:
                with suppress(subprocess.TimeoutExpired):
                    writer.wait(_WAIT_SECONDS)
                yield b""
        finally:
            writer.kill()
            writer.wait()
    if writer.returncode:
        raise subprocess.CalledProcessError(writer.returncode, "the workbook's writer")


def _is_wide(column: Column) -> bool:
    return column.kind in (Kind.TEXT, Kind.TIMESTAMP)


def _number_format(column: Column) -> str:
    if column.kind is Kind.NUMBER:
        return "0.00####" if column.places is None else f"{0:.{column.places}f}"
    if column.kind is Kind.TIMESTAMP:
        return "mm/dd/yyyy hh:mm:ss"
    return "mm/dd/yyyy" if column.kind in (Kind.DATE, Kind.DELIVERY_DATE) else "General"
