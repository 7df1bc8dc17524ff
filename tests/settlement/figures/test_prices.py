"""Worked examples, small enough to check by hand."""

from datetime import date

import pytest

from postings.models import Duty, Posting
from settlement.market.models import ConfirmedGap
from tests.market import (
    AUTUMN,
    BEFORE_RTC,
    SPRING,
    Unit,
    adders,
    at,
    bus_lmps,
    bus_map,
    by_run,
    column,
    export,
    moments,
    point_lmps,
    register,
)

pytestmark = pytest.mark.django_db

SPP = "settlement-point-prices"


def hub(lmps, adder=0):
    point_lmps({at(clock): {"HB_WEST": lmp} for clock, lmp in lmps.items()})
    adders({at(clock): adder for clock in lmps})


def prices(day=date(2026, 6, 10)):
    return column(export(SPP, day), "SettlementPointPrice")


def waits_for(clock):
    return Duty.objects.get(report=SPP, period_start=at(clock)).detail


def test_each_run_counts_by_its_seconds_in_the_interval():
    # (30 s * 10 + 570 s * 20 + 300 s * 50) / 900 = 29.667, and the adder is 1.5.
    hub({"11:55:10": 10, "12:00:30": 20, "12:10:00": 50}, adder=1.5)
    assert prices() == ["31.17"]


def test_before_rtc_both_adders_count():
    runs = [at("12:00", BEFORE_RTC), at("12:10", BEFORE_RTC)]
    point_lmps({run: {"HB_WEST": 20} for run in runs})
    adders({runs[0]: "3,0.3,99", runs[1]: "6,0.6,99"}, "RTORPA,RTORDPA,RTOFFPA")
    assert prices(BEFORE_RTC) == ["24.40"]
    [row] = export("price-adders-by-interval", BEFORE_RTC)
    assert (row["RTRSVPOR"], row["RTRDP"], row["RTRSVPOFF"]) == ("4.00", "0.40", "99.00")


def test_a_run_carried_into_rtcs_first_day_keeps_its_own_adders():
    first_day = date(2025, 12, 5)
    carried, later = at("23:55", date(2025, 12, 4)), at("00:10", first_day)
    point_lmps({run: {"HB_WEST": 20} for run in (carried, later)})
    adders({carried: "2,1"}, "RTORPA,RTORDPA")
    adders({later: 6})
    assert prices(first_day) == ["24.00"]


@pytest.mark.parametrize(("lmp", "price"), [(-300, "-251.00"), (-0.004, "0.00"), (-0.005, "-0.01")])
def test_the_floor_and_the_sign_of_zero(lmp, price):
    hub({"12:00": lmp, "12:10": lmp})
    assert prices() == [price]


def test_an_interval_waits_for_a_run_in_its_last_five_minutes_or_later():
    hub({"12:00": 10, "12:09:59": 10})
    assert prices() == []
    assert "last five minutes" in waits_for("12:00")
    hub({"12:16": 99})
    assert prices() == ["10.00"]


def test_a_missing_adder_holds_the_price_back_and_is_named():
    hub({"12:00": 10})
    point_lmps({at("12:10"): {"HB_WEST": 10}})
    assert prices() == []
    assert "RTRDPA for the SCED run of 2026-06-10 12:10:00" in waits_for("12:00")


def test_a_run_carries_across_sixty_minutes():
    hub({"12:00": 10, "13:00": 20})
    assert prices() == ["10.00"] * 4


def test_a_longer_gap_waits_for_staff_to_confirm_it():
    hub({"12:00": 10, "13:00:01": 20})
    assert prices() == []
    assert "confirm the SCED gap" in waits_for("12:30")
    ConfirmedGap.objects.create(last_run=at("12:00"), next_run=at("13:00:01"))
    assert prices() == ["10.00"] * 4


def test_a_late_run_reprices_the_interval_as_a_new_version():
    hub({"12:00": 10, "12:10": 10})
    assert prices() == ["10.00"]
    hub({"12:05": 40})
    assert prices() == ["20.00"]
    assert Posting.objects.current().get(report=SPP).version == 2


def test_the_energy_weighted_zone_price_leaves_out_a_bus_with_a_wsl_meter():
    register(Unit("BATTERY", "ESR", behind=("WSL",)))
    bus_map({"B1": "LZ_WEST", "B2": "LZ_WEST"})
    runs = [at("12:00"), at("12:10")]
    point_lmps({run: {"LZ_WEST": 15} for run in runs})
    adders(dict.fromkeys(runs, 1))
    bus_lmps({run: {"B1": 10, "B2": 20, "BATTERY_BUS": 999} for run in runs})
    assert column(export(SPP), "SettlementPointType") == ["LZ"]
    by_run("ElectricalBus,LoadMW", {run: {"B1": 1, "B2": 3, "BATTERY_BUS": 50} for run in runs})
    found = {row["SettlementPointType"]: row["SettlementPointPrice"] for row in export(SPP)}
    assert found == {"LZ": "16.00", "LZEW": "18.50"}


def test_a_meter_without_an_lmp_does_not_hold_back_the_others():
    register(Unit("SOLAR"), Unit("FILL", "SOTG", pricing="ZONAL"), Unit("DARK"))
    bus_lmps({at("12:00"): {"SOLAR_BUS": -300, "FILL_BUS": 20.004}})
    adders({at("12:00"): 0.004})
    rows = {row["MeterName"]: (row["MeterLMP"], row["FinalLMP"]) for row in export("sog-lmp")}
    assert rows == {"FILL_NET": ("20.00", "20.01"), "SOLAR_NET": ("-300.00", "-300.00")}
    posting = Posting.objects.get(report="sog-lmp")
    assert posting.incomplete
    assert "DARK_NET" in posting.duty.detail


@pytest.mark.parametrize(
    ("day", "hours"),
    [(SPRING, ["1N", "2N", "4N", "5N"]), (AUTUMN, ["1N", "2N", "2Y", "3N"])],
)
def test_every_interval_of_a_clock_change_day_has_its_own_price(day, hours):
    runs = moments(day, 5)
    point_lmps({run: {"HB_WEST": number} for number, run in enumerate(runs)})
    adders(dict.fromkeys(runs, 0))
    rows = export(SPP, day)
    assert column(rows, "SettlementPointPrice") == [f"{n}.00" for n in range(1, len(runs), 3)]
    assert [row["DeliveryHour"] + row["DSTFlag"] for row in rows[:16:4]] == hours
