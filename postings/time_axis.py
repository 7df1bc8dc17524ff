"""Which field says when a row's values hold, and for how long."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from settlement.market import clock
from settlement.tables.columns import Kind, Table

_LENGTHS = {
    Kind.TIMESTAMP: None,
    Kind.INTERVAL: clock.INTERVAL,
    Kind.HOUR: clock.HOUR,
    Kind.DELIVERY_DATE: clock.DAY,
}


@dataclass(frozen=True)
class TimeAxis:
    field: str
    length: timedelta | None
    """None where a row is of one moment, such as a SCED run."""

    @classmethod
    def of(cls, table: Table) -> "TimeAxis":
        """A forecast's key has two times: when it was made, and then the one that it is about."""
        field = [field for field in table.key if table.column(field).is_time][-1]
        kinds = {column.kind for column in table.columns if column.field == field}
        return cls(field, next(length for kind, length in _LENGTHS.items() if kind in kinds))

    def end(self, start: datetime) -> datetime:
        if self.length == clock.DAY:
            return clock.day_end(clock.operating_day(start))
        return start + (self.length or timedelta())
