"""Frames with ERCOT's time columns, and the zip that carries them."""

import io
import zipfile
from collections.abc import Callable, Iterable, Mapping
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
from django.utils import timezone

from settlement.feeds.models import Slice
from settlement.market import clock

Columns = Callable[[datetime], dict[str, Any]]
"""A file's other columns at one moment."""


def _flag(moment: datetime) -> str:
    return "Y" if clock.is_repeated(moment) else "N"


def by_moment(
    moments: Iterable[datetime], columns: Columns, header: str = "SCEDTimestamp"
) -> pd.DataFrame:
    return stacked(moments, lambda at: moment_cells(at, header, "RepeatedHourFlag") | columns(at))


def by_interval(day: date, columns: Columns) -> pd.DataFrame:
    return stacked(clock.intervals_of(day), lambda start: interval_cells(start) | columns(start))


def interval_cells(start: datetime) -> dict[str, Any]:
    return {
        "DeliveryDate": f"{clock.operating_day(start):%m/%d/%Y}",
        "DeliveryHour": clock.hour_ending(start),
        "DeliveryInterval": clock.interval_number(start),
        "DSTFlag": _flag(start),
    }


def by_hour(day: date, columns: Columns, date_header: str = "DeliveryDate") -> pd.DataFrame:
    return stacked(clock.hours_of(day), lambda hour: hour_cells(hour, date_header) | columns(hour))


def hour_cells(hour: datetime, date_header: str = "DeliveryDate") -> dict[str, Any]:
    return {
        date_header: f"{clock.operating_day(hour):%m/%d/%Y}",
        "HourEnding": f"{clock.hour_ending(hour):02}:00",
        "DSTFlag": _flag(hour),
    }


def moment_cells(moment: datetime, header: str, flag_header: str) -> dict[str, Any]:
    local = moment.astimezone(clock.CENTRAL)
    return {header: f"{local:%m/%d/%Y %H:%M:%S}", flag_header: _flag(moment)}


def stacked(keys: Iterable[Any], columns: Callable[[Any], Mapping[str, Any]]) -> pd.DataFrame:
    """Each key's rows in turn. A single value stands for all of that key's rows."""
    blocks = [{name: np.atleast_1d(cells) for name, cells in columns(key).items()} for key in keys]
    filled = [np.broadcast_arrays(*block.values()) for block in blocks]
    return pd.DataFrame(
        dict(zip(blocks[0], map(np.concatenate, zip(*filled, strict=True)), strict=True))
    )


def every(step: timedelta, start: datetime, end: datetime) -> list[datetime]:
    """The multiples of `step` in [start, end)."""
    midnight = clock.day_start(clock.operating_day(start))
    first = midnight - (midnight - start) // step * step
    return [first + step * n for n in range(-((first - end) // step))]


def days_reaching(hour: int, start: datetime, end: datetime) -> list[date]:
    """The days whose clocks reach `hour` in [start, end)."""
    days = clock.days_between(clock.operating_day(start), clock.operating_day(end))
    return [day for day in days if start <= clock.central_time(day, hour) < end]


def day_ahead_days(start: datetime, end: datetime, hour: int = 12) -> list[date]:
    """The Operating Days whose day-ahead files go out in [start, end): at `hour` the day before.

    An older day's go with its own first moment, so that the history's first day has them too.
    """
    yesterday = clock.today() - clock.DAY
    ahead = [day + clock.DAY for day in days_reaching(hour, start, end)]
    past = [day for day in days_reaching(0, start, end) if day <= yesterday]
    return sorted({*past, *(day for day in ahead if day >= yesterday)})


def recent(feed: str, start: datetime, kept: timedelta) -> datetime:
    """Where to begin a span of a frequent feed. Its history is short, to keep the demo small;
    but once it has begun, it leaves no gap.
    """
    cutoff = timezone.now() - kept
    if start >= cutoff or Slice.objects.filter(feed=feed, first_time__lt=start).exists():
        return start
    return cutoff


def as_csv(frame: pd.DataFrame) -> bytes:
    buffer = io.BytesIO()
    options = pyarrow.csv.WriteOptions(quoting_style="none", quoting_header="none")
    pyarrow.csv.write_csv(pa.Table.from_pandas(frame, preserve_index=False), buffer, options)
    return buffer.getvalue()


def as_zip(frames: Mapping[str, pd.DataFrame]) -> bytes:
    """The same frames always give the same bytes, so that sending them again changes nothing."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, frame in frames.items():
            archive.writestr(zipfile.ZipInfo(f"{name}.csv"), as_csv(frame), zipfile.ZIP_DEFLATED, 1)
    return buffer.getvalue()
