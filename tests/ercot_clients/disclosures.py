"""The methods for disclosures. Three QSEs offer, since fewer would be withheld."""

from dataclasses import replace

from tests.ercot_clients.calls import OLD, Call, picked, tiny
from tests.ercot_clients.sheets import HOUR, Sheet, hours, runs
from tests.market import AUTUMN, CHICAGO, Unit, moments

GENERATORS = [Unit(f"GEN{letter}", "GEN", f"Q{letter}", 200) for letter in "ABC"]
# gridstatus cannot process a day on which no load or no ESR offered a service.
OTHERS = [Unit("PUMP", "LR", "QA", 20), Unit("BATTERY", "ESR", "QA", 20)]
UNITS = GENERATORS + OTHERS
_HOUR, _RUN = "DeliveryDate,HourEnding,DSTFlag", "SCED Time Stamp,Repeated Hour Flag"


def night_runs(day):
    """Around the change of the clocks."""
    return runs(day)[1:4]


def each_unit(cells):
    """`cells` is given the moment's number, the unit's (1 to 3), and the unit."""
    return lambda n: [cells(n, place, unit) for place, unit in enumerate(GENERATORS, start=1)]


# Each generator offers 10 MW of Regulation Up. The last is the dearest, at $3 more than the number.
DAM_OFFERS = Sheet(
    f"{_HOUR},QSE,ID,AS Type,Resource Name,Blocks,Block Indicator,Multi-Hour Block,Award MW",
    hours,
    lambda n: [
        *(
            (unit.qse, "1", "REGUP", unit.name, f"10@{n + p}", "V", "N", p + n / 4)
            for p, unit in enumerate(GENERATORS, start=1)
        ),
        *((unit.qse, unit.name, "NSPIN", unit.name, "5@9", "V", "N", 0) for unit in OTHERS),
    ],
)
SELF_ARRANGED = Sheet(
    f"{_HOUR},QSE,AS Type,Self-Arranged MW",
    hours,
    each_unit(lambda n, p, unit: (unit.qse, "REGUP", p + n)),
)
DAM_RESOURCES = Sheet(
    f"{_HOUR},Resource Name,Resource Type,Resource Status,HSL,LSL,Curve,Awarded Quantity",
    hours,
    each_unit(lambda n, p, unit: (unit.name, "CCGT90", "ON", 200, 0, "0@10 200@30", 50 * p + n)),
)
SCED_OFFERS = Sheet(
    f"{_RUN},Resource Name,AS Type,Submitted Offer,Extended Offer,Proxy Extension,Award MW,MCPC",
    night_runs,
    each_unit(lambda n, p, unit: (unit.name, "REGUP", *[f"10@{n + p}"] * 2, "N", 5, n + 3)),
)
SCED_RESOURCES = Sheet(
    f"{_RUN},Resource Name,Resource Type,Telemetered Resource Status,HSL,LSL,Base Point,"
    "Telemetered Net Output,LMP,Submitted Curve,SCED1 Curve,SCED2 Curve,Proxy Extension",
    night_runs,
    each_unit(
        lambda n, p, u: (
            u.name,
            "CCGT90",
            "ON",
            200,
            0,
            50 * p + n,
            49,
            20,
            *["0@10 200@30"] * 3,
            "N",
        )
    ),
)
METERED = Sheet(
    "Interval Time,Repeated Hour Flag,Interval Number,Resource Code,Interval Value",
    moments,
    lambda n: [(n + 1, "GENA", 12.25 + n)],
)
SHEETS = [DAM_OFFERS, SELF_ARRANGED, DAM_RESOURCES, SCED_OFFERS, SCED_RESOURCES, METERED]


def rows_of(times, row):
    return Sheet("", times, lambda n: [row(n)]).rows


def by_its_number(rows):
    """gridstatus takes the long day's hours 3 to 25 for hours of the clock: one too late."""

    def moved(moment, day):
        return moment + HOUR * (day == AUTUMN and moment >= hours(day)[2])

    return lambda day: [(moved(moment, day), *rest) for moment, *rest in rows(day)]


def both(method, rows, columns, **options):
    return [
        Call(client, method, rows, columns, days_later=OLD, **options)
        for client in ("Ercot", "ErcotAPI")
    ]


def numbered(figures):
    """As tinyercot gives a disclosure's hours: the long day's are counted."""

    def rows(day):
        numbers = [max(n + 1, h.astimezone(CHICAGO).hour + 1) for n, h in enumerate(hours(day))]
        return [[str(day), hour, *row] for n, hour in enumerate(numbers) for row in figures(n)]

    return rows


def calls():
    def curve(n):
        return [[0, n + 1], [10, n + 1], [20, n + 2], [30, n + 3]]

    repeats = {AUTUMN: "AmbiguousTimeError"}
    offer = "QSE,Resource Name,AS Type,Offered Price,Total Offered Quantity"
    for market, times, time, fails in [
        ("dam", hours, "Interval Start", {}),
        ("sced", night_runs, "SCED Timestamp", repeats),
    ]:
        dearest = rows_of(times, lambda n: ("QC", "GENC", "REGUP", n + 3, 10))
        method = f"get_highest_price_as_offer_selected_{market}"
        yield Call("Ercot", method, dearest, f"{time},{offer}", fails=fails)

    unsold = ("NSPIN", None, None, [[0, 9], [10, 9]])
    yield from both(
        "get_as_reports_dam",
        Sheet("", hours, lambda n: [unsold, ("REGUP", 6 + 0.75 * n, 6 + 3 * n, curve(n))]).rows,
        "Interval Start,AS Type,Cleared,Self Arranged,Offer Curve",
    )
    curves = rows_of(night_runs, lambda n: ("REGUP", curve(n)))
    yield from both(
        "get_as_reports_sced", curves, "SCED Timestamp,AS Type,Offer Curve", fails=repeats
    )
    for name, figures in [
        ("_2d_cleared_dam_as_regup", lambda n: [[6 + 0.75 * n]]),
        ("_2d_self_arranged_as_regup", lambda n: [[6 + 3 * n]]),
        ("_2d_agg_as_offers_regup", curve),
    ]:
        [call] = tiny(f"np3_911_er.{name}", None, "deliveryDate")
        yield Call("tinyercot", call.method, numbered(figures), arguments=call.arguments)

    yield from both(
        "get_60_day_sced_disclosure",
        picked(SCED_RESOURCES.rows, 1, 6),
        "SCED Timestamp,Resource Name,Base Point",
        part="sced_gen_resource",
    )
    yield from both(
        "get_60_day_sced_disclosure",
        picked(METERED.rows, 3),
        "Interval Start,Interval Value",
        part="sced_smne",
    )
    [call] = tiny("np3_965_er._60_sced_smne_gen_res", METERED, "intervalTime")
    yield replace(call, expected=lambda day: [[r[0], *r[2:]] for r in call.expected(day)])
    yield from both(
        "get_60_day_dam_disclosure",
        by_its_number(picked(DAM_RESOURCES.rows, 1, 7)),
        "Interval Start,Resource Name,Awarded Quantity",
        part="dam_gen_resource",
    )
