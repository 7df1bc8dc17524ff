"""Each method of the clients, and what it must give back for a day."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import timedelta

from tests.ercot_clients import sheets
from tests.market import CHICAGO, at

# How many days later the client thinks it is. gridstatus picks its route by that.
PAGE, RECENT, OLD = 1, 4, 100


@dataclass(frozen=True)
class Call:
    client: str
    method: str
    expected: Callable
    """The rows for a day, in any order."""
    columns: str = ""
    arguments: Callable = lambda day: {"date": str(day)}
    days_later: int = RECENT
    narrowed: Callable = lambda rows, day: rows
    """For a method that gives more than was asked for: the part to compare."""
    part: str = ""
    """Which frame, of a method that gives several."""
    fails: dict = field(default_factory=dict)
    """By day, the error of a bug in the client."""

    @property
    def name(self):
        route = {PAGE: "yesterday", OLD: "old"}.get(self.days_later)
        return "-".join(filter(None, (self.client, self.method, self.part, route)))

    def for_driver(self, day):
        return {
            "client": self.client,
            "method": self.method,
            "arguments": self.arguments(day),
            "columns": self.columns.split(","),
            "part": self.part,
            "now": at("12:00", day + timedelta(days=self.days_later)).isoformat(),
        }


def picked(rows, *places):
    return lambda day: [[row[place] for place in (0, *places)] for row in rows(day)]


def mis(method, expected, columns, **options):
    return [Call("Ercot", method, expected, columns, **options)]


def archive(method, expected, columns, **options):
    return [Call("ErcotAPI", method, expected, columns, days_later=OLD, **options)]


def api(method, expected, columns, by_rows=None):
    """A method that asks for rows, or for the archive if the day is old."""
    return [
        Call("ErcotAPI", method, by_rows or expected, columns),
        *archive(method, expected, columns),
    ]


def tiny(method, sheet, time, ending="_iter", columns=None):
    """tinyercot gives the file's own cells, typed."""

    def expected(day):
        return [
            [typed(cell) for cell in sheet.cells(row).values()][:columns] for row in sheet.rows(day)
        ]

    def arguments(day):
        ends = (" 00:00:00", " 23:59:59") if time.endswith(("stamp", "Time")) else ("", "")
        return {f"{time}From": f"{day}{ends[0]}", f"{time}To": f"{day}{ends[1]}"}

    return [Call("tinyercot", method + ending, expected, arguments=arguments)]


def typed(cell):
    if found := re.fullmatch(r"(\d\d)/(\d\d)/(\d{4})(.*)", str(cell)):
        return "{2}-{0}-{1}{3}".format(*found.groups()).replace(" ", "T")
    return {"Y": True, "N": False}.get(cell, cell)


def in_standard_time(rows):
    """gridstatus compares a row's flag with "N", so ERCOT's booleans all count as repeated."""

    def moved(moment):
        local = moment.astimezone(CHICAGO)
        return moment + (
            local.utcoffset() - min(local.utcoffset(), local.replace(fold=1).utcoffset())
        )

    return lambda day: [(moved(moment), *rest) for moment, *rest in rows(day)]


def on(**others):
    return lambda day: {"date": str(day), **others}


def whole_day(day):
    return {"date": str(day), "end": str(day + timedelta(days=1))}


def an_hour_later(day):
    """For files that are posted after their hour."""
    return {name: f"{value} 00:59" for name, value in whole_day(day).items()}


