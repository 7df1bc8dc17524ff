"""Changes that come before the day's prices are final."""

from datetime import date

import pytest
import time_machine

from postings.corrections.models import Correction
from postings.models import Posting
from tests.days import day_ahead_prices, hourly
from tests.market import (
    DAY,
    HOUR,
    INTERVAL,
    Unit,
    adders,
    at,
    bus_lmps,
    column,
    command,
    export,
    interval_cells,
    point_lmps,
    register,
    send,
)

pytestmark = pytest.mark.django_db

SPP = "settlement-point-prices"
RUNS = [at("12:00"), at("12:10")]
FRIDAY = date(2026, 6, 12)  # The second Business Day after DAY.


@pytest.fixture(autouse=True)
def clock():
    with time_machine.travel(at("09:00", date(2026, 6, 11))) as traveller:
        yield traveller


def lmps(prices):
    """One interval at these LMPs, and whatever `publish` then makes of it."""
    submission = point_lmps(dict.fromkeys(RUNS, prices))
    adders(dict.fromkeys(RUNS, 0))
    command("publish")
    return submission


def posted(slug=SPP):
    return column(export(slug), "SettlementPointPrice")


def state():
    return Correction.objects.get().state


@pytest.mark.parametrize(
    ("point", "lmp", "applied"),
    [
        ("GAS_RN", "20.05", False),
        ("GAS_RN", "20.06", True),
        ("GAS_RN", "19.94", True),
        ("HB_WEST", "20.02", False),
        ("HB_WEST", "20.03", True),
        ("LZ_WEST", "20.03", True),
    ],
)
def test_each_side_of_the_largest_move(point, lmp, applied):
    lmps({point: 20})
    lmps({point: lmp})
    assert posted() == [lmp if applied else "20.00"]
    assert column(export("lmp-by-point"), "LMP") == [lmp if applied else "20.00"] * 2
    assert state() == ("applied" if applied else "not significant")


@pytest.mark.parametrize(("count", "outcome"), [(50, "not significant"), (51, "applied")])
def test_each_side_of_fifty_real_time_prices(count, outcome):
    for lmp in (20, 20.01):
        lmps({f"N{number}_RN": lmp for number in range(count)})
    assert state() == outcome


@pytest.mark.parametrize(
    ("mwh", "lmp", "outcome"),
    [
        (2, 270, "not significant"),
        (2, 270.01, "applied"),
        (None, 220, "not significant"),  # Unread, it counts at its 10 MW: 2.5 MWh.
        (None, 220.01, "applied"),
    ],
)
def test_each_side_of_500_dollars_at_the_meters(mwh, lmp, outcome):
    register(Unit("SOLAR", mw=10))
    if mwh:
        send(f"{INTERVAL},MeterName,MWh", [f"{interval_cells(RUNS[0])},SOLAR_NET,{mwh}"])
    for price in (20, lmp):
        bus_lmps({run: {"SOLAR_BUS": price} for run in RUNS})
        lmps({"HB_WEST": 20})
    assert state() == outcome


def test_a_correction_posts_new_versions_and_reports_and_keeps_the_old_prices(client, clock):
    register(Unit("SOLAR"))
    bus_lmps({run: {"SOLAR_BUS": 30} for run in RUNS})
    lmps({"HB_WEST": 20})
    clock.move_to(at("10:00", date(2026, 6, 11)))
    submission = adders({RUNS[1]: 3})
    assert "held as Real-Time Market price correction" in submission.notes[0]
    assert posted() == ["20.00"]
    command("publish")

    assert Posting.objects.current().get(report=SPP).version == 2
    header, row = command("export", "rtm-spp-corrections", "--day", DAY)[0].splitlines()
    assert header == (
        "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointType,"
        "SPPOriginal,SPPCorrected,PriceCorrectionTime,DSTFlag"
    )
    assert row.startswith("06/10/2026,13,1,HB_WEST,HU,20.00,21.00,06/11/2026 10:0")
    [sog] = export("rtm-sogprice-corrections")
    assert list(sog.values())[3:8] == ["SODG", "SOLAR", "SOLAR_NET", "30.00", "31.00"]
    [run] = export("rtm-soglmp-corrections")
    assert (run["FinalLMPOriginal"], run["FinalLMPCorrected"]) == ("30.00", "33.00")
    report = Posting.objects.get(report="rtm-spp-corrections")
    assert ".00013045." in report.file_name
    assert "pricecorrection_RTM_SPP_20260610_to_20260610" in report.file_name
    assert not report.incomplete
    earlier = client.get(f"/api/v1/reports/{SPP}/rows/?as_of=2026-06-11T09:59").json()
    assert column(earlier["results"], "SettlementPointPrice") == [20]


