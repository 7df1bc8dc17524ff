"""The gate on the two-day aggregates (3.2.5(1)). It withholds areas, and leaves the rest."""

from collections.abc import Mapping
from datetime import datetime
from functools import partial

import pyarrow as pa
import pyarrow.compute as pc

from postings.gates import Gate, Verdict
from settlement.formulas.disclosure import NO_AREA, SYSTEM, Contributors, withheld_areas
from settlement.market.rules import AREA_MIN_QSES, Rules
from settlement.tables.columns import UTC_TIME
from settlement.tables.frames import joined_key, tuples, with_column


def _rule(rules: Rules) -> str:
    return (
        f"Section 3.2.5(1): an aggregate is withheld where fewer than"
        f" {int(rules.value(AREA_MIN_QSES))} QSEs are in it, and in any other area that would let"
        " it be worked out from the system's."
    )


def _withheld(contributors: Contributors, rules: Rules) -> dict[tuple[datetime, str], set[str]]:
    fewest = int(rules.value(AREA_MIN_QSES))
    return {key: withheld_areas(qses, fewest) for key, qses in contributors.items()}


def _judge(contributors: Contributors, rules: Rules) -> Verdict:
    withheld = sum(len(areas - {NO_AREA}) for areas in _withheld(contributors, rules).values())
    return Verdict(True, f"{withheld} aggregates withheld" if withheld else "")


def _time(rows: pa.Table) -> str:
    return next(field.name for field in rows.schema if field.type == UTC_TIME)


def _with_area(rows: pa.Table) -> pa.Table:
    """A report without areas is the system's."""
    return (
        rows
        if "area" in rows.column_names
        else rows.append_column("area", pa.repeat(SYSTEM, len(rows)))
    )


def _without_rows(rows: pa.Table, contributors: Contributors, rules: Rules) -> pa.Table:
    """Keeps what is known to pass, so that a row which nobody vouches for goes too."""
    fields = (_time(rows), "aggregate", "area")
    passing = [
        dict(zip(fields, (*key, area), strict=True))
        for key, withheld in _withheld(contributors, rules).items()
        for area in {SYSTEM, *contributors[key]} - withheld
    ]
    keyed = _with_area(rows).select(fields)
    known = joined_key(pa.Table.from_pylist(passing, keyed.schema), *fields)
    kept = pc.is_in(joined_key(keyed, *fields), known)
    return rows if pc.all(kept).as_py() else rows.filter(kept)


def _without_cells(
    reveals: Mapping[str, tuple[str, ...]], rows: pa.Table, contributors: Contributors, rules: Rules
) -> pa.Table:
    withheld, places = _withheld(contributors, rules), _with_area(rows)
    for field in {*reveals, *(aggregate for _, aggregate in contributors)} & {*rows.column_names}:
        sources = (field, *reveals.get(field, ()))
        hidden = [
            any(withheld.get((time, source), set()) & {area, SYSTEM} for source in sources)
            for time, area in tuples(places, _time(rows), "area")
        ]
        cells = pc.if_else(
            pa.array(hidden, pa.bool_()), pa.scalar(None, rows[field].type), rows[field]
        )
        rows = with_column(rows, field, cells)
    return rows


AREA_GATE = Gate(_rule, _judge, _without_rows)
"""For a report with rows for each aggregate and area."""


def area_gate_by_column(**reveals: tuple[str, ...]) -> Gate:
    """For a report with a column for each aggregate. A withheld cell is empty.

    A column that would give others away, as a part does its total, is withheld wherever they are.
    """
    return Gate(_rule, _judge, partial(_without_cells, reveals))
