"""One integer a row that compares as its key does: far quicker than comparing names."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from settlement.tables.columns import Table


def in_key_order(rows: pa.Table, table: Table) -> pa.Table:
    ranks = _row_ranks(rows, table)
    return rows if (ranks[:-1] <= ranks[1:]).all() else rows.take(np.argsort(ranks, kind="stable"))


def repeats_a_key(rows: pa.Table, table: Table) -> bool:
    ranks = np.sort(_row_ranks(rows, table), kind="stable")
    return bool((ranks[:-1] == ranks[1:]).any())


def value_ranks(values: pa.Array) -> np.ndarray:
    """From 0, with equal values alike and a missing one last."""
    if pc.all(pc.less(values[:-1], values[1:]), skip_nulls=False).as_py():
        return np.arange(len(values))
    return pc.rank(values, tiebreaker="dense").to_numpy().astype(np.int64) - 1


def key_ranks(fields: Iterable[tuple[pa.Array, np.ndarray]], rows: int) -> np.ndarray:
    """Each field of the key is given as some values, and each row's position among them."""
    combined, span = np.zeros(rows, np.int64), 1
    for values, codes in fields:
        if span * len(values) >= 2**62:
            combined, span = np.unique(combined, return_inverse=True)[1], rows
        combined *= len(values)
        combined += value_ranks(values)[codes]
        span *= len(values)
    return combined


def _row_ranks(rows: pa.Table, table: Table) -> np.ndarray:
    encoded = (
        rows[field].dictionary_encode(null_encoding="encode").combine_chunks()
        for field in (table.key if len(rows) > 1 else ())
    )
    return key_ranks(((each.dictionary, each.indices.to_numpy()) for each in encoded), len(rows))
