"""Rows as a JSON array of objects. Numbers keep their digits, and times their Central offset."""

import json
from collections.abc import Sequence
from datetime import datetime, timedelta

import pyarrow as pa
import pyarrow.compute as pc

from postings.formats import cells
from settlement.market import clock
from settlement.tables.columns import Column, Kind


def as_json(rows: pa.Table, columns: Sequence[Column]) -> bytes:
    if not len(rows):
        return b"[]"
    pieces: list[pa.Array | str] = []
    for column in columns:
        opening = "," if pieces else ",{"
        pieces += [
            f"{opening}{json.dumps(column.header)}:",
            _values(rows, column).fill_null("null"),
        ]
    return b"[%s]" % cells.joined([*pieces, "}"])[1:]


def _values(rows: pa.Table, column: Column) -> pa.Array:
    stored = rows[column.field]
    if column.kind is Kind.NUMBER:
        return pc.if_else(stored.combine_chunks().is_valid(), cells.text(rows, column), None)
    if column.kind is Kind.TIMESTAMP:
        return _timestamps(stored)
    values = cells.typed(stored, column)
    if pa.types.is_boolean(values.type) or pa.types.is_integer(values.type):
        return values.cast(pa.string())
    return cells.each_distinct(
        pa.chunked_array([values.cast(pa.string())]), json.dumps, pa.string()
    )


def _timestamps(moments: pa.ChunkedArray) -> pa.Array:
    offsets = cells.each_hour(moments, _offset, pa.duration("s"))
    zones = cells.each_hour(moments, _zone, pa.string())
    wall = pc.add(moments.combine_chunks().cast(pa.timestamp("s"), safe=False), offsets)
    text = pc.replace_substring(wall.cast(pa.string()), " ", "T")
    return pc.binary_join_element_wise('"', text, zones, '"', "")


def _offset(moment: datetime) -> timedelta | None:
    return moment.astimezone(clock.CENTRAL).utcoffset()


def _zone(moment: datetime) -> str:
    """As -05:00."""
    return moment.astimezone(clock.CENTRAL).isoformat()[-6:]
