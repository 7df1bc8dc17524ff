"""The watched folder. A taken file leaves it; a refused one moves to `refused/` with its reason."""

import fcntl
import time
from pathlib import Path

from django.conf import settings

from settlement.feeds.intake import Receipt, submit
from settlement.feeds.models import Submission
from settlement.feeds.reading import in_loading_order

_QUIET_SECONDS = 2
_UNFINISHED = (".part", ".partial", ".tmp", ".filepart", ".crdownload")


def take_inbox() -> list[Receipt]:
    inbox: Path = settings.INBOX
    (inbox / "refused").mkdir(parents=True, exist_ok=True)
    with (inbox / ".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        return [_take(path) for path in in_loading_order(filter(_is_ready, inbox.iterdir()))]


def _is_ready(path: Path) -> bool:
    if path.name.startswith(".") or path.suffix in _UNFINISHED or path.is_symlink():
        return False
    try:
        return path.is_file() and time.time() - path.stat().st_mtime >= _QUIET_SECONDS
    except FileNotFoundError:
        return False


def _take(path: Path) -> Receipt:
    content = path.read_bytes()
    receipt = submit(path.name, content, Submission.Channel.INBOX)
    if receipt.refusal:
        kept = path.parent / "refused" / f"{receipt.submission.pk}-{path.name[-200:]}"
        kept.with_name(f"{kept.name}.txt").write_text(f"{receipt.refusal}\n")
        path.rename(kept)
    elif path.read_bytes() == content:  # Otherwise it was written again meanwhile: take it next.
        path.unlink()
    return receipt
