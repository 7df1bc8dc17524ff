"""What the made-up control room sends: load, forecasts, constraints and outages."""

from collections.abc import Callable
from datetime import date, datetime, timedelta
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from portal.demo import conditions
from portal.demo.files import (
    by_hour,
    by_moment,
    days_reaching,
    every,
    hour_cells,
    moment_cells,
    recent,
    stacked,
)
from portal.demo.market import Market
from portal.demo.upstream import sced
from settlement.market import clock

_HISTORY = timedelta(hours=12)
_ACTUALS_HOUR = 4
_FORECAST_HOURS = 48
_MODELS = {"A3": 0.98, "E": 1.0, "M": 1.03}
_WEATHER_SHARES = (0.27, 0.04, 0.11, 0.03, 0.29, 0.07, 0.16, 0.03)
_WEATHER_ZONES = "COAST EAST FAR_WEST NORTH NORTH_C SOUTHERN SOUTH_C WEST"
_FORECAST_HEADERS = "Coast East FarWest North NorthCentral Southern SouthCentral West"
_VALLEY_SHARE = 0.04


def arrivals(market: Market, start: datetime, end: datetime) -> dict[str, pd.DataFrame]:
    frames = {}
    for morning in days_reaching(_ACTUALS_HOUR, start, end):
        day = morning - clock.DAY
        frames[f"load-by-weather-zone-{day}"] = by_hour(day, _weather_zones, "OperDay")
        frames[f"load-by-forecast-zone-{day}"] = by_hour(day, _forecast_zones, "OperDay")
        frames[f"load-by-study-area-{day}"] = by_hour(day, _valley, "OperatingDay")
        frames[f"load-distribution-factors-{morning}"] = _distribution_factors(market, morning)
    if hours := every(clock.HOUR, recent("rmr-deployments", start, _HISTORY), end):
        past = [hour - clock.HOUR for hour in hours]
        frames |= {
            "load-forecast-by-model": _forecast(hours, _weather_forecast),
            "load-forecast-by-study-area": _forecast(hours, _valley),
            "transmission-outages": stacked(hours, _outages),
            "system-conditions": stacked(hours, _conditions),
            "rmr-deployments": stacked(past, lambda hour: hour_cells(hour) | {"RMRDeployed": 0}),
            "system-demand": stacked(clock.intervals_between(past[0], hours[-1]), _demand),
            "sced-shadow-prices": shadow_prices(past[0], hours[-1]),
        }
    return frames


def shadow_prices(start: datetime, end: datetime) -> pd.DataFrame:
    return by_moment(sced.run_times(start, end), _constraints)


def _shared(load: Any, headers: str, shares: tuple[float, ...], total: str) -> dict[str, Any]:
    parts = [np.round(load * share, 2) for share in shares]
    return dict(zip(headers.split(), parts, strict=True)) | {total: np.round(sum(parts), 2)}


def _weather_zones(hour: datetime) -> dict[str, Any]:
    return _shared(conditions.system_load_mw(hour), _WEATHER_ZONES, _WEATHER_SHARES, "TOTAL")


def _forecast_zones(hour: datetime) -> dict[str, Any]:
    shares = (0.34, 0.25, 0.15, 0.26)
    return _shared(conditions.system_load_mw(hour), "NORTH SOUTH WEST HOUSTON", shares, "TOTAL")


def _valley(hour: datetime, bias: Any = 1) -> dict[str, Any]:
    return {"Valley": np.round(conditions.system_load_mw(hour) * bias * _VALLEY_SHARE, 2)}


def _weather_forecast(hour: datetime, bias: np.ndarray) -> dict[str, Any]:
    load = conditions.system_load_mw(hour) * bias
    zones = _shared(load, _FORECAST_HEADERS, _WEATHER_SHARES, "SystemTotal")
    return zones | {"InUseFlag": np.where(bias == 1, "Y", "N")}


def _issued(moment: datetime) -> dict[str, Any]:
    return moment_cells(moment, "IssueTime", "IssueRepeatedHourFlag")


def _forecast(issues: list[datetime], loads: Callable[..., dict[str, Any]]) -> pd.DataFrame:
    def cells(key: tuple[datetime, datetime]) -> dict[str, Any]:
        issue, hour = key
        bias = np.array(list(_MODELS.values()))
        return _issued(issue) | hour_cells(hour) | loads(hour, bias) | {"Model": list(_MODELS)}

    return stacked(
        [(at, at + clock.HOUR * n) for at in issues for n in range(_FORECAST_HOURS)], cells
    )


def _demand(interval: datetime) -> dict[str, Any]:
    end = interval + clock.INTERVAL
    return {
        "DeliveryDate": f"{clock.operating_day(end):%m/%d/%Y}",
        "TimeEnding": f"{end.astimezone(clock.CENTRAL):%H:%M}",
        "Demand": round(conditions.system_load_mw(interval), 2),
        "DSTFlag": "NY"[clock.is_repeated(end)],
    }


def _constraints(run: datetime) -> dict[str, Any]:
    prices = np.array(list(conditions.constraint_prices(run).values()))
    flow = np.where(prices > 0, 400, 370)
    return {
        "ConstraintID": [1, 2],
        "ConstraintName": list(conditions.constraint_prices(run)),
        "ContingencyName": "BASE CASE",
        "ShadowPrice": prices,
        "MaxShadowPrice": 5251,
        "Limit": 400,
        "Value": flow,
        "ViolatedMW": flow - 400,
        "FromStation": ["SUB_00003", "SUB_00001"],
        "ToStation": ["SUB_00001", "SUB_00000"],
        "FromStationkV": 345,
        "ToStationkV": 345,
        "CCTStatus": "COMP",
    }


def _tomorrow(issue: datetime, first_hour: int, last_hour: int) -> dict[str, Any]:
    at = partial(clock.central_time, clock.operating_day(issue) + clock.DAY)
    return {
        **_issued(issue),
        **moment_cells(at(first_hour), "StartTime", "StartRepeatedHourFlag"),
        **moment_cells(at(last_hour), "EndTime", "EndRepeatedHourFlag"),
    }


def _outages(issue: datetime) -> dict[str, Any]:
    return _tomorrow(issue, 8, 16) | {
        "OutageIdentifier": f"OT{clock.operating_day(issue):%y%j}",
        "EquipmentName": "SUB_00003 TO SUB_00007",
        "EquipmentType": "LINE",
        "OutageType": "Planned",
        "OutageStatus": "Approved",
    }


def _conditions(issue: datetime) -> dict[str, Any]:
    return _tomorrow(issue, 14, 20) | {"Condition": "High wind", "Region": "Far West"}


def _distribution_factors(market: Market, day: date) -> pd.DataFrame:
    loads = market.buses.iloc[-10:]
    factors = (loads["exposure"] / loads["exposure"].sum()).round(6)

    def cells(hour: datetime) -> dict[str, Any]:
        return _issued(clock.central_time(day, _ACTUALS_HOUR)) | {
            "SubStation": loads["bus"].str.replace("BUS", "SUB"),
            "LoadID": loads["bus"].str.replace("BUS", "LD"),
            "DistributionFactor": factors,
            "PrivateUseNetwork": [*"YNNNNNNNNN"],
        }

    return by_hour(day + clock.DAY, cells, "LdfDate").rename(columns={"HourEnding": "LdfHour"})
