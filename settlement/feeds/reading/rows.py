"""Turns a grid of text into a feed's typed rows, each key once."""

from datetime import datetime, time
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from settlement.feeds.reading import cells
from settlement.feeds.reading.grid import Grid
from settlement.feeds.reading.headers import Layout
from settlement.feeds.sheet import Refusal, Sheet
from settlement.market import clock
from settlement.tables.columns import UTC_TIME, Column, Kind

_PLAIN_NUMBER = r"^-?[0-9]{1,10}(\.[0-9]{1,6})?$"
_PLAIN_TEXT = r"^[!-~]([ -~]*[!-~])?$"


def typed_sheet(grid: Grid, layout: Layout) -> Sheet:
    table = layout.feed.table
    arrays = []
    for field in table.schema:
        found = {c: at for c, at in layout.positions.items() if c.field == field.name}
        if not found:
            arrays.append(pa.nulls(len(grid.lines), field.type))
        elif field.type == UTC_TIME:
            arrays.append(_moments(grid, found))
        else:
            arrays.append(_values(grid, *found.popitem()))
    rows = pa.table(arrays, schema=table.schema)
    order = pc.sort_indices(rows, [(field, "ascending") for field in table.key])
    sheet = Sheet(grid.file, layout.feed, rows.take(order), grid.lines.take(order))
    if layout.extra:
        sheet.notes.append(f"{grid.file}: left out the unknown columns {', '.join(layout.extra)}")
    _drop_repeats(sheet)
    return sheet


def _values(grid: Grid, column: Column, position: int) -> pa.Array:
    texts = grid.cells[position]
    plain = {Kind.NUMBER: _PLAIN_NUMBER, Kind.TEXT: _PLAIN_TEXT}.get(column.kind)
    if (
        plain
        and not column.choices
        and pc.all(pc.match_substring_regex(texts.dictionary, plain)).as_py()
    ):
        distinct = texts.dictionary.cast(column.arrow_type)
    else:
        distinct = pa.array(_parsed(grid, column, position), column.arrow_type)
    return distinct.take(texts.indices)


def _parsed(grid: Grid, column: Column, position: int) -> list[Any]:
    """The meaning of each distinct text in a column."""
    texts = grid.cells[position]
    values = []
    for index, text in enumerate(texts.dictionary.to_pylist()):
        try:
            values.append(cells.parse(text, column))
        except ValueError as error:
            line = grid.lines[pc.index(texts.indices, index).as_py()].as_py()
            raise Refusal(grid.file, str(error), line, grid.header[position]) from None
    return values


def _moments(grid: Grid, found: dict[Column, int]) -> pa.Array:
    """One moment from the columns that spell it, worked out once for each combination."""
    parts = [
        (column.kind, _parsed(grid, column, at), grid.cells[at].indices.to_numpy())
        for column, at in found.items()
    ]
    combined = np.zeros(len(grid.lines), np.int64)
    for _, values, indices in parts:
        combined = combined * len(values) + indices
    codes, distinct = pd.factorize(combined)
    first_rows = np.empty(len(distinct), np.int64)
    first_rows[codes[::-1]] = np.arange(len(codes))[::-1]
    moments = []
    for row in first_rows:
        try:
            moments.append(_moment({kind: values[at[row]] for kind, values, at in parts}))
        except ValueError as error:
            blamed = next(at for c, at in found.items() if c.kind in (Kind.TIMESTAMP, Kind.HOUR))
            line = grid.lines[row].as_py()
            raise Refusal(grid.file, str(error), line, grid.header[blamed]) from None
    return pa.array(moments, UTC_TIME).take(codes)


def _moment(parts: dict[Kind, Any]) -> datetime:
    wall = parts.get(Kind.TIMESTAMP) or datetime.combine(
        parts[Kind.DELIVERY_DATE],
        time(parts.get(Kind.HOUR, 1) - 1, 15 * (parts.get(Kind.INTERVAL, 1) - 1)),
    )
    return clock.from_wall_clock(wall, parts.get(Kind.REPEATED))


def _drop_repeats(sheet: Sheet) -> None:
    """A row repeated exactly counts once. One key with two values is refused."""
    rows, key = sheet.rows, sheet.feed.table.key
    if len(rows) < 2:
        return
    repeats = np.logical_and.reduce([_same_as_previous(rows[field]) for field in key])
    if not repeats.any():
        return
    for field in rows.column_names:
        conflicts = np.flatnonzero(repeats & ~_same_as_previous(rows[field]))
        if len(conflicts):
            row = int(conflicts[0])
            cause = f"line {sheet.lines[row]} has the same key with another value"
            raise sheet.refusal(row + 1, field, cause)
    keep = pa.array(np.concatenate([[True], ~repeats]))
    sheet.rows, sheet.lines = rows.filter(keep), sheet.lines.filter(keep)


def _same_as_previous(values: pa.ChunkedArray) -> np.ndarray:
    earlier, later = values[:-1], values[1:]
    both_missing = pc.and_(pc.is_null(earlier), pc.is_null(later))
    return pc.coalesce(pc.equal(earlier, later), both_missing).to_numpy()
