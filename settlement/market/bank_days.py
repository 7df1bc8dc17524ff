"""Bank Business Days (2.1): the days on which the Federal Reserve is open."""

from datetime import date
from functools import cache

import holidays

from settlement.market.clock import DAY

_SATURDAY, _SUNDAY = 5, 6
_KEPT = (
    "New Year's Day",
    "Martin Luther King",
    "Washington's Birthday",
    "Memorial Day",
    "Juneteenth",
    "Independence Day",
    "Labor Day",
    "Columbus Day",
    "Veterans Day",
    "Thanksgiving Day",
    "Christmas Day",
)


@cache
def _closed(year: int) -> frozenset[date]:
    """A holiday on a Sunday moves to Monday. One on a Saturday does not move to Friday."""
    federal = holidays.country_holidays(
        "US", years=year, language="en_US", observed=False, categories=("government", "public")
    )
    days = (day for day, name in federal.items() if any(kept in name for kept in _KEPT))
    return frozenset(day + DAY if day.weekday() == _SUNDAY else day for day in days)


def is_bank_business_day(day: date) -> bool:
    return day.weekday() < _SATURDAY and day not in _closed(day.year)


def bank_business_day_after(day: date, count: int = 1) -> date:
    while count > 0:
        day += DAY
        count -= is_bank_business_day(day)
    return day