def test_small_changes_add_up_and_a_price_put_back_stays_put_back():
    lmps({"A_RN": 20, "B_RN": 20, "C_RN": 20})
    lmps({"A_RN": 20.01, "B_RN": 20.01})
    lmps({"A_RN": "20.0"})
    assert posted() == ["20.00"] * 3
    lmps({"C_RN": 25})
    assert posted() == ["20.00", "20.01", "25.00"]


def test_a_files_new_rows_are_applied_while_its_changed_ones_are_held():
    lmps({"A_RN": 20})
    lmps({"A_RN": 20.01, "B_RN": 30})
    assert posted() == ["20.00", "30.00"]


def test_a_price_that_was_never_posted_is_simply_replaced():
    point_lmps({run: {"A_RN": 20} for run in RUNS})
    lmps({"A_RN": 20.01})
    assert posted() == ["20.01"]
    assert not Correction.objects.exists()


def test_a_late_run_and_a_change_of_system_lambda_are_no_corrections():
    lmps({"A_RN": 20})
    point_lmps({at("12:05"): {"A_RN": 20.03}})
    adders(dict.fromkeys([*RUNS, at("12:05")], "0,55"), "RTRDPA,SystemLambda")
    assert posted() == ["20.01"]
    assert not Correction.objects.exists()


def test_a_days_last_run_corrects_the_next_days_first_interval():
    next_day = date(2026, 6, 11)
    runs = [at("23:45"), at("23:55"), at("00:05", next_day), at("00:10", next_day)]
    adders(dict.fromkeys(runs, 0))
    point_lmps({run: {"HB_WEST": 20} for run in runs})
    command("publish")
    point_lmps({at("23:55"): {"HB_WEST": 23}})
    command("publish")
    for day in (DAY, next_day):
        assert column(export("rtm-spp-corrections", day), "SPPCorrected") == ["21.00"]


@pytest.mark.parametrize(("moment", "outcome"), [("15:59", "applied"), ("16:00", "for staff")])
def test_real_time_prices_are_final_at_1600_on_the_second_business_day(clock, moment, outcome):
    lmps({"HB_WEST": 20})
    clock.move_to(at(moment, FRIDAY))
    point_lmps({RUNS[0]: {"HB_WEST": 50}})
    clock.move_to(at("18:00", FRIDAY))
    command("publish")
    assert state() == outcome


@pytest.mark.parametrize(("moment", "outcome"), [("09:59", "applied"), ("10:00", "for staff")])
def test_day_ahead_prices_are_final_at_1000(clock, moment, outcome):
    day_ahead_prices({"HB_WEST": 20})
    command("publish")
    clock.move_to(at(moment, FRIDAY))
    day_ahead_prices({"HB_WEST": 21})
    command("publish")
    assert state() == outcome
    corrected = export("dam-spp-corrections")
    assert len(corrected) == (24 if outcome == "applied" else 0)
    for row in corrected[:1]:
        assert list(row.values())[:5] == ["06/10/2026", "1", "HB_WEST", "20.00", "21.00"]


@pytest.mark.parametrize(("hours", "outcome"), [(10, "not significant"), (11, "applied")])
def test_each_side_of_ten_day_ahead_prices_and_mcpcs(hours, outcome):
    day_ahead_prices({"GAS_RN": 20})
    hourly("AncillaryType,MCPC", ["RRS,5"])
    command("publish")
    send(f"{HOUR},AncillaryType,MCPC", ["06/10/2026,01:00,N,RRS,5.05"])
    rows = [f"06/10/2026,{n:02}:00,N,GAS_RN,20.01" for n in range(1, hours)]
    send(f"{HOUR},SettlementPoint,SettlementPointPrice", rows)
    command("publish")
    assert state() == outcome
