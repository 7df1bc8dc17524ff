import os
from pathlib import Path

import hypothesis
import pytest

from tests.system.postgres import postgres_programs, running_postgres
from tests.system.services import running_services

# Seeded, so that a failure repeats; and without deadlines, since speed belongs in benchmarks.
hypothesis.settings.register_profile(
    "gridpost",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("GRIDPOST_TEST_EXAMPLES", "40")),
    suppress_health_check=["too_slow", "function_scoped_fixture"],
)
hypothesis.settings.load_profile("gridpost")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    on_a_database = {"db", "services", "demo_services", "ask"}
    for item in items:
        if item.get_closest_marker("django_db") or on_a_database & {*item.fixturenames}:
            item.add_marker("database")


@pytest.fixture(autouse=True)
def _own_folders(settings, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)  # tests/system has the real one.
    settings.FILES_ROOT = tmp_path / "files"
    settings.INBOX = tmp_path / "inbox"


@pytest.fixture(scope="session")
def shared():
    """The reference folder beside the project: ERCOT's files and the worked example days."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "ercot").is_dir():
        pytest.skip("../shared, with ERCOT's files and the example days, is absent")
    return folder


@pytest.fixture
def services():
    with running_services() as settings:
        yield settings


@pytest.fixture
def postgres_url():
    if postgres_programs() is None:
        pytest.skip("PostgreSQL's server is not installed")
    with running_postgres() as url:
        yield url
