"""Each QSE's determinants. This is where it is decided what a QSE may know of a settlement.

A QSE gets its own inputs and public prices. A value with others' data behind it is a leaf.
"""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from settlement.figures.inputs import Inputs
from settlement.formulas import imbalance
from settlement.formulas.exact import CENTS, Exact, scaled
from settlement.formulas.shares import CHARGING, GENERATING
from settlement.market import clock
from settlement.registry.snapshot import Registry
from settlement.runs.day_ahead import DayAhead
from settlement.runs.real_time import RealTime
from settlement.runs.results import DAM_EXTRACT, EXTRACT, Result
from settlement.tables.columns import INPUT_PLACES, UTC_TIME
from settlement.tables.frames import decimals

_UNIT = 10**INPUT_PLACES
_PRICES = {GENERATING: "RTRMPR", CHARGING: "RTRMPRES"}
_SHARES = {GENERATING: "GSPLITPER", CHARGING: "LSPLITPER"}
_VALUES = {GENERATING: "RESREV", CHARGING: "RESCHG"}


def real_time_extract(inputs: Inputs, day: RealTime) -> pa.Table:
    access = _site_access(inputs.registry)
    parts = (_sites(inputs.registry, day, access), _positions(day), _zones(day, access))
    return _table(EXTRACT, (rows for part in parts for rows in part))


def _site_access(registry: Registry) -> pd.DataFrame:
    """site, qse, shared (with another QSE) and open: whether every meter there is the QSE's too."""
    access = registry.resources[["site", "qse"]].drop_duplicates()
    access["shared"] = access["site"].duplicated(keep=False)
    own = registry.ties.groupby(["site", "qse"], as_index=False)["meter"].nunique()
    access = access.merge(own, how="left")
    every = access["site"].map(registry.ties.groupby("site")["meter"].nunique())
    return access.assign(open=access.pop("meter") == every)


def _sites(registry: Registry, day: RealTime, access: pd.DataFrame) -> Iterator[pd.DataFrame]:
    place = ["interval", "qse", "site", "bus"]
    owners = registry.ties[["meter", "qse"]].drop_duplicates()
    readings = day.meters[["interval", "site", "bus", "meter", "purpose", "mwh", "submission"]]
    yield readings.merge(owners).rename(
        columns={"meter": "name", "purpose": "determinant", "mwh": "value"}
    )
    insiders = access.loc[access["open"], ["site", "qse", "shared"]]
    buses = day.buses[day.buses["net_mwh"] != 0].merge(insiders)
    yield buses[place].assign(determinant="MEB", value=buses["net_mwh"])
    priced = day.settlement_only.drop_duplicates(["interval", "site", "bus"])
    yield priced[place].assign(determinant="RTESOGPR", value=priced["price"])
    if day.nodal.empty:
        return
    nodal = day.nodal.merge(insiders)
    drawn = nodal[nodal["sign"] == CHARGING]
    yield drawn[place].assign(determinant="MEBL", value=drawn["mwh"])
    yield nodal[place].assign(
        determinant=nodal["sign"].map(_PRICES), value=nodal["price"], leaf=nodal["shared"]
    )
    resources = day.resources.merge(access).rename(columns={"resource": "name"})
    line = [*imbalance.LINE, "site", "name"]
    shares, closed = resources[resources["open"]], resources[~resources["open"]]
    yield shares[line].assign(
        determinant=shares["sign"].map(_SHARES),
        value=shares["share"],
        leaf=shares["shared"],
        note=_share_notes(shares[~shares["shared"] & ~shares["alone"]]),
    )
    # With its ratio and the prices, this would give away the readings of another's meter.
    yield closed[line].assign(
        determinant=closed["sign"].map(_VALUES), value=closed["value"], leaf=True
    )


def _share_notes(shares: pd.DataFrame) -> pd.Series:
    stale = shares.loc[shares["measured"] != shares["interval"], "measured"]
    notes = [
        "By nameplate: there is no valid ratio"
        if pd.isna(measured)
        else f"The last valid ratio: that of {clock.label(measured)}"
        for measured in stale
    ]
    return pd.Series(notes, stale.index, dtype="str")


def _positions(day: RealTime) -> Iterator[pd.DataFrame]:
    settled = day.positions["determinant"].isin([*imbalance.BOUGHT, *imbalance.SOLD])
    yield day.positions[settled].rename(columns={"mw": "value"})
    yield day.scheduled.assign(determinant="RTSPP", value=day.scheduled["price"])


def _zones(day: RealTime, access: pd.DataFrame) -> Iterator[pd.DataFrame]:
    parts = day.zonal_parts.merge(access[["site", "qse", "shared"]], how="left")
    yield parts.assign(value=parts["mwh"], leaf=parts["shared"].eq(True))
    yield day.zonal.assign(determinant="RTSPPEW", value=day.zonal["price"], leaf=True)
    lines = day.zonal[[*imbalance.LINE, "price"]].merge(day.imbalance)
    loads = day.loads.merge(lines, how="left")
    columns = (loads[name].tolist() for name in ("ufe_mwh", "price", "unrounded"))
    ufe = pd.Series([_blurred_ufe(*row) for row in zip(*columns, strict=True)], dtype=object)
    yield loads[imbalance.LINE].assign(determinant="UFE", value=ufe, leaf=True)
    if len(reads := day.udg_reads):
        yield reads[["qse", "submission"]].assign(
            interval=day.totals["interval"].min(),
            determinant="UDGREAD",
            point=reads["load_zone"],
            name=reads["esiid"],
            value=reads["kwh"],
            note=[
                f"{read.technology} from {read.first_day} to {read.last_day}"
                for read in reads.itertuples()
            ],
        )


