"""The real-time and day-ahead reports: when they are due, and what they make of their feeds."""

from datetime import date, timedelta

import pytest

from postings.due import duties
from postings.models import Duty, Posting
from settlement.feeds.intake import submit
from settlement.feeds.models import Submission
from tests.market import (
    DAY,
    HOUR,
    RUN,
    Unit,
    at,
    bus_map,
    cells,
    column,
    command,
    export,
    point_lmps,
    posted_files,
    publish,
    register,
    run_cells,
    send,
    text,
    try_to_send,
)
from tests.offers import DAM_AS, FIRST_HOUR

pytestmark = pytest.mark.django_db
ONE = timedelta(days=1)
FORECAST, FORECASTS = f"{HOUR},Valley,Model", "load-forecast-by-study-area"
CONSTRAINTS = (
    "SCEDTimeStamp,RepeatedHourFlag,ConstraintID,ConstraintName,ContingencyName,ShadowPrice,"
    "MaxShadowPrice,Limit,Value,ViolatedMW,FromStation,ToStation,FromStationkV,ToStationkV"
)


def constraint(moment, name, price, violated=0):
    return f"{run_cells(moment)},1,{name},BASE,{price},5000,100,{100 + violated},{violated},,,,"


def test_a_feed_that_never_came_is_never_due_and_a_live_one_that_stops_is_missing(time_machine):
    time_machine.move_to(at("13:00", DAY - ONE))
    duties.open_elapsed(at("13:00", DAY - ONE))
    send(f"{HOUR},SystemLambda", [f"{FIRST_HOUR},20"])
    time_machine.move_to(at("13:31"))
    duties.open_elapsed(at("13:31"))
    day_ahead = Duty.objects.filter(report__regex="^(dam-.*(lambda|prices)|load-by|2-day|60-day)")
    assert sorted(day_ahead.values_list("report", "day")) == [
        ("dam-system-lambda", DAY),
        ("dam-system-lambda", DAY + ONE),
    ]
    publish("dam-system-lambda")
    assert "missing" in command("export", "dam-system-lambda", "--day", DAY + ONE)[1]
    assert "lacks 2026-06-10 01:00:00 CDT and 22 more" in day_ahead.get(day=DAY).detail


def test_once_system_lambda_has_come_each_later_run_owes_one():
    point_lmps({at("11:55"): {"HB_WEST": 1}})
    send(f"{RUN},SystemLambda", [f"{run_cells(at('12:00'))},21.5"])
    point_lmps({at("11:50"): {"HB_WEST": 1}, at("12:05"): {"HB_WEST": 1}})
    assert column(export("system-lambda"), "SystemLambda") == ["21.50"]
    owed = Duty.objects.filter(report="system-lambda").order_by("period_start")
    assert list(owed.values_list("period_start", "state")) == [
        (at("12:00"), "posted"),
        (at("12:05"), "waiting"),
    ]


def test_a_forecast_belongs_to_the_hour_that_issued_it_and_a_reissue_replaces_it(time_machine):
    for clock, valley in (("09:01", 100), ("09:20", 110), ("10:02", 120)):
        time_machine.move_to(at(clock), tick=False)
        send(FORECAST, [f"06/12/2026,1,N,{valley},E"])
        publish(FORECASTS)
    assert cells(export(FORECASTS), "DeliveryDate", "Valley", "IssueTime") == [
        ("06/12/2026", "110.00", "06/10/2026 09:20:00"),
        ("06/12/2026", "120.00", "06/10/2026 10:02:00"),
    ]


def test_a_forecast_named_like_ercots_was_issued_when_its_name_says():
    name = "cdr.00015953.0000000000000000.20260610.083000.LF.csv"
    submit(name, text(FORECAST, ["06/12/2026,1,N,100,E"]), Submission.Channel.COMMAND)
    assert column(export(FORECASTS), "IssueTime") == ["06/10/2026 08:30:00"]


@pytest.mark.parametrize("midnight", ["06/11/2026,00:00", "06/10/2026,24:00"])
def test_the_days_last_demand_is_spelled_as_the_next_days_midnight(midnight):
    send("DeliveryDate,TimeEnding,Demand,DSTFlag", [f"{midnight},500,N"])
    assert cells(export("system-demand"), "DeliveryDate", "TimeEnding") == [("06/11/2026", "00:00")]
    assert "end of an interval" in str(
        try_to_send("DeliveryDate,TimeEnding,Demand,DSTFlag", ["06/10/2026,11:20,500,N"]).refusal
    )


def test_an_hour_without_constraints_is_posted_only_when_its_feed_says_so():
    send(CONSTRAINTS, [constraint(at("10:05"), "A", 5), run_cells(at("12:05")) + "," * 12])
    assert column(export("sced-shadow-prices"), "ConstraintName") == ["A"]
    hours = Duty.objects.filter(report="sced-shadow-prices").order_by("period_start")
    assert [duty.state for duty in hours] == ["posted", "waiting", "posted"]
    half_empty = try_to_send(CONSTRAINTS, [constraint(at("13:05"), "A", "")]).refusal
    assert (half_empty.line, half_empty.column) == (2, "ShadowPrice")


