"""Real-time energy imbalance in markets small enough to work out by hand."""

from datetime import date

import pytest
from django.core.management import CommandError

from settlement.market.models import RevisionDate
from tests.days import (
    UDG,
    awards,
    dispatch,
    eve_of,
    imbalance,
    in_interval,
    positions,
    runs_of,
    site,
)
from tests.market import (
    BEFORE_RTC,
    DAY,
    Unit,
    adders,
    at,
    bus_lmps,
    by_run,
    command,
    export,
    flat_prices,
    load,
    point_lmps,
    readings,
    register,
    send,
    settle,
    solar_day,
    try_to_send,
)

pytestmark = pytest.mark.django_db


def test_schedules_trades_and_awards_settle_at_the_point_price():
    solar_day()
    point_lmps({run: {"HB_WEST": 40, "LZ_WEST": 10} for run in runs_of()})
    trades = [
        "QB,HB_WEST,RTQQEP,8",
        "QC,HB_WEST,RTQQES,8",
        "QD,HB_WEST,SSSR,2",
        "QE,HB_WEST,SSSK,1",
    ]
    positions([*trades, "QE,HB_WEST,RTQQES,1"])
    awards(["QA,LZ_WEST,DAEP,12", "QB,HB_WEST,DAES,4"])
    command("settle", DAY, "--market", "real-time")
    assert imbalance("13:45") == {
        ("QA", "LZ_WEST"): "45.00",  # 3 MWh of load at LZEW's $25, less 3 MWh bought at $10.
        ("QB", "HB_WEST"): "-40.00",
        ("QC", "HB_WEST"): "80.00",
        ("QD", "HB_WEST"): "20.00",
    }


@pytest.mark.parametrize(("day", "charged"), [(BEFORE_RTC, "50.00"), (DAY, "80.00")])
def test_meter_prices_follow_base_points_but_an_esrs_telemetry_before_rtc(day, charged):
    register(Unit("GAS", "GEN", mw=500), Unit("BATT", "ESR", "QB", 20, ("WSL",)))
    flat_prices({"GAS_BUS": 20, "BATT_BUS": 20}, day)
    first, second = at("00:00", day), at("00:07:30", day)
    bus_lmps({second: {"GAS_BUS": 60, "BATT_BUS": 60}})
    by_run("ElectricalBus,LoadMW", {second: {"GAS_BUS": 1}})
    adders({second: "0,0"}, "RTORPA,RTORDPA") if day == BEFORE_RTC else adders({second: 0})
    dispatch({first: {"GAS": "30,1", "BATT": "-8,-14"}, second: {"GAS": "10,1", "BATT": "-8,-2"}})
    readings({"GAS_NET": 10, "BATT_NET": -2, "BATT_WSL": -2}, day)
    load({"QC": 8}, day)
    settle(day)
    assert imbalance(day=day) == {
        ("QA", "GAS_RN"): "-300.00",  # (30·20 + 10·60) / 40 = $30.
        ("QB", "BATT_RN"): charged,  # (14·20 + 2·60) / 16 = $25, and from RTC $40.
        ("QC", "LZ_WEST"): "320.00",
    }


@pytest.mark.parametrize(
    ("kind", "nprr1188", "amounts"),
    [
        ("CLR", date(2026, 6, 10), {("QB", "MINE_RN"): "40.00", ("QB", "LZ_WEST"): "30.00"}),
        ("CLR", date(2026, 6, 11), {("QB", "LZ_WEST"): "150.00"}),
        ("ALR", date(2026, 6, 10), {("QB", "LZ_WEST"): "150.00"}),
    ],
)
def test_a_clr_settles_at_its_node_from_nprr1188_and_its_ufe_in_its_zone(kind, nprr1188, amounts):
    RevisionDate.objects.update_or_create(revision="NPRR1188", defaults={"first_day": nprr1188})
    register(Unit("GAS", "GEN", mw=500), Unit("MINE", kind, "QB", 50, ("CLR",)))
    flat_prices({"GAS_BUS": 30, "MINE_BUS": 10})
    readings({"GAS_NET": 10, "MINE_NET": -4, "MINE_CLR": -4})
    load({"QC": 4})  # UFE is 2 MWh: one each.
    settle()
    assert imbalance() == {("QA", "GAS_RN"): "-300.00", ("QC", "LZ_WEST"): "150.00", **amounts}


