"""The stretch of time that a question about timeliness covers."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.utils import timezone

from postings.queries.filters import BadFilter, bounded, parse_day, parsed
from settlement.market import clock

MOST_DAYS = 31
_HOURLY_UP_TO = timedelta(days=7)


@dataclass(frozen=True)
class Window:
    since: datetime
    until: datetime
    now: datetime

    @classmethod
    def parse(cls, parameters: Mapping[str, str]) -> "Window":
        """The last `days` times 24 hours, or one `day`."""
        now, days = timezone.now(), parameters.get("days")
        if text := parameters.get("day"):
            if days:
                raise BadFilter("give day or days, not both")
            day = parsed("day", text, parse_day)
            if clock.day_start(day) >= now:
                raise BadFilter(f"day: {day} has not begun")
            return cls(clock.day_start(day), min(clock.day_end(day), now), now)
        return cls(now - clock.DAY * bounded("days", days or "1", (1, MOST_DAYS)), now, now)

    def step_of(self, moment: datetime) -> tuple[datetime, datetime]:
        """The hour that holds it, or in a long window the day."""
        if self.until - self.since <= _HOURLY_UP_TO:
            hour = clock.hour_start(moment)
            return hour, hour + clock.HOUR
        day = clock.operating_day(moment)
        return clock.day_start(day), clock.day_end(day)