def test_a_corrected_run_can_drop_a_constraint():
    send(CONSTRAINTS, [constraint(at("10:05"), name, 5) for name in "AB"])
    send(CONSTRAINTS, [constraint(at("10:05"), "B", 5)])
    assert column(export("sced-shadow-prices"), "ConstraintName") == ["B"]


def test_the_monthly_summary_counts_what_bound_and_what_was_violated(time_machine):
    slug, first = "monthly-constraints", date(2026, 6, 1)
    time_machine.move_to(at("23:59", date(2026, 6, 30)), tick=False)
    runs = [(at("10:05"), 5, 0), (at("10:10"), 0, -9), (at(day=date(2026, 6, 30)), 5000, 12)]
    rows = [constraint(moment, "A", price, violated) for moment, price, violated in runs]
    send(CONSTRAINTS, [*rows, constraint(at("10:05"), "SLACK", 0, -3)])
    assert export(slug, first) == []
    time_machine.shift(60)
    headers = ("BindingRuns", "ViolatedRuns", "HighestShadowPrice", "LargestViolationMW")
    assert cells(export(slug, first), *headers) == [("2", "1", "5000.00", "12.00")]


def test_private_use_network_load_is_left_out_of_the_distribution_factors():
    header = "LdfDate,LdfHour,SubStation,DistributionFactor,LoadID,PrivateUseNetwork"
    send(header, ["06/10/2026,01:00,TOWN,0.25,L1,N", "06/10/2026,01:00,REFINERY,0.75,L2,Y"])
    assert column(export("load-distribution-factors"), "SubStation") == ["TOWN"]


def test_each_qse_gets_only_its_own_projected_base_points():
    register(Unit("GAS", "GEN"), Unit("AIR", "GEN", "QB"))
    ahead = f"{run_cells(at('23:55:03'))},2,06/11/2026 00:05:00,N"
    header = "RTDTimestamp,RepeatedHourFlag,IntervalId,IntervalEnding,IntervalRepeatedHourFlag"
    send(f"{header},ResourceName,BasePoint", [f"{ahead},GAS,10", f"{ahead},AIR,20"])
    theirs = export("projected-base-points", DAY, "--participant", "QB")
    assert cells(theirs, "ResourceName", "QSE_DUNS", "BasePoint") == [
        ("AIR", "0200000002000", "20.00")
    ]


def test_day_ahead_awards_are_totalled_for_anyone_and_priced_for_each_qse():
    register()
    prices = [f"{FIRST_HOUR},HB_WEST,20", f"{FIRST_HOUR},LZ_WEST,23.5"]
    send(f"{HOUR},SettlementPoint,SettlementPointPrice", prices)
    awards = ["QA,HB_WEST,DAEP,10", "QB,HB_WEST,DAEP,2.5", "QB,LZ_WEST,DAES,7"]
    send(f"{HOUR},QSE,SettlementPoint,Determinant,AwardMW", [f"{FIRST_HOUR},{a}" for a in awards])
    send(f"{HOUR},QSE,Source,Sink,AwardMW", [f"{FIRST_HOUR},QA,HB_WEST,LZ_WEST,4"])
    assert column(export("dam-energy-bought"), "Total_DAM_Energy_Bought") == ["12.50"]
    assert column(export("dam-energy-sold"), "TotalDAMEnergySold") == ["7.00"]
    assert cells(export("dam-ptp-cleared"), "TotalSourceMW", "TotalSinkMW") == [
        ("4.00", "0.00"),
        ("0.00", "4.00"),
    ]
    own = export("qse-energy-awards", DAY, "--participant", "QB")
    assert cells(own, "AwardMW", "SettlementPointPrice") == [("2.50", "20.00"), ("7.00", "23.50")]
    assert column(export("qse-ptp-awards"), "Price") == ["3.50"]


def test_service_offers_are_stacked_and_their_awards_totalled():
    register()
    offers = ["QA,1,REGUP,,5@1 5@7,V,N,6", "QB,1,REGUP,,2@1,V,N,2"]
    send(DAM_AS, [f"{FIRST_HOUR},{offer}" for offer in offers])
    assert cells(export("dam-as-offer-curves"), "Price", "Quantity") == [
        ("1.00", "0.00"),
        ("1.00", "7.00"),
        ("7.00", "12.00"),
    ]
    assert column(export("dam-as-sold"), "Quantity") == ["8.00"]


def test_the_bus_map_is_posted_again_when_a_dated_row_takes_over(time_machine):
    time_machine.move_to(at("09:00"))
    bus_map({"B1": "LZ_WEST"})
    header = "ELECTRICAL_BUS,VOLTAGE_LEVEL,SUBSTATION,SETTLEMENT_LOAD_ZONE,StartDate"
    send(header, ["B1,138,STATION,LZ_NORTH,06/12/2026"])
    publish("bus-map")
    assert "LZ_WEST" in posted_files("bus-map")["Settlement_Points_06102026.csv"][1]
    time_machine.move_to(at(day=DAY + 2 * ONE))
    publish("bus-map")
    assert "LZ_NORTH" in posted_files("bus-map", DAY + 2 * ONE)["Settlement_Points_06122026.csv"][1]
    assert Posting.objects.count() == 2
