"""What goes in: ERCOT's files for both clock-change days, with other figures in every hour."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta

from tests.market import CHICAGO, at, moments, text

HOUR, RUN_DELAY = timedelta(hours=1), timedelta(seconds=12)
ERROR = 75
"""By how much the third hour's prices are too high, until they are corrected."""
SERVICES = ("ECRS", "NSPIN", "REGDN", "REGUP", "RRS")


def stamp(moment):
    return f"{moment.astimezone(CHICAGO):%m/%d/%Y %H:%M:%S}"


def flag(moment):
    return "NY"[moment.astimezone(CHICAGO).fold]


def time_cells(moment):
    """Every way that a file spells the moment, or another that follows from it."""
    local, end = moment.astimezone(CHICAGO), moment + timedelta(minutes=15)
    projected = moment - RUN_DELAY + timedelta(minutes=5)
    return {
        **dict.fromkeys(("SCEDTimestamp", "SCEDTimeStamp", "RTDTimestamp"), stamp(moment)),
        "SCED Time Stamp": stamp(moment),
        "Interval Time": stamp(end - timedelta(seconds=1)),
        **dict.fromkeys(("RepeatedHourFlag", "Repeated Hour Flag", "DSTFlag"), flag(moment)),
        **dict.fromkeys(("DeliveryDate", "OperDay"), f"{local:%m/%d/%Y}"),
        "HourEnding": f"{local.hour + 1:02}:00",
        "DeliveryHour": local.hour + 1,
        "DeliveryInterval": local.minute // 15 + 1,
        "DeliveryTime": stamp(moment + HOUR),
        "IntervalEnding": stamp(projected),
        "IntervalRepeatedHourFlag": flag(projected),
        "IssueTime": stamp(at("00:30", local.date())),
        "TimeEnding": f"{end.astimezone(CHICAGO):%H:%M}",
    }


def hours(day):
    return moments(day, 60)


def runs(day):
    return [hour + RUN_DELAY for hour in hours(day)]


@dataclass(frozen=True)
class Sheet:
    header: str
    times: Callable
    figures: Callable
    """From a moment's number in its day, the rows' other cells."""
    otherwise: Callable = lambda moment: {}
    """The time cells that it spells in its own way."""

    def rows(self, day):
        numbered = enumerate(self.times(day))
        return [(moment, *row) for number, moment in numbered for row in self.figures(number)]

    def cells(self, row):
        times, others = time_cells(row[0]) | self.otherwise(row[0]), iter(row[1:])
        return {
            name: times[name] if name in times else next(others) for name in self.header.split(",")
        }

    def first_file(self, day):
        rows = self.rows(day)
        if self in CORRECTED:
            wrong = self.in_third_hour(day)
            rows = [(*row[:-1], row[-1] + ERROR) if row in wrong else row for row in rows]
        if self.times is runs:  # The days on either side have a run too, which must not show.
            first, count = rows[0][0], len(runs(day))
            rows += [(first + HOUR * n, *row) for n in (-1, count) for row in self.figures(n)]
        return self._file(rows)

    def corrections(self, day):
        return self._file(self.in_third_hour(day))

    def in_third_hour(self, day):
        """In spring that is the hour after the gap, and in autumn the repeated one."""
        start = hours(day)[2]
        return [row for row in self.rows(day) if start <= row[0] < start + HOUR]

    def _file(self, rows):
        return text(self.header, [",".join(map(str, self.cells(row).values())) for row in rows])


def series(count):
    return lambda n: [tuple(100 * place + n + 0.25 for place in range(1, count + 1))]


_RUN, _HOUR = "SCEDTimestamp,RepeatedHourFlag", "DeliveryDate,HourEnding"
_LINE = "FromStation,ToStation,FromStationkV,ToStationkV"