def _blurred_ufe(ufe: Exact, price: Exact | float, amount: Exact) -> Exact:
    """UFE to six places, on the side that keeps its amount's cent.

    The exact fraction would show the market's total AML in its terms, and so a withheld WSL total.
    """
    if isinstance(price, float):  # The zone nets to nothing, so it has no price: NaN.
        return Exact(scaled(ufe, INPUT_PLACES), _UNIT)
    places, cents = INPUT_PLACES, scaled(amount, CENTS)
    while True:
        step = Exact(1, 10**places)
        nearest = scaled(ufe, places) * step
        for blurred in (nearest, nearest + (step if nearest < ufe else -step)):
            if scaled(amount + price * (blurred - ufe), CENTS) == cents:
                return blurred
        places += 1  # Only above $10,000/MWh does a millionth of a MWh step over a whole cent.


def sced_extract(day: RealTime) -> pa.Table:
    """Each nodal Resource's own SCED runs: all that lies behind its meter prices and its share."""
    weighers, members = day.layout.weighers, day.layout.members
    if members.empty:
        return pa.table({})
    key = ["qse", "site", "bus", "resource", "resource_type"]
    both = weighers.duplicated(key, keep=False)
    own = weighers[key].assign(weighs=weighers["sign"].map(_PRICES).where(~both, "BOTH"))
    holds = day.prices.holds.merge(day.prices.adders)
    runs = pa.table(
        {
            "interval": pa.array(holds["interval"], UTC_TIME),
            "sced_time": pa.array(holds["sced_time"], UTC_TIME),
            "seconds": holds["seconds"],
            "adder": _numbers(holds["adder"])[0],
            "all": np.zeros(len(holds), np.int8),
        }
    )
    untied = members[~members["resource"].isin(weighers["resource"])].assign(bus="", weighs="")
    own = pd.concat([own, untied[own.columns]]).drop_duplicates()
    ties = pa.table({name: pa.array(own[name].tolist(), pa.string()) for name in own.columns})
    return (
        runs.join(ties.append_column("all", pa.array(np.zeros(len(ties), np.int8))), "all")
        .join(day.prices.lmps.drop_columns("submission"), ["sced_time", "bus"])
        .join(day.prices.dispatch, ["sced_time", "resource"])
    )


def day_ahead_extract(day: DayAhead) -> pa.Table:
    line = ["hour", "qse", "point"]
    prices, charges = day.energy.drop_duplicates(line), day.make_whole
    own = charges[["hour", "qse"]]
    parts = [
        day.energy.rename(columns={"mw": "value"}),
        prices[line].assign(
            determinant="DASPP", value=prices["price"], submission=prices["price_submission"]
        ),
        day.obligations.rename(columns={"source": "point", "mw": "value"}).assign(
            determinant="RTOBL"
        ),
        own.assign(
            determinant="DAMWAMTTOT", value=charges["total"], submission=charges["submission"]
        ),
        own.assign(determinant="DAERS", value=charges["share"], leaf=True),
        own.assign(determinant="REMAINDER", value=charges["remainder"], leaf=True),
    ]
    return _table(DAM_EXTRACT, parts)


def _table(result: Result, parts: Iterable[pd.DataFrame]) -> pa.Table:
    """The parts' rows in one table. A name that a part lacks is empty, and it is no leaf."""
    schema = result.table.schema
    tables = [schema.empty_table()]
    for rows in (part for part in parts if len(part)):
        arrays = dict(zip(("value", "fraction"), _numbers(rows["value"]), strict=True))
        for field in (field for field in schema if field.name not in arrays):
            if field.name in rows:
                values = pa.array(rows[field.name], from_pandas=True).cast(field.type)
            else:
                values = pa.nulls(len(rows), field.type)
            blank = {pa.string(): "", pa.bool_(): False}.get(field.type)
            arrays[field.name] = values if blank is None else pc.fill_null(values, blank)
        tables.append(pa.table(arrays, schema=schema))
    return pa.concat_tables(tables)


def _numbers(values: pd.Series) -> tuple[pa.Array, pa.Array]:
    """Each to six places, and as a fraction where that is not exact."""
    units, fractions = [], []
    for value in values.tolist():
        times, rest = divmod(_UNIT, value.denominator)
        units.append(scaled(value, INPUT_PLACES) if rest else int(value.numerator * times))
        # In brackets, so that a spreadsheet takes it for neither a date nor a formula.
        fractions.append(f"({value})" if rest else "")
    return decimals(units, INPUT_PLACES), pa.array(fractions, pa.string())
