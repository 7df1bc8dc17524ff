"""DuckDB, through one connection a process: opening one costs more than most queries."""

import os
import threading
import warnings
from collections.abc import Sequence
from contextlib import suppress
from functools import cache

import duckdb
import pyarrow as pa

from settlement.tables import spill

# `query` makes that copy knowingly.
warnings.filterwarnings("ignore", "Arrow output on a DB-API result", module=__name__)

_opening = threading.Lock()


@cache
def _connection(process: int) -> duckdb.DuckDBPyConnection:
    connection = duckdb.connect(
        config={
            # Extensions are downloads.
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "memory_limit": "1GB",
            "temp_directory": "",  # No spilling, until there is a safe place.
        }
    )
    connection.execute("SET GLOBAL TimeZone = 'UTC'")
    return connection


@cache
def _allow_spilling(process: int) -> None:
    _connection(process).execute("SET temp_directory = ?", [spill.claim_folder()])


def cursor() -> duckdb.DuckDBPyConnection:
    """A cursor for one thread. Keyed by process, since a connection does not survive a fork."""
    with _opening:
        with suppress(OSError):  # A full disk must not stop reading. The next query tries again.
            _allow_spilling(os.getpid())
        return _connection(os.getpid()).cursor()


def query(sql: str, parameters: Sequence[object] = (), few: bool = False) -> pa.Table:
    """With `few` rows to come, copying them once more is quicker than planning a relation."""
    with cursor() as session:
        found = session.execute(sql, parameters) if few else session.sql(sql, params=parameters)
        return found.to_arrow_table()
