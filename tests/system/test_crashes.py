import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.system.portal import Portal


@pytest.mark.parametrize("fault", ["kill", "full disk"])
@pytest.mark.parametrize(
    ("work", "postings", "settled"), [("sending", 3, 0), ("publishing", 3, 0), ("settling", 5, 1)]
)
def test_work_broken_off_at_any_step_ends_as_if_it_had_not_been(
    tmp_path, services, work, postings, settled, fault
):
    done = subprocess.run(
        [sys.executable, "-m", "tests.system.crashing", work, fault],
        env=Portal(tmp_path / "home", settings=services).environment,
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr[-3000:]
    *broken, undisturbed = map(json.loads, done.stdout.splitlines())
    assert (len(undisturbed["postings"]), undisturbed["settled"]) == (postings, settled)
    assert undisturbed["faults"] == []
    assert len(broken) > 8
    assert broken == [undisturbed] * len(broken)
