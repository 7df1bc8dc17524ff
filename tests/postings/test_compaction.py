from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from postings import publishing
from postings.compaction import compact_closed_days
from postings.models import Posting
from tests.market import at, column, export, point_lmps, publish

pytestmark = pytest.mark.django_db

RUNS = [at("12:00"), at("12:05"), at("12:10")]


@pytest.fixture(autouse=True)
def _three_runs():
    point_lmps({run: {"HB_NORTH": n, "HB_WEST": 10 + n} for n, run in enumerate(RUNS)})
    publish()


def row_files(settings):
    return list((settings.FILES_ROOT / "postings" / "lmp-by-point").rglob("*.parquet"))


@pytest.mark.parametrize("block_rows", [1, 1000])
def test_a_closed_day_becomes_one_file_with_the_same_rows(settings, monkeypatch, block_rows):
    monkeypatch.setattr("postings.compaction._BLOCK_ROWS", block_rows)
    before = export("lmp-by-point")
    compact_closed_days()
    assert len(row_files(settings)) == 4, "a running query may still be reading the old files"
    with time_machine.travel(timezone.now() + timedelta(hours=7)):
        compact_closed_days()
    assert len(row_files(settings)) == 1
    assert export("lmp-by-point") == before


def test_replaced_and_withdrawn_rows_stay_hidden_inside_the_joined_file(client):
    compact_closed_days()
    earlier = timezone.now()
    point_lmps({RUNS[0]: {"HB_WEST": 99}})
    publishing.withdraw(Posting.objects.get(report="lmp-by-point", period_start=RUNS[1]), "Wrong")
    for _ in range(2):
        assert column(export("lmp-by-point"), "LMP") == ["0.00", "99.00", "2.00", "12.00"]
        past = client.get("/api/v1/reports/lmp-by-point/rows/", {"as_of": earlier.isoformat()})
        assert column(past.json()["results"], "LMP") == [0, 10, 2, 12]
        compact_closed_days()
