from datetime import date

import pytest
import time_machine
from django.core.exceptions import ValidationError

from settlement.elections.models import OptOut, OptOutEnd
from settlement.market.models import rules_on
from settlement.registry.snapshot import registry_on
from tests import market
from tests.market import (
    DAY,
    RESOURCES,
    Unit,
    at,
    companies,
    export,
    moments,
    send,
    try_to_send,
    user,
)
from tests.pages import open_page, words

pytestmark = pytest.mark.django_db

VALID = {
    "site": "S_OLD",
    "basis": "ppa",
    "qualified_on": date(2019, 1, 1),
    "elected_on": date(2019, 12, 31),
    "synchronized_on": date(2020, 5, 31),
    "proof": "Folder 7",
}


def record(model, **facts):
    found = model(**facts)
    found.full_clean()
    found.save()


def lose(day=DAY):
    record(OptOutEnd, site="S_OLD", cause="modified", notice_on=date(2026, 6, 1), nodal_from=day)


def nodal(day):
    return registry_on(rules_on(day)).resources["meter_priced"].tolist()


def refusal(*units):
    return str(try_to_send(RESOURCES, [unit.row for unit in units]).refusal)


def test_an_opted_out_site_is_zonal_on_2029_12_31_and_nodal_on_2030_01_01():
    """It sends 2 MWh an interval. Its bus is at $30, and its zone at $50."""
    market.register(Unit("OLD"))
    market.bus_map({"TOWN": "LZ_WEST"})
    record(OptOut, **VALID)
    paid = {}
    with time_machine.travel(at(day=date(2030, 2, 1))):
        for day in (date(2029, 12, 31), date(2030, 1, 1)):
            market.flat_prices({"OLD_BUS": 30, "TOWN": 70}, day)
            runs = [*moments(day, 60), at("23:55", day)]
            market.by_run("ElectricalBus,LoadMW", dict.fromkeys(runs, {"TOWN": 1}))  # noqa: RUF024
            market.readings({"OLD_NET": 2}, day)
            market.load({"QB": 2}, day)
            market.settle(day)
            paid[day.year] = [
                {row["Amount"] for row in export(slug, day, "--participant", "QA")}
                for slug in ("energy-imbalance", "sog-settlement")
            ]
    assert paid == {2029: [{"-100.00"}, set()], 2030: [set(), {"-60.00"}]}


@pytest.mark.parametrize(
    "late",
    [
        {"qualified_on": date(2019, 1, 2)},
        {"elected_on": date(2020, 1, 1)},
        {"synchronized_on": date(2020, 6, 1)},
        {"synchronized_on": None},
        {"proof": ""},
        {"site": "S_WORKS"},
    ],
)
def test_an_opt_out_must_meet_each_condition(late):
    market.register(Unit("OLD"), Unit("WORKS", "SOTSG"))
    with pytest.raises(ValidationError) as refused:
        record(OptOut, **VALID | late)
    assert refused.value.message_dict.keys() == late.keys()


@pytest.mark.parametrize("pricing", ["NODAL", "ZONAL"])
def test_a_modified_site_is_nodal_from_the_day_set(pricing):
    market.register(Unit("OLD", pricing=pricing))
    record(OptOut, **VALID)
    lose()
    assert (nodal(date(2026, 6, 9)), nodal(DAY)) == ([False], [True])


def test_a_return_to_zonal_pricing_is_refused():
    market.register(Unit("OLD", pricing="ZONAL"))
    lose()
    earlier = Unit("OLD", pricing="ZONAL", stop="06/30/2026")
    for site in ("S_OLD", "S_RENAMED"):
        again = Unit("OLD", pricing="ZONAL", start="07/01/2026", site=site)
        assert "nodal from 2026-06-10, which is irrevocable" in refusal(earlier, again)
    with pytest.raises(ValidationError, match="irrevocable"):
        record(OptOut, **VALID)
    assert nodal(date(2026, 7, 1)) == [True]


def test_a_nodal_row_in_the_registry_is_a_withdrawal_too():
    market.register(Unit("OLD", pricing="ZONAL", stop="06/09/2026"))
    record(OptOut, **VALID)
    send(RESOURCES, [Unit("OLD", start="06/10/2026", stop="06/30/2026").row])
    assert nodal(DAY) == [True]
    assert "irrevocable" in refusal(Unit("OLD", pricing="ZONAL", start="07/01/2026"))


def test_the_registry_refuses_a_storage_site_with_mixed_pricing():
    market.register(Unit("OLD"), Unit("PV"), Unit("CELL", "SODES", site="S_PV"))
    assert "cannot mix" in refusal(Unit("MORE", "SODES", site="S_PV", pricing="ZONAL"))
    with pytest.raises(ValidationError, match="cannot mix"):
        record(OptOut, **VALID | {"site": "S_PV"})
    record(OptOut, **VALID)
    assert "cannot mix" in refusal(Unit("STORE", "SODES", site="S_OLD"))
    lose()
    send(RESOURCES, [Unit("STORE", "SODES", site="S_OLD", start="06/10/2026").row])


@time_machine.travel(at("15:00", date(2026, 6, 9)))
def test_only_its_owner_withdraws_an_election_and_only_from_tomorrow(client):
    market.register(Unit("OLD", pricing="ZONAL"))
    companies("0900000003000,RIVAL,Rival,RE,")
    path, form = "/registrations/withdraw/S_OLD/", {"nodal_from": DAY, "understood": "on"}
    for name, company, role in (("r", "RIVAL", "filings"), ("q", "QA", "filings")):
        client.force_login(user(name, company, [role]))
        assert "S_OLD" not in words(open_page(client, "/registrations/"))
        assert client.post(path, form).status_code == 404
    client.force_login(user("reader", "OWNER", ["extracts"]))
    assert "Attested in the registry" in words(open_page(client, "/registrations/"))
    assert client.post(path, form).status_code == 404

    client.force_login(user("officer", "OWNER", ["filings"]))
    for wrong in ({"nodal_from": "2026-06-09"}, {"understood": ""}):
        assert client.post(path, form | wrong).status_code == 200
    assert not OptOutEnd.objects.exists()
    assert client.post(path, form).status_code == 302
    assert (nodal(date(2026, 6, 9)), nodal(DAY)) == ([False], [True])
    assert "nodal from Jun 10, 2026" in words(open_page(client, "/registrations/"))
    assert client.post(path, form).status_code == 404


def test_staff_record_an_opt_out_and_its_loss_but_cannot_undo_that(client):
    market.register(Unit("OLD"))
    client.force_login(user("staff", staff=True))
    assert client.post("/admin/elections/optout/add/", VALID).status_code == 302
    change = f"/admin/elections/optout/{OptOut.objects.get().pk}/change/"
    assert client.post(change, VALID | {"elected_on": "2020-01-01"}).status_code == 200
    loss = {"site": "S_OLD", "cause": "modified", "notice_on": "2026-06-01", "nodal_from": DAY}
    assert client.post("/admin/elections/optoutend/add/", loss).status_code == 302
    for action in ("change", "delete"):
        path = f"/admin/elections/optoutend/{OptOutEnd.objects.get().pk}/{action}/"
        assert client.post(path, loss).status_code == 403
