"""Says what a run lacks, all at once."""

import pandas as pd

from settlement.market import clock

_FAULTS_SHOWN = 20


class MissingInput(Exception):
    def __init__(self, missing: list[str]) -> None:
        super().__init__("\n".join(missing))


def gaps(what: str, rows: pd.DataFrame, wanted: pd.DataFrame, time: str = "interval") -> list[str]:
    """A line for each name in `wanted` that `rows` lacks at one of its times."""
    wanted = wanted.drop_duplicates()
    found = pd.MultiIndex.from_frame(wanted).isin(pd.MultiIndex.from_frame(rows[wanted.columns]))
    return absences(what, wanted[~found], time)


def absences(what: str, absent: pd.DataFrame, time: str = "interval") -> list[str]:
    """A line for each name in `absent`, whose columns are `time` and the parts of a name."""
    if absent.empty:
        return []
    periods = {"interval": "intervals", "hour": "hours", "sced_time": "SCED runs"}[time]
    names = [column for column in absent.columns if column != time]
    groups = absent.drop_duplicates().groupby(names)[time] if names else [((), absent[time])]
    lines = [
        f"{what}{' for ' if name else ''}{' '.join(name)} in {len(times)} of the day's {periods},"
        f" first at {clock.label(times.min())}"
        for name, times in groups
    ]
    more = len(lines) - _FAULTS_SHOWN
    return lines if more <= 0 else [*lines[:_FAULTS_SHOWN], f"{what} for {more} more"]
