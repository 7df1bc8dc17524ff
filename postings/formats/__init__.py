"""The file formats. Each writer turns batches of a report's rows into a stream of bytes.

A slow reader leaves a writer waiting between two chunks, so none keeps a batch while it waits.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import pyarrow as pa

from postings.formats import csv_file, parquet_file, xlsx_file, xml_file
from postings.report import Report
from settlement.tables.columns import Column


@dataclass(frozen=True)
class Format:
    content_type: str
    write: Callable[[Report, Sequence[Column], Iterable[pa.Table]], Iterator[bytes]]


FORMATS = {
    "csv": Format("text/csv; charset=utf-8", csv_file.write),
    "parquet": Format("application/vnd.apache.parquet", parquet_file.write),
    "xlsx": Format(
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", xlsx_file.write
    ),
    "xml": Format("application/xml", xml_file.write),
}
