"""Business Days (2.1)."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cache

import holidays

from settlement.market.clock import DAY

_SATURDAY = 5
_FEDERAL_HOLIDAYS_KEPT = (
    "New Year's Day",
    "Martin Luther King Jr. Day",
    "Memorial Day",
    "Independence Day",
    "Labor Day",
    "Thanksgiving Day",
)
# By the weekday of December 25: the two weekdays in December taken off for it.
_CHRISTMAS = {
    0: (25, 26),
    1: (24, 25),
    2: (24, 25),
    3: (24, 25),
    4: (24, 25),
    5: (23, 24),
    6: (23, 26),
}


@cache
def _market_holidays(year: int) -> frozenset[date]:
    federal = holidays.country_holidays("US", years=year, language="en_US")
    days = {day for day, name in federal.items() if name.startswith(_FEDERAL_HOLIDAYS_KEPT)}
    days.add(federal.get_named("Thanksgiving Day")[0] + DAY)
    days.update(date(year, 12, day) for day in _CHRISTMAS[date(year, 12, 25).weekday()])
    return frozenset(days)


@dataclass(frozen=True)
class BusinessDays:
    """Monday to Friday less the holidays, except where staff have said otherwise."""

    overrides: Mapping[date, bool] = field(default_factory=dict)

    def __contains__(self, day: date) -> bool:
        usual = day.weekday() < _SATURDAY and day not in _market_holidays(day.year)
        return self.overrides.get(day, usual)

    def on_or_after(self, day: date) -> date:
        while day not in self:
            day += DAY
        return day

    def after(self, day: date, count: int = 1) -> date:
        for _ in range(count):
            day = self.on_or_after(day + DAY)
        return day
