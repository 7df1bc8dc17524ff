"""A query's rows as a stream, whose next batch is read while the last is being written."""

import threading

import duckdb
import pytest

from postings.areas import Reader
from postings.catalog import REPORTS
from postings.queries import rows as row_queries
from postings.queries.filters import RowQuery
from settlement.tables import files
from tests.market import at, point_lmps, publish

pytestmark = pytest.mark.django_db


@pytest.fixture
def rows(monkeypatch):
    """Four runs, a batch each."""
    monkeypatch.setattr(row_queries, "_STREAM_CELLS", 1)
    point_lmps({at(f"12:{run * 5:02}"): {"HB_WEST": run, "HB_NORTH": -run} for run in (1, 2, 3, 4)})
    publish("lmp-by-point")
    return row_queries.Rows(Reader(), RowQuery(REPORTS["lmp-by-point"], None, None))


def test_batches_come_whole_and_in_order(rows):
    lmps = [batch["lmp"].to_pylist() for batch in rows.batches()]
    assert lmps == [[-1, 1], [-2, 2], [-3, 3], [-4, 4]]


def test_a_lost_file_breaks_the_stream_off_at_its_own_batch(rows):
    files.local_path(rows.parts[1].file.name).unlink()
    batches = rows.batches()
    assert next(batches)["lmp"].to_pylist() == [-1, 1]
    with pytest.raises(duckdb.IOException):
        next(batches)


def test_a_stream_that_is_given_up_leaves_no_thread(rows):
    before, batches = set(threading.enumerate()), rows.batches()
    next(batches)
    (reader,) = (each for each in set(threading.enumerate()) - before if "rows" in each.name)
    batches.close()
    reader.join(timeout=30)
    assert not reader.is_alive()
