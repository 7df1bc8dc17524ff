"""Hours as bids name them, and the times at which an Operating Day's markets close."""

from datetime import date, datetime
from functools import lru_cache

from settlement.market import clock

DAYS_AHEAD = 14
"""How far ahead a bid may be."""
_DAM_CLOSES = 10


@lru_cache(256)
def endings_of(day: date) -> tuple[int, ...]:
    return tuple(map(clock.hour_ending, clock.hours_of(day)))


def place_of(hour: datetime) -> int:
    """Its place in its day, from 0."""
    return (hour - clock.day_start(clock.operating_day(hour))) // clock.HOUR


def places(day: date, ending: int, repeated: bool | None) -> list[int]:
    """Where an hour ending lies in the day. Autumn's hour 2, with no flag, is both passes."""
    found = [place for place, each in enumerate(endings_of(day)) if each == ending]
    if not found:
        raise ValueError(f"{day} has no hour ending {ending}.")
    if repeated and len(found) == 1:
        raise ValueError(f"Hour ending {ending} is flagged as repeated, but {day} has it once.")
    return found if repeated is None else [found[repeated]]


def dam_close(day: date) -> datetime:
    return clock.central_time(day - clock.DAY, _DAM_CLOSES)


def next_dam_day(now: datetime) -> date:
    """The first Operating Day whose Day-Ahead Market is still open."""
    tomorrow = clock.operating_day(now) + clock.DAY
    return tomorrow if now < dam_close(tomorrow) else tomorrow + clock.DAY


def ending(hour: datetime) -> str:
    return f"{clock.hour_ending(hour)}{' (repeated)' if clock.is_repeated(hour) else ''}"


def label(first: datetime, last: datetime) -> str:
    """Hours for a message, as "2026-06-10 HE 7 to 9"."""
    day, last_day = clock.operating_day(first), clock.operating_day(last)
    if first == last:
        return f"{day} HE {ending(first)}"
    until = "" if day == last_day else f"{last_day} HE "
    return f"{day} HE {ending(first)} to {until}{ending(last)}"
