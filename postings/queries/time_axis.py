"""Which field says when a row's values hold, and for how long."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from postings.report import Report
from postings.schedules.base import Schedule
from postings.schedules.calendar import Every, Monthly
from settlement.market import clock
from settlement.tables.columns import Kind, Table

_LENGTHS = {
    Kind.INTERVAL: clock.INTERVAL,
    Kind.HOUR: clock.HOUR,
    Kind.DELIVERY_DATE: clock.DAY,
}


@dataclass(frozen=True)
class TimeAxis:
    field: str
    length: timedelta | None
    """None where a row is of one moment, such as a SCED run."""
    schedule: Schedule
    by_end: bool = False
    """Whether the field gives the end of that time, and not its start."""

    @classmethod
    def of(cls, report: Report) -> "TimeAxis":
        """A forecast is keyed by when it was issued, but is about another time."""
        table, schedule = report.table, report.schedule
        others = [column for column in table.columns if column.field != table.time]
        for column in others if schedule.snapshot else ():
            if column.header == "IntervalEnding" and isinstance(schedule, Every):
                return cls(column.field, schedule.step, schedule, by_end=True)
            if column.is_time and (length := _length(table, column.field)):
                return cls(column.field, length, schedule)
        return cls(table.time, _length(table, table.time), schedule)

    def span(self, value: datetime) -> tuple[datetime, datetime]:
        """From the field's value."""
        length = self.length or timedelta()
        if self.field == "last_second":
            value = clock.interval_start(value)
        if length != clock.DAY:
            return (value - length, value) if self.by_end else (value, value + length)
        if isinstance(self.schedule, Monthly):
            return value, self.schedule.period_at(value).end
        return value, clock.day_end(clock.operating_day(value))


def _length(table: Table, field: str) -> timedelta | None:
    if field in ("interval", "last_second"):
        return clock.INTERVAL
    kinds = {column.kind for column in table.columns if column.field == field}
    return next((length for kind, length in _LENGTHS.items() if kind in kinds), None)
