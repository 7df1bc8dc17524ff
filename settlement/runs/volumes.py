"""The energy that a real-time run sets aside for Default Uplift (9.19.1) and 4-CP (9.17.1)."""

from collections.abc import Iterator

import pandas as pd

from settlement.formulas import coincident_peak
from settlement.formulas.exact import ZERO, at_least, totals
from settlement.formulas.shares import CHARGING, GENERATING
from settlement.market.clock import INTERVALS_PER_HOUR
from settlement.runs.real_time import RealTime
from settlement.runs.results import Result
from settlement.tables.columns import Column, Table, number
from settlement.tables.common import DSP, OPERATING_HOUR, QSE, RESOURCE, SETTLEMENT_INTERVAL

_MWH = number("mwh", "MWh", "Positive in the determinant's own direction.", "MWh")
ACTIVITY = Result(
    "activity",
    Table(
        (QSE, Column("determinant", "Determinant", "Of 9.19.1(2)."), _MWH),
        key=("qse", "determinant"),
    ),
)
METERED_GENERATION = Result(
    "metered-generation",
    Table((*OPERATING_HOUR, QSE, RESOURCE, _MWH), key=("hour", "qse", "resource")),
)
DSP_LOADS = Result(
    "dsp-loads",
    Table(
        (
            *SETTLEMENT_INTERVAL,
            DSP,
            _MWH,
            number("system_mwh", "SystemMWh", "All Adjusted Metered Load.", "MWh"),
        ),
        key=("interval", "dsp"),
    ),
)

_SITE = ["interval", "site"]


def volumes(day: RealTime) -> Iterator[tuple[Result, pd.DataFrame]]:
    yield ACTIVITY, _activity(day)
    generation = _shared_out(day, day.nodal[day.nodal["sign"] == GENERATING], GENERATING)
    if len(generation):
        generation["hour"] = generation["interval"].dt.floor("h")
        generation = totals(generation, list(METERED_GENERATION.table.key), "mwh")
    yield METERED_GENERATION, generation
    served = day.zonal_parts[day.zonal_parts["determinant"] == "LOAD"]
    yield DSP_LOADS, coincident_peak.dsp_loads(day.loads, served.rename(columns={"name": "dsp"}))


def _activity(day: RealTime) -> pd.DataFrame:
    """The day's sums, but for RTMG: which of that counts is known only later."""
    meters = day.meters.assign(mwh=-day.meters["wsl_mwh"])
    nodal, settlement_only = meters[meters["nodal_site"]], meters[~meters["nodal_site"]]
    sites = totals(settlement_only, [*_SITE, "qse"], "net_mwh")
    parts = {
        "URTAML": day.loads.assign(mwh=day.loads["aml_mwh"]),
        "UWSLTOT": _shared_out(day, nodal, CHARGING),
        "USOCLTOT": settlement_only,
        "USOGTOT": sites.assign(mwh=at_least(sites["net_mwh"], ZERO)),
    }
    for name in ("RTDCIMP", "RTQQES", "RTQQEP"):
        held = day.positions[day.positions["determinant"] == name]
        parts[f"U{name}"] = held.assign(mwh=held["mw"] / INTERVALS_PER_HOUR)
    found = [rows[["qse", "mwh"]].assign(determinant=name) for name, rows in parts.items()]
    return totals(pd.concat(found), ["qse", "determinant"], "mwh")


def _shared_out(day: RealTime, energy: pd.DataFrame, sign: int) -> pd.DataFrame:
    """Each Resource's part of its site's `mwh`, by the share that its money went by."""
    energy = energy[energy["mwh"] != 0]
    if energy.empty:
        return pd.DataFrame(columns=["qse", "mwh"])
    shares = day.resources.loc[day.resources["sign"] == sign, [*_SITE, "qse", "resource", "share"]]
    split = totals(energy, _SITE, "mwh").merge(shares)
    return split.assign(mwh=split["mwh"] * split["share"])
