"""Refusals that depend on what is already known, and trying a file without taking it."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError

from postings.models import Duty
from settlement.feeds.intake import submit
from settlement.feeds.models import ScedRun, Slice, Submission
from settlement.registry.models import Participant
from tests.market import (
    INTERVAL,
    LMPS,
    METERS,
    RUN,
    Unit,
    at,
    bearer,
    bus_map,
    command,
    point_lmps,
    register,
    send,
    text,
    try_to_send,
    user,
)
from tests.settlement.feeds.awkward_market import FILES
from tests.settlement.feeds.forms import CLEAN
from tests.settlement.feeds.lines import DISPATCH, GOOD, NOON, READINGS
from tests.zips import zipped

pytestmark = pytest.mark.django_db

BUS_LMPS = f"{RUN},ElectricalBus,LMP"


@pytest.mark.parametrize(
    ("header", "row", "cause"),
    [
        (READINGS, "06/10/2026,1,1,N,solar_net,1", "meter 'solar_net' is registered; the nearest"),
        (DISPATCH, f"{NOON},SOLAT,1,1", "Resource 'SOLAT' is registered; the nearest is 'SOLAR'"),
        (METERS, "M,SOLAT,B,NET,1/1/2020,", "Resource 'SOLAT' is registered; the nearest is"),
        (
            f"{INTERVAL},QSE,LoadZone,DSP,LoadMWh",
            "06/10/2026,1,1,N,QAA,LZ_WEST,WIRES,1",
            "QSE 'QAA' is registered; the nearest is 'QA'",
        ),
    ],
)
def test_an_unknown_name_is_refused_with_the_nearest(header, row, cause):
    register(Unit("SOLAR"))
    slices = Slice.objects.count()
    receipt = try_to_send(header, [row])
    assert cause in receipt.refusal.cause
    assert Slice.objects.count() == slices
    assert Submission.objects.get(state="refused").refusal == str(receipt.refusal)


@pytest.mark.parametrize(
    ("account", "hint"),
    [
        ({"staff": True}, "; the nearest is 'SOLAR_1_NET'"),
        ({"participant": "QB"}, "; the nearest is 'SOLAR_22_NET'"),
        ({"participant": "QC"}, ""),
        ({}, ""),
    ],
)
def test_a_suggestion_names_only_what_the_sender_may_see(account, hint):
    register(Unit("SOLAR_1"), Unit("SOLAR_22", qse="QB"))
    sender = user("sender", roles=["feeds"], **account)
    receipt = try_to_send(READINGS, ["06/10/2026,1,1,N,SOLAR_1_NE,1"], sender=sender)
    assert receipt.refusal.cause == f"no meter 'SOLAR_1_NE' is registered{hint}"


@pytest.mark.parametrize("stamp", ["6/10/2026 12:00", "06/10/2026 12:00:00"])
def test_a_known_run_without_its_seconds_is_refused(stamp):
    point_lmps({at("12:00:12"): {"HB_WEST": 1}})
    refusal = try_to_send(BUS_LMPS, [f"{stamp},N,BUS,1"]).refusal
    assert (refusal.line, refusal.column) == (2, "SCEDTimestamp")
    assert "known as 2026-06-10 12:00:12" in refusal.cause
    assert ScedRun.objects.count() == 1


def test_seconds_dropped_from_one_file_of_a_zip_are_refused():
    members = {"a": text(BUS_LMPS, ["6/10/2026 12:00,N,BUS,1"]), "b": text(LMPS, [GOOD])}
    assert submit("z", zipped(members), Submission.Channel.COMMAND).refusal.file == "z/a"


def test_a_run_that_is_truly_on_the_minute_is_taken():
    point_lmps({at("12:00:12"): {"HB_WEST": 1}})
    send(BUS_LMPS, ["6/10/2026 12:05,N,BUS,1"])
    send(BUS_LMPS, ["06/10/2026 12:00:00,N,BUS,1", f"{NOON},BUS,2"])
    assert ScedRun.objects.count() == 3


def test_a_bus_without_its_leading_zeros_is_refused():
    bus_map({"0001": "LZ_WEST", "7": "LZ_WEST", "007": "LZ_WEST"})
    assert "the bus map has '0001'" in try_to_send(BUS_LMPS, [f"{NOON},1,1"]).refusal.cause
    assert try_to_send(BUS_LMPS, [f"{NOON},7,1"]).refusal is None


def nothing_is_kept(settings):
    models = (Submission, Slice, ScedRun, Participant, Participant.history.model, Duty)
    return not any(m.objects.exists() for m in models) and not settings.FILES_ROOT.exists()


def test_check_judges_a_folder_as_ingest_would_and_keeps_nothing(tmp_path, settings):
    (folder := tmp_path / "sent").mkdir()
    for number, (header, rows) in enumerate(FILES.items()):
        (folder / f"{9 - number}.csv").write_bytes(CLEAN.save(header.split(","), rows))
    tried = command("ingest", "--check", folder)[0]
    assert "4.csv: would take 4 rows of meter-data" in tried
    (folder / "bad.csv").write_bytes(text(READINGS, ["06/10/2026,1,1,N,UNKNOWN,1"]))
    with pytest.raises(CommandError, match="1 of 9 files would be refused"):
        command("ingest", "--check", folder)
    assert nothing_is_kept(settings)
    (folder / "bad.csv").unlink()
    assert command("ingest", folder)[0] == tried.replace("would take", "took")


def test_the_upload_page_tries_a_file_without_taking_it(client, settings):
    client.force_login(user("staff", staff=True))

    def tried(row):
        file = SimpleUploadedFile("lmps.csv", text(f"{LMPS},<b>", [row]))
        return client.post("/admin/feeds/submission/add/", {"file": file, "check": "Try"}).text

    assert "Would be refused: lmps.csv, line 2, column LMP" in tried(f"{GOOD}x,")
    page = tried(f"{GOOD},")
    assert "would take 1 row of point-lmp" in page
    assert "unknown columns &lt;b&gt;" in page
    assert nothing_is_kept(settings)


def test_the_api_tries_a_file_without_taking_it(client, settings):
    headers = bearer(user("feeder", roles=["feeds"]))

    def post(row, query="", **fields):
        data = {"file": SimpleUploadedFile("lmps.csv", text(LMPS, [row])), **fields}
        return client.post(f"/api/v1/submissions/{query}", data, headers=headers)

    for response in (post(GOOD, check="true"), post(GOOD, "?check=true")):
        assert response.status_code == 200
        assert (response.json()["id"], response.json()["row_count"]) == (None, 1)
    assert post(f"{GOOD}x", check="true").json()["column"] == "LMP"
    for mistake in (post(GOOD, "?dry_run=1"), post(GOOD, "?check"), post(GOOD, check="perhaps")):
        assert mistake.status_code == 400
    two = [SimpleUploadedFile(name, text(LMPS, [GOOD])) for name in "ab"]
    assert "one at a time" in post(GOOD, file=two).json()["detail"]
    assert client.generic("POST", "/api/v1/submissions/", headers=headers).status_code == 400
    assert nothing_is_kept(settings)
    assert post(GOOD, check="false").status_code == 201
