from datetime import date

import pytest
from django.utils import timezone

from postings.models import Duty, Posting
from settlement.market.models import ParameterValue, RevisionDate
from tests.market import (
    DAY,
    QSES,
    Unit,
    at,
    column,
    command,
    export,
    flat_prices,
    load,
    readings,
    register,
    settle,
    telemetry,
)

pytestmark = pytest.mark.django_db


def inject(megawatts, qses=QSES):
    """One self-generator for each figure, steady from 12:00 to 12:15."""
    units = [Unit(f"U{n}", "SOTSG", qse, 900, telemetry="Y") for n, qse in enumerate(qses)]
    register(*units)
    output = {unit.name: mw for unit, mw in zip(units, megawatts, strict=False)}
    telemetry({at(clock): output for clock in ("12:00", "12:05", "12:10")})
    return column(export("sog-injection"), "NetInjectionMW")


def test_five_qses_at_exactly_750_mw_are_posted():
    assert inject([150] * 5) == ["750.0"]


def test_749_97_mw_is_withheld_although_it_would_print_as_750():
    assert inject([150, 150, 150, 150, 149.97]) == []


def test_four_qses_withhold_the_injection_even_above_750_mw():
    assert inject([800] * 5, ["QA", "QB", "QC", "QD", "QD"]) == []


def test_a_qse_without_a_live_sample_does_not_count():
    assert inject([800] * 4) == []


def test_storage_counts_for_neither_megawatts_nor_qses():
    register(Unit("STORE", "SODES", "QE", telemetry="Y"))
    telemetry({at("12:00"): {"STORE": 5}})
    assert inject([200] * 4, QSES[:4]) == []


def test_readers_learn_the_rule_and_only_staff_how_near_it_came(client):
    inject([150, 150, 150, 150, 149.97])
    _, reason = command("export", "sog-injection", "--day", DAY)
    answer = client.get(f"/api/v1/reports/sog-injection/rows/?day={DAY}")
    assert answer.json()["empty"]["state"] == "withheld"
    for shown in (reason, answer.text, client.get(f"/reports/sog-injection/?day={DAY}").text):
        assert "at least 5 QSEs" in shown
        assert "749" not in shown
    assert Duty.objects.get(report="sog-injection").detail == "5 QSEs, 749.970000 MW"


def test_a_rebuild_that_fails_the_gate_withdraws_every_earlier_version(client):
    inject([160] * 5)
    assert inject([170] * 5) == ["850.0"]
    before = timezone.now()
    assert inject([100] * 5) == []
    assert column(Posting.objects.values("withdrawn_at"), "withdrawn_at").count(None) == 0
    answer = client.get("/api/v1/reports/sog-injection/rows/", {"as_of": before.isoformat()})
    assert answer.json()["results"] == []
    assert inject([180] * 5) == ["900.0"]


def test_raising_a_threshold_withdraws_what_no_longer_passes():
    assert inject([150] * 5) == ["750.0"]
    ParameterValue.objects.create(parameter="injection-min-mw", first_day=DAY, value=751)
    assert export("sog-injection") == []


def test_nothing_is_posted_before_nprr829_is_in_force():
    later = {"first_day": date(2026, 6, 11)}
    RevisionDate.objects.update_or_create(revision="NPRR829", defaults=later)
    assert inject([200] * 5) == []


def totals(ratings, qses=QSES, idle=0):
    """Each ESR but the last `idle` draws 1 MWh in every interval, and GAS sends 100."""
    esrs = [Unit(f"E{n}", "ESR", qses[n % len(qses)], mw, ("WSL",)) for n, mw in enumerate(ratings)]
    register(Unit("GAS", "GEN", mw=500), *esrs)
    flat_prices({f"{name}_BUS": 1 for name in ("GAS", *(esr.name for esr in esrs))})
    drawn = {esr.name: -1 if n < len(esrs) - idle else 0 for n, esr in enumerate(esrs)}
    meters = {f"{name}_{kind}": drawn[name] for name in drawn for kind in ("NET", "WSL")}
    readings({"GAS_NET": 100, **meters})
    load({"QA": 90})
    settle()
    reports = {"generation": "Generation", "aml": "AML", "wsl": "WSL"}
    found = (column(export(f"{slug}-totals"), f"Total{name}MWh") for slug, name in reports.items())
    return tuple(figures[0] if figures else None for figures in found)


def test_five_esrs_of_10_mw_are_posted_with_the_small_ones_counted_in():
    assert totals([10] * 5 + [1]) == ("100.000", "94.000", "6.000")


@pytest.mark.parametrize(
    "market",
    [
        {"ratings": [100] * 4},
        {"ratings": [10, 10, 10, 10, 9.9]},
        {"ratings": [10] * 5, "idle": 1},
        {"ratings": [10] * 5, "qses": ["QA", "QB"]},
    ],
    ids=["four ESRs", "the fifth is 9.9 MW", "the fifth drew nothing", "two QSEs"],
)
def test_a_failed_wsl_gate_withholds_generation_and_aml_too(market):
    assert totals(**market) == (None, None, None)


def test_three_qses_are_enough():
    assert totals([10] * 5, ["QA", "QB", "QC"])[2] == "5.000"


def test_aml_is_posted_when_no_esr_drew_wsl():
    assert totals([10], idle=1) == ("100.000", "100.000", None)


def test_staff_can_stop_the_gate_from_withholding_generation_and_aml():
    ParameterValue.objects.create(parameter="wsl-gates-aml", first_day=DAY, value=0)
    assert totals([10]) == ("100.000", "99.000", None)
