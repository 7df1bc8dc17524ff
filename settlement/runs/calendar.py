"""When each settlement run is due (Section 9), and when a waiting one is worth another try."""

from datetime import date, datetime, timedelta
from typing import Any

from django.dispatch import receiver
from django.utils import timezone

from settlement.changes import Change, Source, input_changed, run_changed
from settlement.feeds.catalog.metering import LOAD, METER_DATA
from settlement.market import clock
from settlement.market.business_days import BusinessDays
from settlement.market.models import business_days
from settlement.runs.models import RunKind, SettlementRun

_DAYS_AFTER = {RunKind.INITIAL: 5, RunKind.FINAL: 55, RunKind.TRUEUP: 180}
_PRICES_FINAL_AFTER = 2  # Business Days (6.3)

# A day's files come one by one, and a run should not start between two of them.
QUIET = timedelta(seconds=20)


def due_day(day: date, kind: RunKind, calendar: BusinessDays) -> date:
    due = calendar.on_or_after(day + timedelta(days=_DAYS_AFTER[kind]))
    return max(due, calendar.after(day, _PRICES_FINAL_AFTER + 1))


def schedule_day(day: date, backfill: bool = False) -> None:
    """Put the day's Initial, Final and True-Up on the calendar, unless they are there."""
    if SettlementRun.objects.filter(day=day, kind=RunKind.TRUEUP).exists():
        return
    calendar = business_days()
    for sequence, kind in enumerate(_DAYS_AFTER, start=1):
        due_at = clock.day_start(due_day(day, kind, calendar))
        run, _ = SettlementRun.objects.get_or_create(
            day=day,
            sequence=sequence,
            defaults={"kind": kind, "due_at": due_at, "try_at": due_at, "backfill": backfill},
        )
        run_changed.send(SettlementRun, run=run)


@receiver(input_changed)
def _input_changed(change: Change, **_: Any) -> None:
    unfinished = SettlementRun.objects.exclude(state=SettlementRun.State.DONE)
    if change.source == Source.CALENDAR:
        calendar = business_days()
        for run in unfinished.filter(kind__in=_DAYS_AFTER):
            _move(run, clock.day_start(due_day(run.day, RunKind(run.kind), calendar)))
        return
    if change.start:
        if change.source in (METER_DATA.name, LOAD.name):
            schedule_day(clock.operating_day(change.start), change.backfill)
        unfinished = unfinished.filter(day__gte=clock.operating_day(change.start))
    if change.end:
        unfinished = unfinished.filter(day__lte=clock.operating_day(change.end))
    soon = timezone.now() + QUIET
    unfinished.filter(due_at__lte=soon).update(try_at=soon)


def _move(run: SettlementRun, due_at: datetime) -> None:
    if due_at != run.due_at:
        run.due_at = run.try_at = due_at
        run.save(update_fields=["due_at", "try_at"])
        run_changed.send(SettlementRun, run=run)
