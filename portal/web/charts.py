"""Lays a plot out for `chart.html`, in percentages, so that text keeps its size on a phone."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple

from portal.templatetags import times
from postings.queries.notices import Absence, Notice
from postings.queries.series import Line, Plot, Point
from settlement.market import clock

_MINUTE, _HOUR, _DAY = 60, 3_600, 86_400
_TIME_STEPS = (
    *(_MINUTE * n for n in (1, 5, 15, 30)),
    *(_HOUR * n for n in (1, 2, 3, 6, 12)),
    *(_DAY * n for n in (1, 2, 7, 14, 28, 91, 364, 3_640, 36_400)),
)
_MOST_TIME_TICKS, _VALUE_TICKS = 8, 5
_MOST_READOUTS = 300
_NARROWEST_BAND = 0.3


class Tick(NamedTuple):
    at: str
    label: str


class Stripe(NamedTuple):
    """A band that marks an absence, or the strip that a pointer rests on to read values."""

    at: str
    width: str
    kind: str
    text: str


class Trace(NamedTuple):
    name: str
    path: str


@dataclass(frozen=True)
class Chart:
    plot: Plot
    covers: str
    traces: list[Trace]
    time_ticks: list[Tick]
    value_ticks: list[Tick]
    bands: list[Stripe]
    readouts: list[Stripe]

    @property
    def marked(self) -> list[str]:
        return sorted({band.kind for band in self.bands})


@dataclass(frozen=True)
class _Scale:
    zero: float
    hundred: float

    def __call__(self, value: float) -> float:
        return 100 * (value - self.zero) / (self.hundred - self.zero)


def draw(
    plot: Plot,
    notices: Sequence[Notice] = (),
    start: datetime | None = None,
    end: datetime | None = None,
    from_zero: bool = False,
) -> Chart | None:
    """It reaches from `start` to `end` at least. None where there is no point to draw."""
    points = [point for line in plot.lines for point in line.points]
    if not points:
        return None
    first, last = min(point.start for point in points), max(point.end for point in points)
    absent = [] if plot.forecast else _absent(notices, points)
    if plot.shortened:
        absent = [each for each in absent if each[0] >= first]
    elif start:
        first = min(first, int(start.timestamp()))
    first = min([first, *(each[0] for each in absent)])
    last = max([last, int(end.timestamp()) if end else 0, *(each[1] for each in absent)])
    values = [point.value for point in points] + [0] * from_zero
    levels = _levels(min(values), max(values))
    x, y = _Scale(first, last), _Scale(max(levels), min(levels))
    return Chart(
        plot,
        times.span(_moment(first), _moment(last)),
        [Trace(line.name, _path(line, x, y)) for line in plot.lines],
        [Tick(f"{x(at):.2f}", label) for at, label in _time_ticks(first, last)],
        [Tick(f"{y(level):.2f}", label) for level, label in levels.items()],
        [_stripe(x, *each) for each in absent],
        _readouts(plot, x),
    )


def sparkline(line: Line, first: int, last: int) -> str:
    values = [point.value for point in line.points]
    return _path(line, _Scale(first, last), _Scale(max(values) + 0.01, min(values) - 0.01))


def round_step(least: float) -> float:
    """The smallest step of 1, 2 or 5 times a power of ten that is as large."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(n * power for n in (1, 2, 5, 10) if n * power >= least)


def _moment(seconds: int) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)


def _absent(notices: Sequence[Notice], points: list[Point]) -> list[tuple[int, int, str, str]]:
    found, starts = [], sorted(point.start for point in points)
    for notice in notices:
        if notice.start and notice.end and notice.state in (Absence.WITHHELD, Absence.MISSING):
            start, end = int(notice.start.timestamp()), int(notice.end.timestamp())
            # Part of the period may be posted, or another settlement run of it.
            if bisect_left(starts, start) == bisect_left(starts, end):
                text = f"{times.stretch(notice)}: {notice.state}. {notice.reason}"
                found.append((start, end, notice.state.value, text))
    return found


def _stripe(x: _Scale, start: int, end: int, kind: str, text: str) -> Stripe:
    return Stripe(f"{x(start):.2f}", f"{max(x(end) - x(start), _NARROWEST_BAND):.2f}", kind, text)


def _path(line: Line, x: _Scale, y: _Scale) -> str:
    """A step for each value. The pen lifts wherever one does not reach the next."""
    steps, reached = [], None
    for start, end, value, _ in line.points:
        move = "V" if start == reached else f"M{x(start):.2f} "
        steps.append(f"{move}{y(value):.1f}H{x(end):.2f}")
        reached = end
    return "".join(steps)


def _levels(low: float, high: float) -> dict[float, str]:
    """Round values that enclose these, with their labels."""
    if low == high:
        low, high = low - bool(low), high + 1
    step = round_step((high - low) / _VALUE_TICKS)
    places = max(0, -math.floor(math.log10(step)))
    steps = range(math.floor(low / step), math.ceil(high / step) + 1)
    return {n * step: f"{n * step:,.{places}f}" for n in steps}


def _time_ticks(first: int, last: int) -> list[tuple[int, str]]:
    """Round times on the Central clock."""
    step = next(step for step in _TIME_STEPS if (last - first) / step <= _MOST_TIME_TICKS)
    if step >= _DAY:
        days = clock.days_between(*(clock.operating_day(_moment(at)) for at in (first, last)))
        moments = [clock.day_start(day) for day in days if day.toordinal() % (step // _DAY) == 0]
    else:
        unit = min(step, _HOUR)
        moments = [_moment(at) for at in range(first - first % unit, last + 1, unit)]
    ticks = []
    for moment in moments:
        local, at = moment.astimezone(clock.CENTRAL), int(moment.timestamp())
        into_day = local.hour * _HOUR + local.minute * _MINUTE
        if first <= at <= last and into_day % step == 0:
            twice = clock.is_repeated(moment) or clock.is_repeated(moment + clock.HOUR)
            wall = f"{local:%H:%M %Z}" if twice else f"{local:%H:%M}"
            ticks.append((at, wall if into_day else f"{local:%b} {local.day}"))
    return ticks


def _readouts(plot: Plot, x: _Scale) -> list[Stripe]:
    """For each moment, its values from the highest down. A long chart has one for every few."""
    at_once: dict[tuple[int, int], list[tuple[float, str, str]]] = defaultdict(list)
    for line in plot.lines:
        for start, end, value, text in line.points:
            at_once[start, end].append((value, text, line.name))
    spans = sorted(at_once)
    every = math.ceil(len(spans) / _MOST_READOUTS)
    readouts = []
    for start, end in spans[::every]:
        values = sorted(at_once[start, end], key=lambda each: -each[0])
        width = max(len(text) for _, text, _ in values)
        when = times.span(_moment(start), _moment(start if plot.momentary else end))
        text = "\n".join([when, *(f"{text:>{width}}  {name}" for _, text, name in values)])
        side = "leftward" if x(start) > 50 else "rightward"
        readouts.append(_stripe(x, start, start + (end - start) * every, side, text))
    return readouts
