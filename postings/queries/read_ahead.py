"""Reads a download's next batch while the last is written, which takes about as long."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Made = TypeVar("Made")

# A batch that is read ahead stays in memory, so only a few downloads at once have one.
_TURNS = threading.Semaphore(4)
_READERS = ThreadPoolExecutor(2, "rows")


def read_ahead(read: Callable[[Item], Made], items: Iterator[Item]) -> Iterator[Made]:
    """`read` of each item. No result is kept here once it has been given."""
    ahead: list[Future[Made]] = []

    def following(item: Item, after: Item | None) -> Made:
        made = ahead[0].result() if ahead else read(item)
        give_up()
        if after is not None and _TURNS.acquire(blocking=False):
            ahead.append(_READERS.submit(read, after))
        return made

    def give_up() -> None:
        if ahead:
            ahead.pop().cancel()
            _TURNS.release()

    try:
        item = next(items, None)
        while item is not None:
            after = next(items, None)
            yield following(item, after)
            item = after
    finally:
        give_up()