def test_zonal_sites_and_site_load_settle_in_the_zone():
    register(
        Unit("OLD", pricing="ZONAL"),
        Unit("WORKS", "SOTSG", "QB", 50),
        Unit("STORE", "SODES", "QC", behind=("WSL",), pricing="ZONAL"),
        Unit("PACK", "SOTES", "QD", behind=("NONWSL",)),
        Unit("IDLE", "GEN", "QE", 50),
    )
    flat_prices({"OLD_BUS": 30, "PACK_BUS": 99})
    drawing = {"STORE_NET": -1, "STORE_WSL": -1, "PACK_NET": -2, "PACK_NONWSL": -2, "IDLE_NET": -3}
    readings({"OLD_NET": 2, "WORKS_NET": 8, **drawing})
    load({"QA": 4})
    settle()
    assert imbalance() == {  # QD pays for its charging at its own meter, and there is no UFE.
        ("QA", "LZ_WEST"): "60.00",
        ("QB", "LZ_WEST"): "-240.00",
        ("QC", "LZ_WEST"): "30.00",
        ("QE", "LZ_WEST"): "90.00",
    }


@pytest.mark.parametrize(("first_day", "zonal"), [(date(2026, 6, 11), True), (DAY, False)])
def test_a_zonal_election_ends_when_every_sog_becomes_nodal(first_day, zonal):
    RevisionDate.objects.update_or_create(revision="AllSOGNodal", defaults={"first_day": first_day})
    register(Unit("OLD", pricing="ZONAL"))
    flat_prices({"OLD_BUS": 30})
    readings({"OLD_NET": 2})
    load({"QB": 2})
    settle()
    assert imbalance().get(("QA", "LZ_WEST")) == ("-60.00" if zonal else None)
    assert len(export("sog-settlement")) == (0 if zonal else 96)


def shared_plant(telemetry):
    """QA's ONE (100 MW) and QB's TWO (200 MW) send 12 MWh at $10 through one meter."""
    register(Unit("TOWN", "LR"))
    site("PLANT", {"ONE": "GEN,QA,100", "TWO": "GEN,QB,200"}, {"PLANT_NET,NET": ["ONE", "TWO"]})
    flat_prices({"PLANT_BUS": 10, "TOWN_BUS": 10})
    dispatch({run: {"ONE": f"5,{one}", "TWO": f"5,{two}"} for run, (one, two) in telemetry.items()})
    readings({"PLANT_NET": 12, "TOWN_NET": 0})
    load({"QC": 12})


def paid(clock):
    amounts = imbalance(clock)
    return amounts.get(("QA", "PLANT_RN")), amounts.get(("QB", "PLANT_RN"))


def test_two_qses_split_a_site_by_telemetry_then_the_last_valid_ratio_then_nameplate():
    shared_plant(
        {
            at("00:00"): (9, ""),
            at("01:00"): (30, 10),
            at("02:00"): ("", 99),
            at("03:00"): (0, 0),
            at("04:00"): (-1, 10),
        }
    )
    settle()
    assert paid("00:00") == ("-40.00", "-80.00")
    assert paid("01:00") == paid("02:00") == paid("03:00") == ("-90.00", "-30.00")
    assert paid("04:00") == (None, "-120.00")


def test_the_last_valid_ratio_may_be_the_day_befores():
    shared_plant({at("00:00"): (9, "")})
    last_runs = [at("23:00", eve_of()), at("23:55", eve_of())]
    dispatch({run: {"ONE": "5,10", "TWO": "5,50"} for run in last_runs})
    settle()
    assert paid("00:00") == ("-20.00", "-100.00")


def test_two_esrs_split_their_charging_and_a_generator_beside_them_takes_none():
    register(Unit("TOWN", "GEN", "QD", 100))
    units = {"ONE": "ESR,QA,10", "TWO": "ESR,QB,10", "GAS": "GEN,QC,50"}
    site("PARK", units, {"PARK_NET,NET": list(units), "PARK_WSL,WSL": ["ONE", "TWO"]})
    flat_prices({"PARK_BUS": 10, "TOWN_BUS": 10})
    dispatch({at("00:00"): {"ONE": "0,-12", "TWO": "0,-4", "GAS": "0,-1"}})
    readings({"PARK_NET": -4, "PARK_WSL": -4, "TOWN_NET": 5})
    load({"QD": 1})
    settle()
    at_park = {qse: amount for (qse, point), amount in imbalance().items() if point == "PARK_RN"}
    assert at_park == {"QA": "30.00", "QB": "10.00"}


