"""Schedules whose periods fall on named days of each year."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import NamedTuple

from postings.schedules.base import NEVER, Period, Schedule
from postings.schedules.calendar import Daily
from settlement.market import clock


class Dates(NamedTuple):
    first: date
    last: date
    opens: date
    by: date

    @property
    def period(self) -> Period:
        start, end = clock.day_start(self.first), clock.day_end(self.last)
        return Period(start, end, clock.day_start(self.opens))

    @property
    def deadline(self) -> datetime:
        return clock.central_time(self.by, 23, 59)


@dataclass(frozen=True, kw_only=True)
class ByTheYear(Schedule):
    """The clock opens each period, and `periodic_duties` says when its input has changed."""

    words: str
    dates: Callable[[int], list[Dates]]
    called_for: Callable[[date], bool] = lambda last: True
    """Whether the rules of a period's last day call for it."""
    within: timedelta = timedelta(days=60)
    longest_period: timedelta = timedelta(days=1, hours=1)

    urgent = False
    usual_delay = timedelta(minutes=10)

    def __post_init__(self) -> None:
        self._set(frequency=self.words.partition(",")[0])

    def __str__(self) -> str:
        return self.words

    def around(self, day: date) -> Dates:
        """The period that holds the day, or else the year's next."""
        return next(each for each in self.dates(day.year) if day <= each.last)

    def deadline(self, period: Period) -> datetime:
        return self.around(clock.operating_day(period.start)).deadline

    def first_deadline(self, start: datetime) -> datetime:
        dates = self.around(clock.operating_day(start))
        return dates.deadline if self.called_for(dates.last) else NEVER

    def elapsed(self, since: datetime, now: datetime) -> list[Period]:
        every = (each for year in range(since.year - 2, now.year + 1) for each in self.dates(year))
        due = (each for each in every if since < each.period.due_at <= now)
        return [each.period for each in due if self.called_for(each.last)]


class EachInvoiceSet(Daily):
    def __str__(self) -> str:
        return "On the day of each approved set"
