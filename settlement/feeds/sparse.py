"""Feeds that may have nothing for a period. Silence cannot say so: it may be a lost file."""

from dataclasses import replace
from functools import partial, reduce

import pyarrow as pa
import pyarrow.compute as pc

from settlement.feeds.checks import Check
from settlement.feeds.feed import Feed
from settlement.feeds.sheet import Sheet
from settlement.feeds.signs import refuse_first
from settlement.tables.columns import Table


def sparse(feed: Feed) -> Feed:
    """The feed, taking also a row that holds only its time, which says "none"."""
    table = feed.table
    columns = tuple(c if c.field == table.time else c.but(blank=True) for c in table.columns)
    whole: Check = partial(_whole_or_empty, table)
    checks = (whole, *map(_on_filled_rows, feed.checks))
    return replace(feed, table=Table(columns, table.key), checks=checks, sparse=True, restates=True)


def without_markers(feed: Feed, rows: pa.Table) -> pa.Table:
    return rows.filter(_filled(rows, feed.table)) if feed.sparse else rows


def _filled(rows: pa.Table, table: Table) -> pa.ChunkedArray:
    others = (field for field in rows.column_names if field != table.time)
    return reduce(pc.or_, (pc.is_valid(rows[field]) for field in others))


def _whole_or_empty(strict: Table, sheet: Sheet) -> None:
    filled = _filled(sheet.rows, strict)
    for column in strict.columns:
        if not column.nullable:
            empty = pc.and_(filled, pc.is_null(sheet.rows[column.field]))
            refuse_first(sheet, empty, column.field, "it is empty, and the rest of the row is not")


def _on_filled_rows(check: Check) -> Check:
    def run(sheet: Sheet) -> None:
        filled = _filled(sheet.rows, sheet.feed.table).combine_chunks()
        check(replace(sheet, rows=sheet.rows.filter(filled), lines=sheet.lines.filter(filled)))

    return run
