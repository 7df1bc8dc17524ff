"""Where a query that outgrows memory puts its rows, which may be Certified."""

import fcntl
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from django.conf import settings


def claim_folder() -> str:
    """A new folder that only its owner may enter. Those of ended processes are removed.

    A lock tells which are in use, since containers that share a home do not share process ids.
    """
    root = settings.HOME / "spill"
    root.mkdir(mode=0o700, exist_ok=True)
    with _locked(root, fcntl.LOCK_EX):  # Or a folder could be removed before it is locked.
        for other in root.iterdir():
            with suppress(OSError), _locked(other, fcntl.LOCK_EX | fcntl.LOCK_NB):
                shutil.rmtree(other)
        folder = tempfile.mkdtemp(prefix=f"{os.getpid()}-", dir=root)
        fcntl.flock(os.open(folder, os.O_RDONLY), fcntl.LOCK_EX)  # Until this process ends.
    return folder


@contextmanager
def _locked(folder: Path, how: int) -> Iterator[None]:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, how)
        yield
    finally:
        os.close(descriptor)
