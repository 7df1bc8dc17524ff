"""Each way of saving a small market's files gives the figures that the clean files give."""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from postings.catalog import REPORTS
from settlement.feeds import store
from settlement.feeds.catalog import FEEDS
from settlement.feeds.intake import submit
from settlement.feeds.models import Submission
from settlement.registry.models import Meter, Participant, Resource
from tests.market import AUTUMN, DAY, INTERVAL, METERS, RESOURCES, RUN, at, export
from tests.settlement.feeds.forms import CLEAN, FORMS, interval, run

pytestmark = pytest.mark.django_db

METER = "1008901022901448240001"
START = date(2020, 2, 1)
MIDNIGHT, AFTERNOON = at(), at("14:05:12")
FIRST_PASS = at("01:15", AUTUMN)
SECOND_PASS = FIRST_PASS + timedelta(hours=1)
QUARTERS = [at(), at("23:45"), FIRST_PASS, SECOND_PASS]
FIGURES = [Decimal("0.25"), Decimal("1234.50"), Decimal("-12.00"), Decimal("1.975")]
SIZES = list(map(abs, FIGURES))


def by_quarter(figures, *names):
    return [[*interval(m), *names, figure] for m, figure in zip(QUARTERS, figures, strict=True)]


FILES = {
    "DUNS,ShortName,Name,Kind,CounterPartyDUNS": [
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
    f"{RUN},SettlementPoint,LMP": [
        [*run(MIDNIGHT), "HB_WEST", FIGURES[2]],
        [*run(AFTERNOON), "HB_WEST", FIGURES[3]],
        [*run(AFTERNOON), "NULL", FIGURES[0]],
    ],
    f"{INTERVAL},MeterName,MWh": by_quarter(FIGURES, METER),
    f"{INTERVAL},QSE,LoadZone,DSP,LoadMWh": by_quarter(SIZES, "QA", "LZ_WEST", "WIRES"),
    f"{INTERVAL},QSE,SettlementPoint,Determinant,MW": by_quarter(SIZES, "QA", "HB_WEST", "SSSK"),
}


def send(name, content):
    receipt = submit(name, content, Submission.Channel.COMMAND)
    assert receipt.refusal is None
    return receipt


def stored(feed, *fields):
    rows = store.read(FEEDS[feed], store.slices_of(FEEDS[feed], None, None))
    return [tuple(row.values()) for row in rows.select(fields).to_pylist()]


def exported(slug, *headers):
    return [",".join(row[header] for header in headers) for row in export(slug, DAY)]


@pytest.mark.parametrize("form", [CLEAN, *FORMS.values()], ids=["clean", *FORMS])
def test_every_form_gives_the_clean_files_values(form):
    for header, rows in FILES.items():
        send("its extension lies.xlsx", form.save(header.split(","), rows))

    assert exported("lmp-by-point", "SCEDTimestamp", "SettlementPoint", "LMP") == [
        "06/10/2026 00:00:00,HB_WEST,-12.00",
        "06/10/2026 14:05:12,HB_WEST,1.975",
        "06/10/2026 14:05:12,NULL,0.25",
    ]
    assert stored("bus-lmp", "sced_time", "bus", "lmp") == [
        (AFTERNOON, "0001", FIGURES[0]),
        (AFTERNOON, "NA", FIGURES[1]),
    ]
    # These feeds are protected, so no report passes them on.
    assert stored("meter-data", "interval", "meter", "mwh") == list(
        zip(QUARTERS, [METER] * 4, FIGURES, strict=True)
    )
    assert stored("load", "interval", "load_mwh") == list(zip(QUARTERS, SIZES, strict=True))
    assert stored("positions", "interval", "mw") == list(zip(QUARTERS, SIZES, strict=True))
    assert set(Participant.objects.values_list("duns", "name", "counter_party__duns")) == {
        ("010000000", "Peña Énergie, Café & Co", None),
        ("0100000002000", "Total", "010000000"),
        ("0600000003000", "Owner", None),
        ("0700000004000", "Wires", None),
    }
    facts = ("name", "nameplate_mw", "sends_telemetry", "start_date", "stop_date")
    assert list(Resource.objects.values_list(*facts)) == [
        ("NA", Decimal("9.5"), True, START, None),
        ("TOTAL", Decimal("0.25"), False, START, date(2031, 12, 30)),
    ]
    assert set(Meter.objects.values_list("name", "bus")) == {(METER, "0001"), ("1E5", "B")}


def test_files_out_of_order_and_sent_again_give_the_same_export():
    header = f"{RUN},SettlementPoint,LMP"
    midnight, *afternoon = FILES[header]
    for form, rows in [(CLEAN, afternoon), (CLEAN, [midnight]), (FORMS["XLSX"], afternoon)] * 2:
        send("lmps.csv", form.save(header.split(","), rows))
    assert exported("lmp-by-point", "LMP") == ["-12.00", "1.975", "0.25"]


@pytest.mark.parametrize("extension", ["csv", "xlsx", "xml"])
@pytest.mark.parametrize(
    ("slug", "names"),
    [("lmp-by-point", "SettlementPoint,LMP"), ("lmp-by-bus", "ElectricalBus,LMP")],
)
def test_gridposts_own_exports_load_again(client, slug, names, extension):
    """Across the days on which LMP became CappedLMP, so that the export has both."""
    moments = [at(day=date(2025, 6, 10)), FIRST_PASS, SECOND_PASS]
    rows = [
        [*run(moment), name, figure]
        for moment in moments
        for name, figure in zip(("0001", "=1+1", 'A&B, "C"', METER), FIGURES, strict=True)
    ]
    send("sent.csv", CLEAN.save(f"{RUN},{names}".split(","), rows))
    assert len(export(slug, AUTUMN)) == 8
    response = client.get(f"/api/v1/reports/{slug}/rows/?day_from=2025-06-10&format={extension}")
    again = send("export", response.getvalue()).submission
    [feed] = REPORTS[slug].inputs
    assert again.feeds == [feed.name]
    loaded = store.read(feed, again.slices.order_by("id")).select([*feed.table.key, "lmp"])
    assert {tuple(row.values()) for row in loaded.to_pylist()} == {
        (moment, row[2], row[3]) for moment in moments for row in rows[:4]
    }
