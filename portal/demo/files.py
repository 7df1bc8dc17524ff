"""Frames with ERCOT's time columns, and the zip that carries them."""

import io
import zipfile
from collections.abc import Callable, Iterable, Mapping
from datetime import date, datetime, timedelta
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from settlement.market import clock

Columns = Callable[[datetime], dict[str, Any]]
"""A file's other columns at one moment."""


def _flag(moment: datetime) -> str:
    return "Y" if clock.is_repeated(moment) else "N"


def by_moment(
    moments: Iterable[datetime], columns: Columns, header: str = "SCEDTimestamp"
) -> pd.DataFrame:
    return pd.concat(
        pd.DataFrame(
            {
                header: f"{moment.astimezone(clock.CENTRAL):%m/%d/%Y %H:%M:%S}",
                "RepeatedHourFlag": _flag(moment),
                **columns(moment),
            }
        )
        for moment in moments
    )


def by_interval(day: date, columns: Columns) -> pd.DataFrame:
    return pd.concat(
        pd.DataFrame(
            {
                "DeliveryDate": f"{day:%m/%d/%Y}",
                "DeliveryHour": clock.hour_ending(start),
                "DeliveryInterval": clock.interval_number(start),
                **columns(start),
                "DSTFlag": _flag(start),
            }
        )
        for start in clock.intervals_of(day)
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
