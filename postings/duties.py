"""Keeps the due table: opens a duty for each period due, and marks it when its input changes."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import F, QuerySet, Value
from django.db.models.functions import Least
from django.dispatch import receiver
from django.utils import timezone

from postings.catalog import REPORTS
from postings.models import Duty, Ledger, in_span
from postings.queueing import wake_worker
from postings.report import Report
from postings.schedule import EachSCEDRun, Period
from settlement.changes import Change, Source, input_changed
from settlement.market import clock
from settlement.runs.calendar import schedule_day

# Input for a longer span is a load of history, and must not hold up the live market.
_PROMPT_SPAN = timedelta(hours=2)


@receiver(input_changed)
def _input_changed(change: Change, **_: Any) -> None:
    prompt = bool(change.start and change.end and change.end - change.start <= _PROMPT_SPAN)
    for report in REPORTS.values():
        if not _bears_on(change, report):
            continue
        duties = Duty.objects.filter(in_span(report, change.start, change.end))
        if change.times and isinstance(report.schedule, EachSCEDRun):
            duties = duties.filter(period_start__range=(change.times[0], change.times[-1]))
        _mark(duties, prompt=prompt, early=report.schedule.may_be_early)
        if change.opens:
            _open(report, report.schedule.shown_by(change), prompt, change.backfill)
    wake_worker(prompt)


def _bears_on(change: Change, report: Report) -> bool:
    if change.source == Source.SCED_RUNS:
        return report.from_sced
    return change.source == Source.RULES or any(f.name == change.source for f in report.inputs)


def _mark(duties: QuerySet[Duty], prompt: bool, early: bool = False) -> int:
    """Have these built again."""
    try_at = Least("due_at", Value(timezone.now())) if early else F("due_at")
    return duties.update(input_count=F("input_count") + 1, try_at=try_at, prompt=prompt)


def rebuild(duties: QuerySet[Duty]) -> int:
    """Staff's order to build these now, even if that brings back what they withdrew."""
    with transaction.atomic():
        wake_worker(prompt=False)
        return duties.update(
            input_count=F("input_count") + 1, try_at=timezone.now(), prompt=False, held=False
        )


def _open(report: Report, periods: Iterable[Period], prompt: bool, backfill: bool = False) -> None:
    now = timezone.now()
    duties = [
        Duty(
            report=report.slug,
            period_start=period.start,
            **report.dates_of(period),
            try_at=min(period.due_at, now) if report.schedule.may_be_early else period.due_at,
            prompt=prompt,
            backfill=backfill and period.due_at < now,
        )
        for period in periods
    ]
    Duty.objects.bulk_create(duties, ignore_conflicts=True)


def open_elapsed(now: datetime) -> None:
    """Open what has fallen due by the clock since the last call, however long ago that was.

    The first call starts the watch: the time before a portal first ran is not its duty.
    """
    with transaction.atomic():
        ledger = Ledger.lock()
        since = ledger.watched_until or now
        for report in REPORTS.values():
            _open(report, report.schedule.elapsed(since, now), now - since <= _PROMPT_SPAN)
        for day in clock.days_between(clock.operating_day(since), clock.operating_day(now))[:-1]:
            schedule_day(day)
        ledger.watched_until = max(since, now)
        ledger.save()
