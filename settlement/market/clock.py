"""Operating Days and Settlement Intervals. Every moment inside Gridpost is an aware UTC time."""

from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from itertools import groupby
from typing import TypeVar
from zoneinfo import ZoneInfo

CENTRAL = ZoneInfo("America/Chicago")
INTERVAL = timedelta(minutes=15)
INTERVAL_SECONDS = 900
INTERVALS_PER_HOUR = 4
SECOND = timedelta(seconds=1)
HOUR = timedelta(hours=1)
DAY = timedelta(days=1)

When = TypeVar("When", date, datetime)


def central_time(day: date, hour: int = 0, minute: int = 0) -> datetime:
    return datetime.combine(day, time(hour, minute), CENTRAL).astimezone(UTC)


def day_start(day: date) -> datetime:
    return central_time(day)


def day_end(day: date) -> datetime:
    return central_time(day + DAY)


def operating_day(moment: datetime) -> date:
    return moment.astimezone(CENTRAL).date()


def today() -> date:
    return operating_day(datetime.now(UTC))


def next_month(day: date) -> date:
    """Its first day."""
    return (day.replace(day=1) + DAY * 31).replace(day=1)


def days_between(first: date, last: date) -> list[date]:
    """Both ends included."""
    return [first + DAY * n for n in range((last - first).days + 1)]


def interval_start(moment: datetime) -> datetime:
    """The start of the Settlement Interval that holds `moment`."""
    return datetime.fromtimestamp(moment.timestamp() // INTERVAL_SECONDS * INTERVAL_SECONDS, UTC)


def intervals_between(start: datetime, end: datetime) -> list[datetime]:
    """The start of each interval that overlaps [start, end)."""
    first = interval_start(start)
    return [first + INTERVAL * n for n in range(-((first - end) // INTERVAL))]


def intervals_of(day: date) -> list[datetime]:
    """92, 96 or 100 of them."""
    return intervals_between(day_start(day), day_end(day))


def hour_start(moment: datetime) -> datetime:
    return moment.astimezone(UTC).replace(minute=0, second=0, microsecond=0)


def hours_between(start: datetime, end: datetime) -> list[datetime]:
    """The start of each hour that overlaps [start, end)."""
    return intervals_between(hour_start(start), end)[::INTERVALS_PER_HOUR]


@lru_cache(256)
def hours_of(day: date) -> tuple[datetime, ...]:
    """23, 24 or 25 of them."""
    return tuple(hours_between(day_start(day), day_end(day)))


def stretches(starts: Iterable[When], step: timedelta) -> Iterator[tuple[When, When]]:
    """The first and last of each unbroken run of hours or days."""
    for _, run in groupby(enumerate(sorted(starts)), lambda pair: pair[1] - step * pair[0]):
        found = [start for _, start in run]
        yield found[0], found[-1]


def hour_ending(moment: datetime) -> int:
    return moment.astimezone(CENTRAL).hour + 1


def interval_number(moment: datetime) -> int:
    return moment.minute // 15 + 1


def is_repeated(moment: datetime) -> bool:
    """True in the second pass of autumn's repeated hour."""
    return datetime.fromtimestamp(moment.timestamp(), CENTRAL).fold == 1


def from_wall_clock(wall: datetime, repeated: bool | None) -> datetime:
    """The moment that Central clocks showed `wall`. `repeated` is None where nothing says."""
    first, second = (wall.replace(tzinfo=CENTRAL, fold=fold).astimezone(UTC) for fold in (0, 1))
    shown = f"{wall:%m/%d/%Y %H:%M:%S}"
    if first > second:
        raise ValueError(f"{shown} does not exist: the clocks skip that hour in spring")
    if first < second and repeated is None:
        raise ValueError(f"{shown} happens twice, and no flag or offset says which pass this is")
    if first == second and repeated:
        raise ValueError(f"{shown} is flagged as repeated, but that hour happens only once")
    return second if repeated else first


def month_code(day: date) -> str:
    """As ERCOT spells it, JAN to DEC, whatever the locale."""
    return "JANFEBMARAPRMAYJUNJULAUGSEPOCTNOVDEC"[3 * day.month - 3 :][:3]


def label(moment: datetime) -> str:
    """A moment for a message. The zone tells the repeated hour's passes apart."""
    return f"{moment.astimezone(CENTRAL):%Y-%m-%d %H:%M:%S %Z}"
