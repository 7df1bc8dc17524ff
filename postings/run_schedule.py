"""The schedule of a report that a settlement run posts."""

from datetime import datetime, timedelta

from postings.schedule import Schedule
from settlement.market import clock
from settlement.market.models import business_days
from settlement.runs.calendar import due_day
from settlement.runs.models import RunKind


class EachSettlementRun(Schedule):
    frequency = "Each settlement run"
    usual_delay = timedelta(hours=6)

    def first_deadline(self, start: datetime) -> datetime:
        day = clock.operating_day(start)
        return clock.day_start(due_day(day, RunKind.INITIAL, business_days())) + self.within
