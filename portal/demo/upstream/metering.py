"""Made-up telemetry every five minutes, and each day's meter data early the next morning."""

from datetime import date, datetime, timedelta
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from portal.demo import conditions
from portal.demo.files import by_interval, by_moment, days_reaching, every
from portal.demo.market import DSP, HUBS, ZONES, Market, chance
from settlement.formulas.udg import Technology
from settlement.market import clock

_SAMPLE_EVERY = timedelta(minutes=5)
_METER_DATA_HOUR = 4


def arrivals(market: Market, start: datetime, end: datetime) -> dict[str, pd.DataFrame]:
    frames = {}
    if samples := every(_SAMPLE_EVERY, start, end):
        frames["sog-telemetry"] = by_moment(samples, partial(_telemetry, market), "Timestamp")
    for morning in days_reaching(_METER_DATA_HOUR, start, end):
        day = morning - clock.DAY
        for name, make in (("positions", _trades), ("load", _load), ("meter-data", _readings)):
            frames[f"{name}-{day}"] = by_interval(day, partial(make, market))
        frames[f"udg-reads-{day}"] = _udg_reads(market, day)
    return frames


def _udg_reads(market: Market, day: date) -> pd.DataFrame:
    """Each QSE has one premise of each kind. They are read daily, so no read comes late."""
    count = len(market.qses) * len(Technology)
    return pd.DataFrame(
        {
            "ESIID": [f"1044372{number:010}" for number in range(count)],
            "QSE": np.repeat(market.qses, len(Technology)),
            "LoadZone": np.resize(ZONES, count),
            "Technology": [technology.value for technology in Technology] * len(market.qses),
            "ReadStartDate": f"{day:%m/%d/%Y}",
            "ReadStopDate": f"{day:%m/%d/%Y}",
            "ExcessKWh": chance("udg", clock.day_start(day)).integers(200, 3000, count),
        }
    )


def _telemetry(market: Market, moment: datetime) -> dict[str, Any]:
    sending = market.units["sends_telemetry"]
    return {
        "ResourceName": market.units.loc[sending, "name"],
        "NetMW": conditions.output_mw(market, moment)[sending].round(1),
    }


def _energy_mwh(market: Market, interval: datetime) -> np.ndarray:
    middle = interval + clock.INTERVAL / 2
    return (conditions.output_mw(market, middle) / clock.INTERVALS_PER_HOUR).round(3)


def _readings(market: Market, interval: datetime) -> dict[str, Any]:
    units, mwh = market.units, _energy_mwh(market, interval)
    behind = units["behind"] != ""
    return {
        "MeterName": [*(units["name"] + "_NET"), *(units["name"] + "_" + units["behind"])[behind]],
        "MWh": [*mwh, *np.minimum(mwh, 0)[behind]],
    }


def _load(market: Market, interval: datetime) -> dict[str, Any]:
    """A little less than what was generated, which leaves some Unaccounted For Energy."""
    weights = chance("load shares").uniform(0.5, 1.5, len(market.qses) * len(ZONES))
    total = _energy_mwh(market, interval).sum() * chance("ufe", interval).uniform(0.985, 0.999)
    return {
        "QSE": np.repeat(market.qses, len(ZONES)),
        "LoadZone": ZONES * len(market.qses),
        "DSP": DSP,
        "LoadMWh": (total * weights / weights.sum()).round(3),
    }


def _trades(market: Market, interval: datetime) -> dict[str, Any]:
    """Each QSE sells to the next, at a hub."""
    sellers = market.qses
    usual = chance("trades").uniform(5, 25, len(sellers))
    mw = (usual * (1 + conditions.demand(interval))).round(1)
    return {
        "QSE": [*sellers, *np.roll(sellers, -1)],
        "SettlementPoint": np.tile(np.resize(HUBS, len(sellers)), 2),
        "Determinant": np.repeat(["RTQQES", "RTQQEP"], len(sellers)),
        "MW": np.tile(mw, 2),
    }
