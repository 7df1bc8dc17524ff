"""The SQL that reads exactly some postings' rows, wherever they are stored."""

import glob
from collections.abc import Collection, Sequence
from typing import NamedTuple

import pyarrow as pa

from settlement.tables import files
from settlement.tables.columns import UTC_TIME, Table

POSTING = "posting"
"""The column by which a compacted file tells its postings apart."""

_SQL_TYPES = {
    pa.string(): "VARCHAR",
    pa.int64(): "BIGINT",
    pa.bool_(): "BOOLEAN",
    pa.date32(): "DATE",
    UTC_TIME: "TIMESTAMPTZ",
}


class RowFile(NamedTuple):
    posting: int
    name: str
    compacted: bool


def sql_type(arrow: pa.DataType) -> str:
    return _SQL_TYPES.get(arrow) or f"DECIMAL({arrow.precision}, {arrow.scale})"


def source(
    table: Table, parts: Sequence[RowFile], numbered: bool = False, used: Collection[str] = ()
) -> tuple[str, list]:
    """A subquery and its parameters. It has all the table's fields, whatever the files have.

    Declaring a wide table's takes time, so a query may name the only ones that are `used`.
    """
    declared = (field for field in table.schema if not used or field.name in used)
    fields = ", ".join(f'NULL::{sql_type(field.type)} AS "{field.name}"' for field in declared)
    selects = [f"SELECT {fields} WHERE false"]
    parameters: list = []
    parquet = "read_parquet(?, union_by_name = true, hive_partitioning = false"
    if loose := [part for part in parts if not part.compacted]:
        paths = [_path(part.name) for part in loose]
        if numbered:
            selects.append(
                f"SELECT * EXCLUDE (filename) FROM {parquet}, filename = true) JOIN"
                f" (SELECT unnest(?) AS filename, unnest(?)::BIGINT AS {POSTING}) USING (filename)"
            )
            plain = [str(files.local_path(part.name)) for part in loose]
            parameters += [paths, plain, [part.posting for part in loose]]
        else:
            selects.append(f"SELECT * FROM {parquet})")
            parameters.append(paths)
    if joined := [part for part in parts if part.compacted]:
        selects.append(f"SELECT * FROM {parquet}) WHERE {_among([p.posting for p in joined])}")
        parameters.append([_path(name) for name in sorted({part.name for part in joined})])
    return f"({' UNION ALL BY NAME '.join(selects)})", parameters


def _among(ids: list[int]) -> str:
    # One text, since DuckDB binds a long Python list an item at a time.
    listed = str(list(map(int, ids)))
    # The range lets it skip most of a file.
    within = f"{POSTING} BETWEEN {min(ids):d} AND {max(ids):d}"
    # Inside `coalesce`, the list is only a test on the rows found, and is not planned as a join.
    return f"{within} AND coalesce({POSTING} IN (SELECT unnest('{listed}'::BIGINT[])), false)"


def _path(name: str) -> str:
    """DuckDB takes a path as a glob, so a home's own brackets and stars are escaped."""
    return glob.escape(str(files.local_path(name)))