POINT_LMPS = Sheet(
    f"{_RUN},SettlementPoint,LMP",
    runs,
    lambda n: [("HB_WEST", 100.25 + 75 * n), ("WIND_RN", -20.5 + 75 * n)],
)
BUS_LMPS = Sheet(f"{_RUN},ElectricalBus,LMP", runs, lambda n: [("SOLAR_BUS", 200.75 + 75 * n)])
ADDERS = Sheet(f"{_RUN},SystemLambda,RTRDPA", runs, lambda n: [(30.5 + n, 0.75 * (n + 1))])
LAMBDAS = Sheet(
    "SCEDTimeStamp,RepeatedHourFlag,CappedSystemLambda,UncappedSystemLambda", runs, series(2)
)
PROJECTED_LMPS = Sheet(
    "RTDTimestamp,RepeatedHourFlag,IntervalId,IntervalEnding,IntervalRepeatedHourFlag,"
    "SettlementPoint,SettlementPointType,LMP",
    runs,
    lambda n: [(1, "HB_WEST", "HU", 40.5 + n)],
)
SCED_SHADOW_PRICES = Sheet(
    "SCEDTimeStamp,RepeatedHourFlag,ConstraintID,ConstraintName,ContingencyName,ShadowPrice,"
    f"MaxShadowPrice,Limit,Value,ViolatedMW,{_LINE},CCTStatus",
    runs,
    lambda n: [(1, "LINE", "STORM", 7.5 + n, 3500, 90.5, 91, 0.5, "A", "B", 138, 345, "COMP")],
)
WEATHER_ZONES = Sheet(
    "OperDay,HourEnding,COAST,EAST,FAR_WEST,NORTH,NORTH_C,SOUTHERN,SOUTH_C,WEST,TOTAL,DSTFlag",
    hours,
    series(9),
)
FORECAST_ZONES = Sheet(
    "OperDay,HourEnding,NORTH,SOUTH,WEST,HOUSTON,TOTAL,DSTFlag", hours, series(5)
)
FORECASTS = Sheet(
    f"IssueTime,{_HOUR},Coast,East,FarWest,North,NorthCentral,SouthCentral,Southern,West,"
    "SystemTotal,Model,InUseFlag,DSTFlag",
    hours,
    lambda n: [(*series(9)(n)[0], "A3", "Y")],
    lambda moment: {"HourEnding": time_cells(moment)["HourEnding"].removeprefix("0")},
)
DAM_PRICES = Sheet(
    f"{_HOUR},SettlementPoint,SettlementPointPrice,DSTFlag",
    hours,
    lambda n: [("HB_WEST", 20.25 + n), ("WIND_RN", -3.5 - n)],
)
DAM_BUS_LMPS = Sheet(f"{_HOUR},BusName,LMP,DSTFlag", hours, lambda n: [("SOLAR_BUS", 21.5 + n)])
DAM_MCPCS = Sheet(
    f"{_HOUR},AncillaryType,MCPC,DSTFlag",
    hours,
    lambda n: zip(SERVICES, *series(5)(n), strict=True),
)
DAM_LAMBDAS = Sheet(f"{_HOUR},SystemLambda,DSTFlag", hours, series(1))
DAM_SHADOW_PRICES = Sheet(
    f"{_HOUR},ConstraintID,ConstraintName,ContingencyName,ConstraintLimit,ConstraintValue,"
    f"ViolationAmount,ShadowPrice,{_LINE},DeliveryTime,DSTFlag",
    hours,
    lambda n: [(2, "LINE", "STORM", 90, 91, 1, 8.25 + n, "A", "B", 138, 345)],
)


SCED_MCPCS = Sheet(f"{_RUN},ASType,MCPC", lambda day: runs(day)[1:4], lambda n: [("RRS", 4.5 + n)])
INTERVAL_MCPCS = Sheet(
    "DeliveryDate,DeliveryHour,DeliveryInterval,ASType,MCPC,DSTFlag",
    lambda day: moments(day)[7:13],
    lambda n: [("RRS", 5.5 + n)],
)
CORRECTED = [POINT_LMPS, BUS_LMPS, DAM_PRICES, DAM_BUS_LMPS, DAM_MCPCS, SCED_MCPCS, INTERVAL_MCPCS]


def _by_its_end(moment):
    end = time_cells(moment + timedelta(minutes=15))
    return {name: end[name] for name in ("DeliveryDate", "DSTFlag")}


DEMAND = Sheet("DeliveryDate,TimeEnding,Demand,DSTFlag", moments, series(1), _by_its_end)

BUS_MAP = text(
    "ELECTRICAL_BUS,NODE_NAME,PSSE_BUS_NAME,VOLTAGE_LEVEL,SUBSTATION,SETTLEMENT_LOAD_ZONE,"
    "RESOURCE_NODE,HUB_BUS_NAME,HUB,PSSE_BUS_NUMBER",
    ["SOLAR_BUS,N1,P1,138,STATION,LZ_WEST,WIND_RN,HUBBUS,WEST,7001"],
)

SHEETS = [sheet for sheet in list(globals().values()) if isinstance(sheet, Sheet)]


def _priced(lmps, quarter):
    """An hour's first interval has 12 s of the run before: 75.75 less, which weighs 1.01."""
    n, less = quarter // 4, 0 if quarter % 4 else 1.01
    [(_, adder)] = ADDERS.figures(n)
    return [round(lmp + adder - less, 2) for _, lmp in lmps.figures(n)]


# Not sent: Gridpost works these out.
POINT_PRICES = Sheet(
    "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointType,"
    "SettlementPointPrice,DSTFlag",
    moments,
    lambda n: zip(("HB_WEST", "WIND_RN"), ("HU", "RN"), _priced(POINT_LMPS, n), strict=True),
)
SOG_PRICES = Sheet("", moments, lambda n: [("SODG", "SOLAR", "SOLAR_NET", *_priced(BUS_LMPS, n))])
