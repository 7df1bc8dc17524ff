"""The way out of the queue of writers, for transactions whose order matters to nobody."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_out_of_turn = ContextVar("out_of_turn", default=False)
is_out_of_turn = _out_of_turn.get


@contextmanager
def out_of_turn() -> Iterator[None]:
    """Transactions begun here wait only for the rows that they write. SQLite has no such way.

    Never for feeds, duties, postings, runs, bids, credit or invoices.
    """
    token = _out_of_turn.set(True)
    try:
        yield
    finally:
        _out_of_turn.reset(token)
