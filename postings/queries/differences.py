"""What changed between two versions of a posting."""

from dataclasses import dataclass

import pyarrow as pa

from postings.formats import cells
from postings.models import Posting
from postings.queries.one_posting import row_file
from postings.queries.row_files import source
from settlement.tables import duck
from settlement.tables.columns import Column


@dataclass(frozen=True)
class ChangedRow:
    change: str
    """added, removed or changed."""
    cells: list[tuple[Column, str, str]]
    """Each column's text before and after."""


@dataclass(frozen=True)
class Differences:
    counts: dict[str, int]
    columns: list[Column]
    rows: list[ChangedRow]
    """The first few."""

    @property
    def total(self) -> int:
        return sum(self.counts.values())


def differences(before: Posting, after: Posting, most: int) -> Differences:
    """The caller has both from `visible_to`."""
    table = after.declaration.table
    columns = list(dict.fromkeys([*after.columns, *before.columns]))
    (old, old_parameters), (new, new_parameters) = (
        source(table, [row_file(posting)]) for posting in (before, after)
    )
    fields = table.schema.names
    same_key = " AND ".join(f'a."{key}" IS NOT DISTINCT FROM b."{key}"' for key in table.key)
    differ = " OR ".join(f'a."{field}" IS DISTINCT FROM b."{field}"' for field in fields)
    both = ", ".join(f'{side}."{f}" AS "{side} {f}"' for side in "ab" for f in fields)
    found = duck.query(
        f"SELECT CASE WHEN a.\"{table.time}\" IS NULL THEN 'added'"
        f" WHEN b.\"{table.time}\" IS NULL THEN 'removed' ELSE 'changed' END AS change, {both},"
        " count(*) FILTER (change = 'changed') OVER () AS changed,"
        " count(*) FILTER (change = 'added') OVER () AS added,"
        " count(*) FILTER (change = 'removed') OVER () AS removed"
        f" FROM {old} a FULL JOIN {new} b ON {same_key} WHERE {differ} ORDER BY "
        + ", ".join(f'coalesce(a."{key}", b."{key}")' for key in table.key)
        + f" LIMIT {most:d}",
        [*old_parameters, *new_parameters],
    )
    if not len(found):
        return Differences({}, columns, [])
    was, now = (
        _texts(pa.table({f: found[f"{side} {f}"] for f in fields}).cast(table.schema), columns)
        for side in "ab"
    )
    rows = [
        ChangedRow(change, list(zip(columns, old_texts, new_texts, strict=True)))
        for change, old_texts, new_texts in zip(found["change"].to_pylist(), was, now, strict=True)
    ]
    counts = {change: found[change][0].as_py() for change in ("changed", "added", "removed")}
    return Differences({change: n for change, n in counts.items() if n}, columns, rows)


def _texts(rows: pa.Table, columns: list[Column]) -> list[tuple[str, ...]]:
    return list(zip(*(cells.text(rows, column).to_pylist() for column in columns), strict=True))
