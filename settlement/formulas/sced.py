"""Which SCED runs hold in a Settlement Interval, and for how long."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from itertools import pairwise

import pandas as pd

from settlement.market.clock import INTERVAL, SECOND, label

LAST_MINUTES = timedelta(minutes=5)
TIME = "datetime64[us, UTC]"

Gap = tuple[datetime, datetime]


def runs_in_force(interval: datetime, runs: Sequence[datetime]) -> Sequence[datetime]:
    """The run in force at the interval's start, then each that began in it. `runs` is sorted."""
    first = max(0, bisect_right(runs, interval) - 1)
    return runs[first : bisect_left(runs, interval + INTERVAL)]


def why_unpriceable(
    interval: datetime,
    runs: Sequence[datetime],
    longest_gap: timedelta,
    confirmed_gaps: Iterable[Gap] = (),
) -> str | None:
    """What keeps the known runs from covering an interval, or None if they do."""
    held = list(runs_in_force(interval, runs))
    if not held or held[0] > interval:
        return "the SCED run in force at the interval's start is not known"
    if held[-1] < interval + INTERVAL - LAST_MINUTES:
        following = bisect_right(runs, held[-1])
        if following == len(runs):
            return "no SCED run in the interval's last five minutes, or later, is known"
        held.append(runs[following])
    for run, next_run in pairwise(held):
        confirmed = any(start <= run and next_run <= end for start, end in confirmed_gaps)
        if next_run - run > longest_gap and not confirmed:
            return f"staff must confirm the SCED gap from {label(run)} to {label(next_run)}"
    return None


def holds(intervals: Iterable[datetime], runs: Sequence[datetime]) -> pd.DataFrame:
    """TLMP (6.6.1.1): interval, sced_time, seconds. A run holds, to the second, until the next."""
    rows = []
    for interval in intervals:
        held = runs_in_force(interval, runs)
        for run, until in zip(held, [*held[1:], interval + INTERVAL], strict=True):
            rows.append((interval, run, (until - max(run, interval)) // SECOND))
    frame = pd.DataFrame(rows, columns=["interval", "sced_time", "seconds"])
    return frame.astype({"interval": TIME, "sced_time": TIME, "seconds": "int64"})
