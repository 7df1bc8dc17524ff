"""Whose each Resource is on one Operating Day, and where it stands."""

import pyarrow as pa
import pyarrow.compute as pc

from settlement.figures.inputs import Inputs
from settlement.registry.models import Participant


def with_owners(rows: pa.Table, inputs: Inputs) -> pa.Table:
    """Adds qse, qse_duns, kind, point and load_zone, and drops what is not registered that day."""
    resources = inputs.registry.resources
    duns = dict(Participant.objects.values_list("short_name", "duns"))
    facts = {
        "resource": resources["resource"],
        "qse": resources["qse"],
        "qse_duns": resources["qse"].map(duns),
        "kind": resources["resource_type"],
        "point": resources["point"],
        "load_zone": resources["load_zone"],
    }
    known = pa.table({name: pa.array(list(values), pa.string()) for name, values in facts.items()})
    rows = looked_up(rows, known, "resource")
    return rows.filter(pc.is_valid(rows["qse"])) if rows["qse"].null_count else rows


def looked_up(rows: pa.Table, facts: pa.Table, field: str) -> pa.Table:
    """`rows` in their own order, with the other columns of the first fact that shares `field`."""
    found = facts.drop_columns(field).take(pc.index_in(rows[field], facts[field].combine_chunks()))
    for name in found.column_names:
        rows = rows.append_column(name, found[name])
    return rows