def real_time():
    point, columns = sheets.POINT_LMPS.rows, "SCED Timestamp,Location,LMP"
    yield from mis("get_lmp_by_settlement_point", point, columns)
    yield from api("get_lmp_by_settlement_point", point, columns, in_standard_time(point))
    yield from tiny("np6_788_cd.lmp_node_zone_hub", sheets.POINT_LMPS, "SCEDTimestamp")
    yield from tiny(
        "np6_788_cd.lmp_node_zone_hub", sheets.POINT_LMPS, "SCEDTimestamp", "_iter_async"
    )

    bus = sheets.BUS_LMPS.rows
    yield from mis("get_lmp_by_bus", bus, columns, arguments=whole_day)
    yield Call("ErcotAPI", "get_lmp_by_bus", in_standard_time(bus), columns, whole_day)
    yield from archive("get_lmp_by_bus", bus, columns)
    yield from tiny("np6_787_cd.lmp_electrical_bus", sheets.BUS_LMPS, "SCEDTimestamp")

    prices, columns = picked(sheets.POINT_PRICES.rows, 1, 3), "Interval Start,Location,SPP"
    yield from mis("get_spp", prices, columns, arguments=on(market="REAL_TIME_15_MIN"))
    yield from archive("get_spp_real_time_15_min", prices, columns)
    yield from tiny("np6_905_cd.spp_node_zone_hub", sheets.POINT_PRICES, "deliveryDate")

    yield from mis(
        "get_real_time_adders", sheets.ADDERS.rows, "SCED Timestamp,System Lambda,RTRDPA"
    )
    lambdas = picked(sheets.LAMBDAS.rows, 1)
    yield from mis("get_sced_system_lambda", lambdas, "SCED Timestamp,System Lambda")
    yield from tiny("np6_322_cd.sced_system_lambda", sheets.LAMBDAS, "SCEDTimestamp", columns=3)

    projected, columns = picked(sheets.PROJECTED_LMPS.rows, 2, 4), "RTD Timestamp,Location,LMP"
    for route in (mis, archive):
        yield from route("get_indicative_lmp_by_settlement_point", projected, columns)
    yield from tiny("np6_970_cd.rtd_lmp_node_zone_hub", sheets.PROJECTED_LMPS, "RTDTimestamp")

    shadow = picked(sheets.SCED_SHADOW_PRICES.rows, 2, 4, 6)
    columns = "SCED Timestamp,Constraint Name,Shadow Price,Limit"
    yield Call("ErcotAPI", "get_shadow_prices_sced", in_standard_time(shadow), columns)
    yield from archive("get_shadow_prices_sced", shadow, columns, arguments=an_hour_later)
    yield from tiny(
        "np6_86_cd.shdw_prices_bnd_trns_const", sheets.SCED_SHADOW_PRICES, "SCEDTimestamp"
    )

    yield from mis(
        "get_settlement_points_electrical_bus_mapping",
        lambda day: [("SOLAR_BUS", 138, "LZ_WEST", "WIND_RN", 7001)],
        "Electrical Bus,Voltage Level,Settlement Load Zone,Resource Node,PSSE Bus Number",
        narrowed=lambda rows, day: [row for row in rows if row[0] == "SOLAR_BUS"],
    )


def load():
    weather = "Interval Start,Coast,East,Far West,North,North Central,{},West,System Total"
    for kind, sheet, columns, route in [
        (
            "weather",
            sheets.WEATHER_ZONES,
            weather.format("Southern,South Central"),
            "345_cd.act_sys_load_by_wzn",
        ),
        (
            "forecast",
            sheets.FORECAST_ZONES,
            "Interval Start,NORTH,SOUTH,WEST,HOUSTON,TOTAL",
            "346_cd.act_sys_load_by_fzn",
        ),
    ]:
        method = f"get_load_by_{kind}_zone"
        yield from mis(method, sheet.rows, columns)
        yield from mis(method, sheet.rows, columns, days_later=PAGE)
        yield from api(method, sheet.rows, columns)
        yield from tiny(f"np6_{route}", sheet, "operatingDay")

    forecasts = picked(sheets.FORECASTS.rows, *range(1, 11))
    columns = weather.format("South Central,Southern") + ",Model"
    for route in (mis, archive):
        yield from route("get_load_forecast_by_model", forecasts, columns)
    yield from tiny("np3_565_cd.lf_by_model_weather_zone", sheets.FORECASTS, "deliveryDate")

    demand = sheets.DEMAND.rows
    yield from mis(
        "get_system_wide_actual_load", demand, "Interval Start,Demand", arguments=whole_day
    )


def day_ahead():
    prices, columns = sheets.DAM_PRICES.rows, "Interval Start,Location,SPP"
    yield from mis("get_spp", prices, columns, arguments=on(market="DAY_AHEAD_HOURLY"))
    yield from archive("get_spp_day_ahead_hourly", prices, columns)
    yield from tiny("np4_190_cd.dam_stlmnt_pnt_prices", sheets.DAM_PRICES, "deliveryDate")
    yield from tiny("np4_183_cd.dam_hourly_lmp", sheets.DAM_BUS_LMPS, "deliveryDate")

    by_hour = sheets.Sheet("", sheets.hours, sheets.series(5)).rows
    services = (
        "Interval Start,ERCOT Contingency Reserve Service,Non-Spinning Reserves,Regulation Down,"
        "Regulation Up,Responsive Reserves"
    )
    shadow = picked(sheets.DAM_SHADOW_PRICES.rows, 2, 4, 7)
    for route in (mis, api):
        yield from route("get_as_prices", by_hour, services)
        yield from route("get_mcpc_dam", sheets.DAM_MCPCS.rows, "Interval Start,AS Type,MCPC")
        columns = "Interval Start,Constraint Name,Constraint Limit,Shadow Price"
        yield from route("get_shadow_prices_dam", shadow, columns)
    yield from mis("get_dam_system_lambda", sheets.DAM_LAMBDAS.rows, "Interval Start,System Lambda")
    yield from tiny("np4_188_cd.dam_clear_price_for_cap", sheets.DAM_MCPCS, "deliveryDate")
    yield from tiny("np4_191_cd.dam_shadow_prices", sheets.DAM_SHADOW_PRICES, "deliveryDate")
    yield from tiny("np4_523_cd.dam_system_lambda", sheets.DAM_LAMBDAS, "deliveryDate")
