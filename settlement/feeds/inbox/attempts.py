"""Notices a file that kills the worker which reads it, as one that exhausts memory does."""

import fcntl
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from django.db import InterfaceError, OperationalError

_OUTSIDE_FAULTS = (OSError, OperationalError, InterfaceError)


class Attempts:
    """What one worker has begun and not finished. It outlives the worker, in its lock file."""

    def __init__(self, file: Path) -> None:
        self._file = file
        self._unfinished: dict[str, int] = {}
        with suppress(ValueError):
            self._unfinished = json.loads(file.read_text())

    def failures(self, path: Path) -> int:
        return self._unfinished.get(_identity(path), 0)

    @contextmanager
    def of(self, path: Path) -> Iterator[None]:
        """A fault of the disk, the database or the like is not held against the file."""
        identity, before = _identity(path), self.failures(path)
        self._note(identity, before + 1)
        try:
            yield
        except BaseException as error:
            if not isinstance(error, Exception) or isinstance(error, _OUTSIDE_FAULTS):
                self._note(identity, before)
            raise
        self._note(identity, 0)

    def forget(self, path: Path) -> None:
        self._note(_identity(path), 0)

    def _note(self, identity: str, failures: int) -> None:
        self._unfinished = {k: n for k, n in (self._unfinished | {identity: failures}).items() if n}
        with self._file.open("r+") as file:  # Emptying it first would make the disk sync.
            file.write(json.dumps(self._unfinished))
            file.truncate()


@contextmanager
def attempts_in(file: Path) -> Iterator[Attempts]:
    """One worker at a time."""
    with file.open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield Attempts(file)


def _identity(path: Path) -> str:
    facts = path.stat()
    return f"{facts.st_size} {facts.st_mtime_ns} {path.name}"
