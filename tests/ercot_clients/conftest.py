"""A portal with both clock-change days back-filled, and the clients' environment to ask it from."""

import json
import os
import subprocess
import time
from datetime import UTC, datetime
from pathlib import Path

import pytest

from tests.ercot_clients import driver, sheets
from tests.market import AUTUMN, SPRING
from tests.system.portal import Portal
from tests.system.web import web_server

PYTHON = Path(__file__).resolve().parents[2] / ".venv-clients/bin/python"
# Late enough for the autumn day's 60-day disclosure.
NOW = datetime(2027, 1, 15, 18, tzinfo=UTC)


def loaded_portal(folder):
    ahead = NOW.timestamp() - time.time()
    travel = f"import time, time_machine\ntime_machine.travel(time.time() + {ahead}).start()\n"
    (folder / "sitecustomize.py").write_text(travel)
    paths = os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))
    settings = {"PYTHONPATH": paths, "DJANGO_SETTINGS_MODULE": "portal.settings"}
    portal = Portal(folder / "home", settings=settings | {"GRIDPOST_MIS_DAYS": "400"})
    (files := folder / "files").mkdir()
    (files / "bus-map.csv").write_bytes(sheets.BUS_MAP)
    for day in (SPRING, AUTUMN):
        for number, sheet in enumerate(sheets.SHEETS):
            (files / f"{day}-{number}.csv").write_bytes(sheet.file(day))
    portal.command("ingest", "--backfill", files)
    portal.command("publish")
    return portal


@pytest.fixture(scope="package")
def ask(tmp_path_factory):
    """Has the clients make some calls. Gives each one's rows or error."""
    if not PYTHON.exists():
        absent = "the clients' environment is absent: `make .venv-clients/installed` builds it"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(absent)
    folder = tmp_path_factory.mktemp("clients")
    portal = loaded_portal(folder)
    own_key = portal.key(driver.USER)

    def run(calls, key=own_key):
        done = subprocess.run(
            [PYTHON, "-I", driver.__file__],
            input=json.dumps({"url": url, "key": key, "calls": calls}),
            env={},  # No proxy, and nobody's real ERCOT account.
            cwd=folder,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout.splitlines()[-1])

    with web_server(portal.environment) as url:
        yield run
