"""A small market's files, with names and figures that a careless reader would change."""

from datetime import date, timedelta
from decimal import Decimal

from tests.market import AUTUMN, COMPANIES, INTERVAL, LMPS, METERS, RESOURCES, RUN, at
from tests.settlement.feeds.forms import interval, run

METER = "1008901022901448240001"
START = date(2020, 2, 1)
MIDNIGHT = at()
AFTERNOON = at("14:05:12")
FIRST_PASS = at("01:15", AUTUMN)
SECOND_PASS = FIRST_PASS + timedelta(hours=1)
QUARTERS = [at(), at("23:45"), FIRST_PASS, SECOND_PASS]
FIGURES = [Decimal("0.25"), Decimal("1234.50"), Decimal("-12.00"), Decimal("1.975")]
SIZES = list(map(abs, FIGURES))


def by_quarter(figures, *names):
    return [[*interval(m), *names, figure] for m, figure in zip(QUARTERS, figures, strict=True)]


FILES = {
    COMPANIES: [
        ["010000000", "CPA", "Peña Énergie, Café & Co", "CP", None],
        ["0100000002000", "QA", "Total", "QSE", "010000000"],
        ["0600000003000", "OWNER", "Owner", "RE", None],
        ["0700000004000", "WIRES", "Wires", "DSP", None],
    ],
    RESOURCES: [
        [name, "SODG", name, "QA", "OWNER", mw, None, "LZ_WEST", "NODAL", sends, START, stop]
        for name, mw, sends, stop in [
            ("NA", Decimal("9.5"), True, None),
            ("TOTAL", Decimal("0.25"), False, date(2031, 12, 30)),
        ]
    ],
    METERS: [[METER, "NA", "0001", "NET", START, None], ["1E5", "TOTAL", "B", "NET", START, None]],
    f"{RUN},ElectricalBus,LMP": [
        [*run(AFTERNOON), "0001", FIGURES[0]],
        [*run(AFTERNOON), "NA", FIGURES[1]],
    ],
    LMPS: [
        [*run(MIDNIGHT), "HB_WEST", FIGURES[2]],
        [*run(AFTERNOON), "HB_WEST", FIGURES[3]],
        [*run(AFTERNOON), "NULL", FIGURES[0]],
    ],
    f"{INTERVAL},MeterName,MWh": by_quarter(FIGURES, METER),
    f"{INTERVAL},QSE,LoadZone,DSP,LoadMWh": by_quarter(SIZES, "QA", "LZ_WEST", "WIRES"),
    f"{INTERVAL},QSE,SettlementPoint,Determinant,MW": by_quarter(SIZES, "QA", "HB_WEST", "SSSK"),
}
