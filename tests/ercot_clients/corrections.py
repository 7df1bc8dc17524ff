"""The methods for price corrections. The third hour's prices first went in too high."""

from datetime import datetime

from tests.ercot_clients import sheets
from tests.ercot_clients.calls import Call, tiny, typed
from tests.market import CHICAGO

# Of the third hour's run, the day's ninth interval has 888 s, and its thirteenth 12 s.
_ERRORS = {8: 74, 9: 75, 10: 75, 11: 75, 12: 1}
_DAY_AHEAD, _INTERVAL = "DeliveryDate,DeliveryHour", "DeliveryDate,DeliveryHour,DeliveryInterval"


def passed_on(sheet):
    """Each row has its price before, and then after."""
    return lambda day: [(*r[:-1], r[-1] + sheets.ERROR, r[-1]) for r in sheet.in_third_hour(day)]


def worked_out(sheet):
    return lambda day: [
        (sheet.times(day)[n], *names, round(price + error, 2), price)
        for n, error in _ERRORS.items()
        for *names, price in sheet.figures(n)
    ]


def of_the_day(rows, day):
    """gridstatus takes no day, and gives every correction that is listed."""
    return [r for r in rows if datetime.fromisoformat(r[0]).astimezone(CHICAGO).date() == day]


def by_gridstatus(method, rows, names, figure, **arguments):
    time = "SCED Timestamp" if "lmp" in method or "sced" in method else "Interval Start"
    columns = f"{time},{names},{figure} Original,{figure} Corrected"
    return Call("Ercot", method, rows, columns, lambda day: arguments, narrowed=of_the_day)


def by_tinyercot(method, rows, times):
    def expected(day):
        return [
            [*(typed(cells[name]) for name in times.split(",")), *rest, typed(cells["DSTFlag"])]
            for moment, *rest in rows(day)
            for cells in [sheets.time_cells(moment)]
        ]

    def without_its_time(rows, day):
        return [[*row[:-2], row[-1]] for row in rows]

    [call] = tiny(method, None, "SCEDTimestamp" if "SCED" in times else "deliveryDate")
    return Call("tinyercot", call.method, expected, "", call.arguments, narrowed=without_its_time)


def calls():
    dam_prices, dam_mcpcs = passed_on(sheets.DAM_PRICES), passed_on(sheets.DAM_MCPCS)
    points, buses = passed_on(sheets.POINT_LMPS), passed_on(sheets.BUS_LMPS)
    prices, sog_prices = worked_out(sheets.POINT_PRICES), worked_out(sheets.SOG_PRICES)

    def without_type(day):
        return [(moment, point, *pair) for moment, point, _, *pair in prices(day)]

    yield by_gridstatus(
        "get_dam_price_corrections", dam_prices, "Location", "SPP", dam_type="DAM_SPP"
    )
    yield by_gridstatus(
        "get_rtm_price_corrections", without_type, "Location", "SPP", rtm_type="RTM_SPP"
    )
    for kind, rows, names, figure in [
        ("mcpc_dam", dam_mcpcs, "AS Type", "MCPC"),
        ("lmp_by_settlement_point", points, "Location", "LMP"),
        ("lmp_by_bus", buses, "Location", "LMP"),
        ("mcpc_sced", passed_on(sheets.SCED_MCPCS), "AS Type", "MCPC"),
        ("mcpc_spp_real_time", passed_on(sheets.INTERVAL_MCPCS), "AS Type", "MCPC"),
        ("sog_price_real_time", sog_prices, "Resource Type,Resource Name,Meter Name", "Price"),
    ]:
        yield by_gridstatus(f"get_{kind}_price_corrections", rows, names, figure)
    for method, rows, times in [
        ("np4_196_m.dam_price_corrections_spp", dam_prices, _DAY_AHEAD),
        ("np4_196_m.dam_price_corrections_mcpc", dam_mcpcs, _DAY_AHEAD),
        ("np4_196_m.dam_price_corrections_eblmp", passed_on(sheets.DAM_BUS_LMPS), _DAY_AHEAD),
        ("np4_197_m.rtm_price_corrections_spp", prices, _INTERVAL),
        ("np4_197_m.rtm_price_corrections_sogprice", sog_prices, _INTERVAL),
        ("np4_197_m.rtm_price_corrections_splmp", points, "SCEDTimestamp"),
        ("np4_197_m.rtm_price_corrections_eblmp", buses, "SCEDTimestamp"),
    ]:
        yield by_tinyercot(method, rows, times)
