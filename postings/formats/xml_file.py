"""XML in the shape of ERCOT's current-day reports. An empty cell has no element."""

import re
from collections.abc import Iterable, Iterator, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from postings.formats import cells
from postings.report import Report
from settlement.tables.columns import Column, Kind

NAMESPACE = "http://www.ercot.com/schema/2009-01/nodal/cdr"
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}


def write(
    report: Report, columns: Sequence[Column], batches: Iterable[pa.Table]
) -> Iterator[bytes]:
    root, row = report.xml_elements

    def records(rows: pa.Table) -> bytes:
        elements = (_element(rows, column) for column in columns if not column.query_only)
        return cells.joined([f"<{row}>", *elements, f"</{row}>\n"])

    yield f'<?xml version="1.0" encoding="UTF-8"?>\n<{root} xmlns="{NAMESPACE}">\n'.encode()
    yield from map(records, batches)
    yield f"</{root}>\n".encode()


def _element(rows: pa.Table, column: Column) -> pa.Array:
    name, text = re.sub(r"\W", "", column.header), cells.text(rows, column)
    if column.kind is Kind.TEXT:
        for character, escape in _ESCAPES.items():
            text = pc.replace_substring(text, character, escape)
    element = pc.binary_join_element_wise(f"<{name}>", text, f"</{name}>", "")
    return pc.if_else(pc.equal(text, ""), "", element)
