"""Whose each Resource is on one Operating Day, who decides for it, and where it stands."""

from datetime import UTC, datetime

import pyarrow as pa
import pyarrow.compute as pc

from settlement.feeds.catalog.resource_records import RESOURCE_CONTROL
from settlement.figures.inputs import Inputs
from settlement.formulas.disclosure import area_of
from settlement.market import clock
from settlement.registry.models import Participant
from settlement.tables.frames import looked_up

_LONG_AGO = datetime(1990, 1, 1, tzinfo=UTC)


def with_owners(rows: pa.Table, inputs: Inputs, *kinds: str) -> pa.Table:
    """The rows of that day's Resources, of `kinds` if any are named, with qse, qse_duns, kind,
    point and area.
    """
    resources = inputs.registry.resources
    if kinds:
        resources = resources[resources["resource_type"].isin(kinds)]
    duns = dict(Participant.objects.values_list("short_name", "duns"))
    facts = {
        "resource": resources["resource"],
        "qse": resources["qse"],
        "qse_duns": resources["qse"].map(duns),
        "kind": resources["resource_type"],
        "point": [point or None for point in resources["point"]],
        "area": map(area_of, resources["load_zone"]),
    }
    known = pa.table({name: pa.array(list(values), pa.string()) for name, values in facts.items()})
    registered = pc.is_in(rows["resource"], known["resource"].combine_chunks())
    rows = rows if pc.all(registered).as_py() else rows.filter(registered)
    # An offer that names its QSE keeps it.
    known = known.drop_columns("qse") if "qse" in rows.column_names else known
    return looked_up(rows, known, "resource")


def with_control(rows: pa.Table, inputs: Inputs) -> pa.Table:
    """Adds dme, dme_name, dme_duns, rmr and split, which are missing where nothing says."""
    control = inputs.rows(RESOURCE_CONTROL, _LONG_AGO, clock.day_end(inputs.day))
    latest_first = control.sort_by([("since", "descending")]).drop_columns("since")
    return looked_up(rows, latest_first, "resource")


def with_area(rows: pa.Table, inputs: Inputs, field: str) -> pa.Table:
    """Adds the Disclosure Area of the Settlement Point in `field`."""
    resources = inputs.registry.resources
    zones = dict(zip(resources["point"], resources["load_zone"], strict=True))
    points = rows[field].unique()
    areas = pa.array([area_of(zones.get(p, p)) for p in points.to_pylist()], pa.string())
    return looked_up(rows, pa.table({field: points, "area": areas}), field)
