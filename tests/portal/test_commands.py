import pytest
from django.core.management import CommandError

from tests.market import DAY, LMPS, adders, at, command, point_lmps, publish, register, text

pytestmark = pytest.mark.django_db


def test_ingest_takes_the_good_files_and_fails_for_the_bad(tmp_path):
    header = LMPS
    (tmp_path / "a.csv").write_bytes(text(header, ["06/10/2026 12:00:12,N,HB_WEST,x"]))
    (tmp_path / "b.csv").write_bytes(text(header, ["06/10/2026 12:00:12,N,HB_WEST,1"]))
    with pytest.raises(CommandError, match="1 of 2 files refused"):
        command("ingest", tmp_path)
    command("publish")
    assert "HB_WEST,1.00" in command("export", "lmp-by-point", "--day", DAY)[0]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["ingest", "no-such-folder"], "does not exist"),
        (["settle", "June"], "not a day like"),
        (["export", "no-such-report", "--day", DAY], "invalid choice"),
        (["export", "sog-settlement", "--day", DAY, "--participant", "QZ"], "no participant 'QZ'"),
        (["adduser", "reader", "--participant", "QZ"], "no participant 'QZ'"),
        (["adduser", "reader", "--role", "extracts"], "needs a participant"),
    ],
)
def test_a_bad_command_names_its_cause(words, cause):
    with pytest.raises(CommandError, match=cause):
        command(*words)


def test_an_export_of_a_day_without_rows_has_a_header_and_says_so():
    out, err = command("export", "lmp-by-point", "--day", DAY)
    assert out == "SCEDTimestamp,RepeatedHourFlag,SettlementPoint,LMP\n"
    assert "nothing due" in err


def test_addusers_last_line_is_a_working_key(client):
    register()
    out, _ = command("adduser", "reader", "--participant", "QA", "--role", "extracts")
    headers = {"Authorization": f"Bearer {out.splitlines()[-1]}"}
    assert client.get("/api/v1/reports/sog-settlement/", headers=headers).status_code == 200


@pytest.mark.parametrize(
    ("row", "agrees"),
    [
        ("13,1,HB_WEST,HU,10.01", True),
        ("13,1,HB_WEST,HU,10.02", False),
        ("1,1,HB_WEST,HU,10", False),
    ],
    ids=["a cent off", "two cents off", "not posted here"],
)
def test_reconcile_fails_beyond_a_cent_or_where_we_lack_the_row(tmp_path, row, agrees):
    runs = [at("12:00"), at("12:10")]
    point_lmps({run: {"HB_WEST": 10} for run in runs})
    adders(dict.fromkeys(runs, 0))
    publish("settlement-point-prices")
    header = (
        "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointType,"
        "SettlementPointPrice,DSTFlag"
    )
    file = tmp_path / "ercot.csv"
    file.write_bytes(text(header, [f"06/10/2026,{row},N"]))
    if agrees:
        assert "1 of 1 rows agree within $0.01, 0 exactly" in command("reconcile", file)[0]
    else:
        with pytest.raises(CommandError, match="do not agree"):
            command("reconcile", file)
