import subprocess
import sys
from pathlib import Path

import pytest

from settlement.tables import duck, spill

CLAIM = """
import pathlib, sys
from django.conf import settings
from settlement.tables import spill
settings.configure(HOME=pathlib.Path(sys.argv[1]))
print(spill.claim_folder(), flush=True)
input()
"""


@pytest.fixture
def home(settings, tmp_path, monkeypatch):
    """With a DuckDB of its own."""
    settings.HOME = tmp_path
    for name in ("_connection", "_allow_spilling"):
        monkeypatch.setattr(duck, name, duck.cache(getattr(duck, name).__wrapped__))
    return tmp_path


def test_rows_spill_into_a_private_folder_in_the_home_once_one_can_be_made(home):
    (home / "spill").touch()
    assert duck.query("SELECT current_setting('temp_directory')")[0].to_pylist() == [""]
    (home / "spill").unlink()
    with duck.cursor() as session:
        session.execute("SET memory_limit = '16MB'; SET threads = 1")
        session.execute("CREATE TEMP TABLE big AS SELECT hash(range) FROM range(4000000)")
        [folder] = (home / "spill").iterdir()
        assert list(folder.iterdir())
        assert folder.stat().st_mode & 0o777 == 0o700


def test_a_killed_processs_rows_are_removed_and_a_living_ones_are_not(home):
    command, pipe = [sys.executable, "-c", CLAIM, home], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as other:
        rows = Path(other.stdout.readline().strip()) / "rows"
        rows.touch()
        ours = Path(spill.claim_folder())
        assert rows.exists()
        other.kill()
    spill.claim_folder()
    assert (rows.parent.exists(), ours.exists()) == (False, True)