def test_udg_excess_lowers_load_in_its_window_and_each_qse_gets_its_aml_and_share():
    solar_day()
    load({"QA": 2, "QB": 1})
    send(UDG, ["1044,QA,LZ_WEST,PV,06/01/2026,06/30/2026,480000"])  # 1 MWh in each of 30·16.
    send(UDG, ["1044,QA,LZ_WEST,PV,07/01/2026,07/31/2026,999"])
    settle()

    def figures(slug, clock, *headers):
        rows = in_interval(export(slug), clock)
        return {row["QSE"]: tuple(row[header] for header in headers) for row in rows}

    parts = ("LoadMWh", "UFEMWh", "AMLMWh")
    assert figures("qse-aml", "10:45", *parts)["QA"] == ("2.000", "0.000", "2.000")
    assert figures("qse-aml", "11:00", *parts)["QA"] == ("1.000", "0.500", "1.500")
    assert figures("load-ratio-share", "14:45", "LoadRatioShare")["QB"] == ("0.500000",)
    assert figures("load-ratio-share", "15:00", "LoadRatioShare")["QB"] == ("0.333333",)


@pytest.mark.parametrize(
    ("read", "cause"),
    [
        ("06/10/2026,06/09/2026,5,", "stops before it starts"),
        ("01/01/2026,06/10/2026,5,", "at most 92 days"),
        ("06/01/2026,06/10/2026,-5,", "zero or more"),
        ("06/01/2026,06/10/2026,5,1.001", "1 MW or less"),
        ("06/10/2026,06/10/2026,5,1", None),
    ],
)
def test_a_udg_read_is_refused_only_if_it_cannot_be_right(read, cause):
    register()
    refusal = try_to_send(f"{UDG},NameplateMW", [f"1044,QA,LZ_WEST,PV,{read}"]).refusal
    assert cause in str(refusal) if cause else refusal is None


@pytest.mark.parametrize("premise", ["1.04437E+16", "10 443 720", "1044.0"])
def test_an_esi_id_that_a_spreadsheet_took_for_a_number_is_refused(premise):
    register()
    refusal = try_to_send(UDG, [f"{premise},QA,LZ_WEST,PV,06/01/2026,06/10/2026,5"]).refusal
    assert "line 2, column ESIID" in str(refusal)


def test_a_failed_wsl_gate_withholds_load_ratio_shares_but_not_a_qses_own_aml():
    register(Unit("GAS", "GEN", mw=500), Unit("BATT", "ESR", "QB", 20, ("WSL",)))
    flat_prices({"GAS_BUS": 20, "BATT_BUS": 20})
    readings({"GAS_NET": 10, "BATT_NET": -2, "BATT_WSL": -2})
    load({"QC": 3, "QD": 5})
    settle()
    assert export("load-ratio-share") == []
    assert len(export("qse-aml")) == 2 * 96


def test_a_missing_base_point_price_or_read_holds_back_the_run():
    register(Unit("GAS", "GEN", mw=500))
    flat_prices({"GAS_BUS": 20})
    late = at("09:20")
    bus_lmps({late: {"GAS_BUS": 20}})
    adders({late: 0})
    readings({"GAS_NET": 10})
    load({"QC": 10})
    positions(["QA,HB_NORTH,RTQQES,1"])
    with pytest.raises(CommandError) as error:
        settle()
    for missing in (
        "dispatch for GAS in 1 of the day's SCED runs, first at 2026-06-10 09:20:00",
        "bus-load to weigh the LZEW price for LZ_WEST in 3 of the day's intervals",
        "point-lmp for HB_NORTH in 96",
    ):
        assert missing in str(error.value)
    send(UDG, [f"1044,QC,LZ_WEST,PV,06/01/2026,06/{last}/2026,5" for last in (20, 30)])
    with pytest.raises(CommandError, match="one read for 1044"):
        settle()
