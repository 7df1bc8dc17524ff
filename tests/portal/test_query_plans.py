"""What runs every few seconds, or for every reader, must not read all of history."""

import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from portal.celery import app
from postings.models import Duty
from settlement.runs.models import SettlementRun
from tests import market

pytestmark = [
    pytest.mark.django_db,
    pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL plans by statistics"),
]

GROWING = "postings_(duty|posting)|feeds_(slice|submission|scedrun)"
UNBOUNDED = re.compile(
    rf"SCAN ({GROWING})\b(?!.*INDEX (duties_|postings_to_))"
    rf"|SEARCH ({GROWING}) .*\((report|recipient_id|feed)=\?\)"
)


def unbounded(queries):
    """The queries that read a whole table or a whole report, unless they stop at the first rows."""
    found = set()
    with connection.cursor() as cursor:
        for sql in {
            each["sql"] for each in queries if each["sql"].startswith(("SELECT", "UPDATE"))
        }:
            plan = "; ".join(row[-1] for row in cursor.execute(f"EXPLAIN QUERY PLAN {sql}"))
            stops = "LIMIT" in sql and "TEMP B-TREE FOR ORDER BY" not in plan
            if any(map(UNBOUNDED.search, plan.split("; "))) and not stops:
                found.add((re.sub(r"IN \('.*?\)", "IN (…)", sql.partition(" FROM ")[2]), plan))
    return sorted(found)


def test_a_query_for_a_whole_report_is_found():
    sql = "SELECT id FROM postings_duty WHERE report IN ('a', 'b') AND try_at < '2026'"
    assert len(unbounded([{"sql": sql}])) == 1


def test_arrivals_beats_and_readers_keep_to_the_rows_that_they_need(client):
    market.solar_day()
    market.settle()
    market.publish("sog-settlement", "statement", "generation-totals")
    for waiting in (Duty, SettlementRun):
        waiting.objects.update(try_at=None)
    app.loader.import_default_modules()
    owner = market.user("owner", "QA", ["extracts"])
    with CaptureQueriesContext(connection) as queries:
        market.point_lmps({market.at("12:00"): {"HB_WEST": 1}})
        for task, beat in app.conf.beat_schedule.items():
            if beat["schedule"] <= 60:
                app.tasks[task].run()
        for reader in (None, owner):
            if reader:
                client.force_login(reader)
            for path in (
                *("/", "/public/", "/certified/", "/status/", "/search/?q=HB", "/statements/"),
                *("/reports/lmp-by-point/", "/reports/lmp-by-point/postings/"),
                *("/reports/generation-totals/",) * bool(reader),
                *("/api/v1/postings/?after=1", "/api/v1/postings/?after=1&report=lmp-by-point"),
                f"/api/v1/reports/lmp-by-point/rows/?day={market.DAY}",
                "/misapp/servlets/IceDocListJsonWS?reportTypeId=12300",
            ):
                assert client.get(path).status_code == 200, path
    # The bus map has no time: all of it is in force.
    assert [each for each in unbounded(queries) if "'bus-map'" not in each[0]] == []
