"""Tells, without reading its rows, whether a file is for the live market or is history."""

import re
import zipfile
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from django.utils import timezone

from settlement.changes import LIVE_FOR
from settlement.feeds.catalog import FEEDS, loading_order
from settlement.feeds.feed import Stage
from settlement.feeds.reading import feeds_in, limits
from settlement.feeds.reading.archives import unpack
from settlement.feeds.sheet import Refusal
from settlement.market import clock

_LARGEST_LIVE = 32 * 1024**2
_END_BYTES = 2048
_US_TIME = rb"(?P<month>\d\d?)/(?P<day>\d\d?)/(?P<year>\d{4})"
_ISO_TIME = rb"(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)"
_TIMES = [re.compile(day + rb"(?:[ T](?P<hour>\d\d?):)?") for day in (_US_TIME, _ISO_TIME)]


class Kind(NamedTuple):
    live: bool
    rank: int
    """Its place in the order of loading."""


UNKNOWN = Kind(False, len(FEEDS))
FIRST_DATED = sum(feed.stage <= Stage.NETWORK for feed in FEEDS.values())
"""The ranks before it are the registry's and the network model's."""


def kind_of(path: Path) -> Kind:
    """The registry counts as live, since a live file may name its rows."""
    try:
        if _unpacked_size(path) > _LARGEST_LIVE:
            return UNKNOWN
        feeds = list(feeds_in(path))
        files = unpack(path.name, path.read_bytes(), limits.Budget(path.name))
        recent = any(
            _is_recent(text[:_END_BYTES] + b"\n" + text[-_END_BYTES:]) for _, text in files
        )
    except Refusal:
        return UNKNOWN
    standing = bool(feeds) and all(feed.stage <= Stage.NETWORK for feed in feeds)
    return Kind(recent or standing, min(map(loading_order, feeds), default=UNKNOWN.rank))


def _unpacked_size(path: Path) -> int:
    size = path.stat().st_size
    if size <= _LARGEST_LIVE:
        with (
            suppress(zipfile.BadZipFile, ValueError, NotImplementedError),
            zipfile.ZipFile(path) as archive,
        ):
            return sum(member.file_size for member in archive.infolist())
    return size


def _is_recent(text: bytes) -> bool:
    """Whether it names one of the last few hours, or later. A day alone counts by its end."""
    since = (timezone.now() - LIVE_FOR).astimezone(clock.CENTRAL).replace(tzinfo=None)
    for found in (found for pattern in _TIMES for found in pattern.finditer(text)):
        with suppress(ValueError, OverflowError):
            day = datetime(*(int(found[part]) for part in ("year", "month", "day")))  # type: ignore[arg-type]
            if day + timedelta(hours=int(found["hour"] or 23) + 1) > since:
                return True
    return False
