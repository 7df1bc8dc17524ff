"""The schedule of a report that a settlement run posts."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from postings.schedules.base import Schedule
from settlement.market import clock
from settlement.market.models import business_days
from settlement.runs.calendar import KINDS, due_at
from settlement.runs.models import Market


@dataclass(frozen=True)
class EachSettlementRun(Schedule):
    market: Market = Market.REAL_TIME
    restates_the_past: bool = False
    """A finished run never changes. Only a gate must be judged again when the rules do."""

    frequency = "Each settlement run"
    usual_delay = timedelta(hours=6)

    def first_deadline(self, start: datetime) -> datetime:
        day = clock.operating_day(start)
        return due_at(day, KINDS[self.market][0], business_days()) + self.within
