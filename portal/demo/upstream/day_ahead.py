"""The made-up Day-Ahead Market's prices and constraints, and the morning's forecasts before it."""

from collections.abc import Callable
from datetime import date, datetime, timedelta
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from portal.demo import conditions
from portal.demo.files import by_hour, by_interval, day_ahead_days
from portal.demo.market import DSP, HUBS, ZONES, Market
from portal.demo.upstream import sced
from settlement.market import clock

_STUDY_HOUR = 5
_HALF_HOUR = timedelta(minutes=30)


def arrivals(market: Market, start: datetime, end: datetime) -> dict[str, pd.DataFrame]:
    frames: dict[str, pd.DataFrame] = {}
    for day in day_ahead_days(start, end, _STUDY_HOUR):
        frames |= _forecasts(market, day)
    for day in day_ahead_days(start, end):
        frames |= results(market, day)
    return frames


def results(market: Market, day: date) -> dict[str, pd.DataFrame]:
    feeds: dict[str, Callable[[Market, datetime], dict[str, Any]]] = {
        "dam-point-prices": _point_prices,
        "dam-bus-lmps": _bus_lmps,
        "dam-mcpcs": _mcpcs,
        "dam-system-lambda": _system_lambda,
        "dam-shadow-prices": _shadow_prices,
        "dam-shift-factors": _shift_factors,
        "dam-similar-points": partial(_similar_points, "GroupIndex"),
        "dam-de-energized-points": _de_energized,
    }
    return {f"{name}-{day}": by_hour(day, partial(make, market)) for name, make in feeds.items()}


def point_prices(market: Market, hour: datetime) -> pd.Series:
    """By Settlement Point: a good guess at the middle of the hour."""
    return sced.point_lmps(market, hour + _HALF_HOUR)


def _point_prices(market: Market, hour: datetime) -> dict[str, Any]:
    prices = point_prices(market, hour)
    return {"SettlementPoint": prices.index, "SettlementPointPrice": prices}


def _bus_lmps(market: Market, hour: datetime) -> dict[str, Any]:
    return {"BusName": market.buses["bus"], "LMP": sced.bus_lmps(market, hour + _HALF_HOUR)}


def _mcpcs(market: Market, hour: datetime) -> dict[str, Any]:
    prices = conditions.mcpcs(hour)
    return {"AncillaryType": list(prices), "MCPC": list(prices.values())}


def _system_lambda(market: Market, hour: datetime) -> dict[str, Any]:
    return {"SystemLambda": round(conditions.system_lambda(hour + _HALF_HOUR), 4)}


def _constraint(hour: datetime) -> dict[str, Any]:
    """The one that binds hardest."""
    prices = conditions.constraint_prices(hour + _HALF_HOUR)
    name = max(prices, key=prices.__getitem__)
    return {
        "ConstraintID": 1 + list(prices).index(name),
        "ConstraintName": name,
        "ContingencyName": "BASE CASE",
        "ShadowPrice": max(prices[name], 0.5),
        "FromStation": "SUB_00003",
        "ToStation": "SUB_00000",
        "FromStationkV": 345,
        "ToStationkV": 345,
    }


def _shadow_prices(market: Market, hour: datetime) -> dict[str, Any]:
    flow = {"ConstraintLimit": 400, "ConstraintValue": 400, "ViolationAmount": 0}
    local = f"{hour.astimezone(clock.CENTRAL):%m/%d/%Y %H:%M:%S}"
    return _constraint(hour) | flow | {"DeliveryTime": local}


def _shift_factors(market: Market, hour: datetime) -> dict[str, Any]:
    factors = np.array([-0.23, -0.03, -0.05, 0.3])
    return _constraint(hour) | {
        "Limit": 400,
        "SettlementPoint": [*ZONES, *HUBS],
        "ShiftFactor": np.concatenate([factors, 0.8 * factors]).round(3),
    }


def _similar_points(header: str, market: Market, hour: datetime) -> dict[str, Any]:
    return {"SettlementPoint": market.units["node"].iloc[[0, len(ZONES)]], header: 1}


def _de_energized(market: Market, hour: datetime) -> dict[str, Any]:
    return {"DeEnergizedSettlementPoint": "MOTHBALLED_RN"}


def _forecasts(market: Market, day: date) -> dict[str, pd.DataFrame]:
    def scaled(header: str, *levels: float, **others: Any) -> pd.DataFrame:
        def cells(interval: datetime) -> dict[str, Any]:
            values = np.array(levels) * (1 + conditions.demand(interval) / 2)
            return others | {header: values.round(3)}

        return by_interval(day, cells)

    similar = partial(_similar_points, "StudyGroupIndex", market)
    return {
        f"transmission-loss-factors-{day}": scaled("TransmissionLossFactor", 1.8),
        f"distribution-loss-factors-{day}": scaled(
            "DistributionLossFactor", 4.1, 2.2, DSP=DSP, LossCode=["A", "B"]
        ),
        f"load-profiles-{day}": scaled(
            "ProfileKWh", 0.3, 0.9, ProfileType=["RESLOWR", "BUSLOLF"], WeatherZone="COAST"
        ),
        f"study-similar-points-{day}": by_hour(day, similar),
    }
