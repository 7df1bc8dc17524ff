"""Takes withheld figures out of a period's rows."""

import pyarrow as pa
import pyarrow.compute as pc

from postings.gates.base import Hidden, Sums
from settlement.formulas.disclosure import SYSTEM
from settlement.tables.columns import Kind, Table
from settlement.tables.frames import joined_key, tuples, with_column


def with_revealers(hidden: Hidden, sums: Sums) -> Hidden:
    """Adds each figure that would give a hidden one away, as a total does its last part."""
    wider = {figure: set(areas) for figure, areas in hidden.items()}
    for (time, source), areas in hidden.items():
        for aggregate, revealed in sums.reveals.items():
            if source in revealed:
                wider.setdefault((time, aggregate), set()).update(areas)
    return wider


def redacted(rows: pa.Table, table: Table, hidden: Hidden) -> pa.Table:
    """An aggregate with rows of its own loses them, and one with a column has empty cells."""
    if not hidden:
        return rows
    # A report without areas is the system's.
    areas = rows["area"] if "area" in rows.column_names else pa.repeat(SYSTEM, len(rows))
    places = pa.table({"time": rows[table.time], "area": areas})
    if "aggregate" in rows.column_names:
        places = places.append_column("aggregate", rows["aggregate"])
        gone = _hidden_rows(places, hidden)
        return rows.filter(pc.invert(gone)) if pc.any(gone).as_py() else rows
    numbers = {column.field for column in table.columns if column.kind is Kind.NUMBER}
    for field in numbers & {aggregate for _, aggregate in hidden}:
        gone = _hidden_rows(places.append_column("aggregate", pa.repeat(field, len(rows))), hidden)
        empty = pa.scalar(None, rows[field].type)
        rows = with_column(rows, field, pc.if_else(gone, empty, rows[field]))
    return rows


def _hidden_rows(places: pa.Table, hidden: Hidden) -> pa.Array:
    fields = places.column_names
    distinct = places.group_by(fields).aggregate([])
    gone = [
        not hidden.get((time, aggregate), set()).isdisjoint((area, SYSTEM))
        for time, area, aggregate in tuples(distinct, *fields)
    ]
    distinct = distinct.filter(pa.array(gone, pa.bool_()))
    return pc.is_in(joined_key(places, *fields), joined_key(distinct, *fields))
