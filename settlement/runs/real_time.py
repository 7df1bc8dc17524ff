"""Settles one Operating Day's real-time market, or says everything that it lacks."""

import pandas as pd

from settlement.feeds.catalog.metering import LOAD, METER_DATA, POSITIONS
from settlement.feeds.catalog.sced import BUS_LMP
from settlement.figures.inputs import Inputs, listed
from settlement.figures.sced import Intervals
from settlement.formulas import load, settlement_only, sites
from settlement.formulas.exact import total_by_interval
from settlement.formulas.sced import TIME
from settlement.market import clock
from settlement.registry.kinds import Purpose, ResourceType
from settlement.registry.snapshot import Registry
from settlement.runs.results import CHARGING_ESRS, SOG_AMOUNTS, TOTALS, Result

_FAULTS_SHOWN = 20


class MissingInput(Exception):
    def __init__(self, missing: list[str]) -> None:
        super().__init__("\n".join(missing))


def settle_real_time(inputs: Inputs) -> dict[Result, pd.DataFrame]:
    registry = inputs.registry
    intervals = pd.Index(clock.intervals_of(inputs.day), dtype=TIME, name="interval")
    meters = _meters(registry)
    readings = inputs.whole_day(METER_DATA).merge(meters)
    load_feed = inputs.whole_day(LOAD)
    meter_prices, unpriced = _meter_prices(inputs, set(meters.loc[meters["meter_priced"], "bus"]))
    missing = [
        *_registry_faults(registry),
        *_gaps(METER_DATA.name, readings, meters[["meter"]], intervals),
        *_load_gaps(load_feed, intervals),
        *unpriced,
    ]
    if missing:
        raise MissingInput(missing)

    netted = sites.net_meters(readings, inputs.rules)
    return {
        TOTALS: _totals(inputs, netted, load_feed, intervals),
        CHARGING_ESRS: _charging_esrs(registry, netted),
        SOG_AMOUNTS: settlement_only.site_amounts(
            netted[netted["meter_priced"]].merge(meter_prices, on=["interval", "bus"])
        ),
    }


def _meters(registry: Registry) -> pd.DataFrame:
    """Each meter once, however many Resources share it."""
    resources = registry.resources
    esr_sites = resources.loc[resources["resource_type"] == ResourceType.ESR, "site"]
    meters = registry.ties.drop_duplicates("meter")
    meters = meters[["meter", "bus", "purpose", "site", "qse", "meter_priced"]]
    return meters.assign(esr_site=meters["site"].isin(esr_sites))


def _totals(
    inputs: Inputs, netted: pd.DataFrame, load_feed: pd.DataFrame, intervals: pd.Index
) -> pd.DataFrame:
    registry = inputs.registry
    site_totals = sites.net_sites(netted)
    generation = total_by_interval(site_totals, "generation_mwh", intervals)
    loads = load.metered_load(load_feed, site_totals, netted, registry.resources, registry.ties)
    total_load = total_by_interval(loads, "load_mwh", intervals)
    if len(unloaded := total_load.index[total_load == 0]):
        raise MissingInput([f"load to carry UFE: it sums to zero at {clock.label(unloaded[0])}"])
    ufe = load.unaccounted_for_energy(
        generation,
        load.net_dc_imports(inputs.whole_day(POSITIONS), intervals),
        -total_by_interval(netted, "wsl_mwh", intervals),
        total_load,
    )
    loads["aml_mwh"] = load.adjusted_metered_load(loads, ufe)
    totals = {
        "generation_mwh": generation,
        "aml_mwh": total_by_interval(loads, "aml_mwh", intervals),
        "wsl_mwh": -total_by_interval(netted[netted["esr_site"]], "wsl_mwh", intervals),
    }
    return pd.DataFrame(totals).reset_index()


def _charging_esrs(registry: Registry, netted: pd.DataFrame) -> pd.DataFrame:
    ties = registry.ties
    drew = ties["meter"].isin(netted.loc[netted["wsl_mwh"] != 0, "meter"])
    return ties[drew & (ties["resource_type"] == ResourceType.ESR)].drop_duplicates("resource")


def _meter_prices(inputs: Inputs, buses: set[str]) -> tuple[pd.DataFrame, list[str]]:
    """RTESOGPR as interval, bus, price; and what is missing for it."""
    starts = clock.intervals_of(inputs.day)
    if not buses:
        empty = pd.DataFrame({"interval": pd.array([], TIME), "bus": "", "price": None})
        return empty, []
    # An hour at a time, so that a day of every bus's LMPs is never in memory at once.
    step = clock.INTERVALS_PER_HOUR
    hours = [
        Intervals(inputs, starts[first : first + step]).prices(BUS_LMP, buses)
        for first in range(0, len(starts), step)
    ]
    rows = pd.concat(hour.rows for hour in hours).rename(columns={"location": "bus"})
    waiting = {start: why for hour in hours for start, why in hour.waiting.items()}
    priceable = pd.Index([start for start in starts if start not in waiting], dtype=TIME)
    missing = _gaps(BUS_LMP.name, rows, pd.DataFrame({"bus": sorted(buses)}), priceable)
    if waiting:
        first = min(waiting)
        missing.append(
            f"prices in {len(waiting)} intervals, first at {clock.label(first)}: {waiting[first]}"
        )
    return rows, missing


def _registry_faults(registry: Registry) -> list[str]:
    resources, ties = registry.resources, registry.ties
    if resources.empty:
        return ["resources: none is registered on this day"]
    net = ties[ties["purpose"] == Purpose.NET]
    generating = ~resources["resource_type"].isin([ResourceType.LR, ResourceType.ALR])
    unmetered = resources[generating & ~resources["site"].isin(net["site"])]
    places = pd.MultiIndex.from_frame(ties[["site", "bus"]])
    stray = ties[~places.isin(pd.MultiIndex.from_frame(net[["site", "bus"]]))]
    site_counts = ties.groupby("meter")["site"].nunique()
    faults = {
        "meters: a NET meter at the site of": set(unmetered["resource"]),
        "meters: a NET meter at the same bus as": set(stray["meter"]),
        "meters: one site for the Resources that share": set(site_counts.index[site_counts > 1]),
    }
    return [f"{fault} {listed(names)}" for fault, names in faults.items() if names]


def _load_gaps(load_feed: pd.DataFrame, intervals: pd.Index) -> list[str]:
    """Whoever has load in any interval of the day must have it in all."""
    if load_feed.empty:
        return [f"{LOAD.name}: no rows for this day"]
    series = load_feed[["qse", "load_zone", "dsp"]].drop_duplicates()
    return _gaps(LOAD.name, load_feed, series, intervals)


def _gaps(feed: str, rows: pd.DataFrame, names: pd.DataFrame, intervals: pd.Index) -> list[str]:
    """A line for each of `names` that `rows` lacks in some interval."""
    wanted = names.merge(pd.DataFrame({"interval": intervals}), how="cross")
    found = pd.MultiIndex.from_frame(wanted).isin(pd.MultiIndex.from_frame(rows[wanted.columns]))
    gaps = [
        f"{feed} for {' '.join(name)} in {len(absent)} of the day's intervals,"
        f" first at {clock.label(absent.min())}"
        for name, absent in wanted[~found].groupby(list(names.columns))["interval"]
    ]
    more = len(gaps) - _FAULTS_SHOWN
    return gaps if more <= 0 else [*gaps[:_FAULTS_SHOWN], f"{feed} for {more} more"]
