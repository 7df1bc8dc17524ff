"""How settlement tells the rooms above it that something changed, without importing them.

Each signal is sent inside the transaction that makes the change, so a change and the work
that it causes are recorded together or not at all.
"""

from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum

from django.dispatch import Signal

from settlement.market import clock

input_changed = Signal()  # change: Change
# feed, slices (written but not saved): a receiver may split them in place, and mark some as held.
slices_arriving = Signal()
slices_entered = Signal()  # feed, slices, notes (for the sender; a receiver may add to them)
run_changed = Signal()  # run: SettlementRun, newly scheduled, moved, tried or finished


class Source(StrEnum):
    """What can change, besides a feed."""

    RULES = "rules"
    CALENDAR = "calendar"
    SCED_RUNS = "sced-runs"
    PARTIES = "parties"


@dataclass(frozen=True)
class Change:
    source: str
    """A feed's name, or a `Source`."""
    start: datetime | None = None
    end: datetime | None = None
    """[start, end) holds every figure that may differ now. None is unbounded."""
    opens: bool = False
    """Whether it shows that the span's periods exist, and so are due."""
    times: tuple[datetime, ...] = ()
    """The SCED runs that it holds, if it is about runs."""
    backfill: bool = False
    """Whether it is history, to be posted with the times that it would have had."""

    @classmethod
    def since(cls, source: str, first_day: date | None) -> "Change":
        return cls(source, clock.day_start(first_day) if first_day else None)


def announce(change: Change) -> None:
    input_changed.send(Change, change=change)
