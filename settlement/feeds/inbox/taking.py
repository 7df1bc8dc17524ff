"""The real-time worker takes the live market's files. The rest wait in `history/` for the other."""

import logging
import os
import time
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import count
from pathlib import Path, PurePosixPath

from django.conf import settings
from django.utils import timezone

from settlement.feeds.inbox.attempts import OUTSIDE_FAULTS, Attempts, attempts_in
from settlement.feeds.inbox.sorting import FIRST_DATED, UNKNOWN, Kind, kind_of
from settlement.feeds.intake import Receipt, submit
from settlement.feeds.models import Submission
from settlement.feeds.reading.archives import is_hidden
from settlement.feeds.sheet import Refusal
from settlement.market import clock
from settlement.tables import files
from settlement.wording import printable

logger = logging.getLogger(__name__)

_QUIET_SECONDS = 2
_UNFINISHED = (".part", ".partial", ".tmp", ".filepart", ".crdownload")
# A price waits for as long as the real-time worker spends on other files.
_SORTING = timedelta(seconds=0.2)
# One failure may be a restart's doing.
_MOST_FAILURES = 2
_TOO_MUCH = (
    "reading it stopped the worker twice, most likely for want of memory. It is in the inbox's"
    " refused folder; send it in parts"
)


def take_live() -> list[Receipt]:
    """Of many files it looks only at the likeliest: those named for today, and then the newest."""
    with attempts_in(_folder() / ".lock") as attempts:
        today, until = f"{clock.today():%Y%m%d}", timezone.now() + _SORTING
        ready = _ready()
        likeliest = sorted(ready, key=lambda path: (today in path.name, ready[path]), reverse=True)
        return _take_all(_sorted_out(likeliest, attempts, until), attempts)


def take_history(until: datetime | None = None) -> list[Receipt]:
    """Once all that has come is sorted, so that it loads in order. Stops after `until`."""
    receipts: list[Receipt] = []
    with attempts_in(_folder() / ".history-lock") as attempts:
        if live := _sorted_out(sorted(_ready()), attempts, until):
            # History may name the rows of a registry that came with it.
            with attempts_in(_folder() / ".lock") as of_live:
                receipts = _take_all([each for each in live if each[0] < FIRST_DATED], of_live)
        for path in sorted(_folder("history").glob("*/*")):
            if until and timezone.now() > until:
                break
            if receipt := _take(path, attempts, last_resort=True):
                receipts.append(receipt)
    return receipts


def _folder(*names: str) -> Path:
    folder: Path = settings.INBOX.joinpath(*names)
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def _ready() -> dict[Path, float]:
    """With when each was last written."""
    found, still_since = {}, time.time() - _QUIET_SECONDS
    for entry in os.scandir(_folder()):
        skipped = is_hidden(PurePosixPath(entry.name)) or entry.name.endswith(_UNFINISHED)
        with suppress(FileNotFoundError):
            is_file = not skipped and entry.is_file(follow_symlinks=False)
            if is_file and entry.stat().st_mtime <= still_since:
                found[Path(entry.path)] = entry.stat().st_mtime
    return found


def _sorted_out(
    paths: list[Path], attempts: Attempts, until: datetime | None
) -> list[tuple[int, Path]]:
    """Moves history aside, and gives the live files with their ranks."""
    live = []
    for path in paths:
        try:
            if (kind := _kind(path, attempts)).live:
                live.append((kind.rank, path))
            else:
                _set_aside(path, kind.rank)
        except FileNotFoundError:  # The other worker has had it.
            continue
        except OSError as error:  # It stays, and does not hold up the files after it.
            logger.error("The inbox cannot read %s: %s", path.name, error.strerror)
        if until and timezone.now() > until:
            break
    return live


def _kind(path: Path, attempts: Attempts) -> Kind:
    if attempts.failures(path):
        attempts.forget(path)
        return UNKNOWN
    try:
        with attempts.of(path):
            return kind_of(path)
    except OUTSIDE_FAULTS:
        raise
    except Exception:
        attempts.forget(path)
        return UNKNOWN


def _set_aside(path: Path, rank: int) -> None:
    """A later file of the same name goes in a later folder."""
    places: Iterator[Path] = (_folder("history", f"{rank:03}-{n:03}") / path.name for n in count())
    path.rename(next(place for place in places if not place.exists()))


def _take_all(ranked: list[tuple[int, Path]], attempts: Attempts) -> list[Receipt]:
    still_here = (path for _, path in sorted(ranked) if path.exists())
    return [receipt for path in still_here if (receipt := _take(path, attempts))]


def _take(path: Path, attempts: Attempts, last_resort: bool = False) -> Receipt | None:
    """A file that fails here stays, and does not hold up those after it."""
    try:
        if last_resort and attempts.failures(path) >= _MOST_FAILURES:
            attempts.forget(path)
            receipt = _refused_unread(path)
        else:
            with attempts.of(path), path.open("rb") as file:
                receipt = submit(path.name, file, Submission.Channel.INBOX)
        if receipt.refusal:
            kept = _folder("refused") / f"{receipt.submission.pk}-{_short(path.name)}"
            kept.with_name(f"{kept.name}.txt").write_text(f"{receipt.refusal}\n", "utf-8")
            path.rename(kept)
        elif files.sha256_of(path) == receipt.submission.sha256:  # Else it was written meanwhile.
            path.unlink()
    except Exception:
        logger.exception("The inbox could not take %s", printable(path.name))
        return None
    return receipt


def _refused_unread(path: Path) -> Receipt:
    refusal = Refusal(printable(path.name), _TOO_MUCH)
    original = files.new_name(f"submissions/{clock.today()}", ".bin")
    files.write(original, b"")  # As for a file that is too large, only the refusal is kept.
    submission = Submission.objects.create(
        name=printable(path.name),
        channel=Submission.Channel.INBOX,
        state=Submission.State.REFUSED,
        refusal=str(refusal),
        sha256=files.sha256(b""),
        size=0,
        original=original,
    )
    return Receipt(submission, refusal=refusal)


def _short(name: str) -> str:
    """A file system counts a name's bytes."""
    return os.fsencode(name)[-200:].decode(errors="ignore")
