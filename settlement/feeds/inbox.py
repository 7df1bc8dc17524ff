"""The watched folder. A taken file leaves it; a refused one moves to `refused/` with its reason."""

import fcntl
import logging
import os
import time
from pathlib import Path, PurePosixPath

from django.conf import settings

from settlement.feeds.intake import Receipt, submit
from settlement.feeds.models import Submission
from settlement.feeds.reading import in_loading_order
from settlement.feeds.reading.archives import is_hidden
from settlement.tables import files

logger = logging.getLogger(__name__)

_QUIET_SECONDS = 2
_UNFINISHED = (".part", ".partial", ".tmp", ".filepart", ".crdownload")


def take_inbox() -> list[Receipt]:
    inbox: Path = settings.INBOX
    (inbox / "refused").mkdir(parents=True, exist_ok=True)
    with (inbox / ".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        paths = in_loading_order(filter(_is_ready, inbox.iterdir()))
        return [receipt for path in paths if (receipt := _take(path))]


def _is_ready(path: Path) -> bool:
    if is_hidden(PurePosixPath(path.name)) or path.suffix in _UNFINISHED or path.is_symlink():
        return False
    try:
        return path.is_file() and time.time() - path.stat().st_mtime >= _QUIET_SECONDS
    except FileNotFoundError:
        return False


def _take(path: Path) -> Receipt | None:
    try:
        file = path.open("rb")
    except OSError as error:  # It stays, and does not hold up the files after it.
        logger.error("The inbox cannot read %s: %s", path.name, error.strerror)
        return None
    with file:
        receipt = submit(path.name, file, Submission.Channel.INBOX)
    if receipt.refusal:
        kept = path.parent / "refused" / f"{receipt.submission.pk}-{_short(path.name)}"
        kept.with_name(f"{kept.name}.txt").write_text(f"{receipt.refusal}\n", "utf-8")
        path.rename(kept)
    elif files.sha256_of(path) == receipt.submission.sha256:  # Else it was written again meanwhile.
        path.unlink()
    return receipt


def _short(name: str) -> str:
    """A file system counts a name's bytes."""
    return os.fsencode(name)[-200:].decode(errors="ignore")
