"""Keeps the duties of each settlement run in step with the run."""

from typing import Any

from django.db.models import F
from django.dispatch import receiver

from postings.catalog import REPORTS
from postings.due.queueing import wake_worker
from postings.models import Duty
from postings.report import Report
from postings.schedules.base import Period
from postings.schedules.runs import EachSettlementRun
from settlement.changes import run_changed
from settlement.market import clock
from settlement.runs.models import RunKind, SettlementRun
from settlement.runs.running import run_starting


@receiver(run_changed)
def _run_changed(run: SettlementRun, **_: Any) -> None:
    done = run.state == SettlementRun.State.DONE
    period = Period(clock.day_start(run.day), clock.day_end(run.day), run.due_at)
    for report in reports_of(run):
        duty, _created = Duty.objects.get_or_create(
            report=report.slug,
            period_start=period.start,
            run_kind=run.kind,
            defaults={**report.dates_of(period), "backfill": run.backfill},
        )
        if not done and duty.run_id != run.pk and duty.try_at:
            continue  # The Resettlement before it has yet to be posted.
        Duty.objects.filter(pk=duty.pk).update(
            **report.dates_of(period),
            run=run,
            input_count=F("input_count") + 1,
            try_at=run.finished_at,
            state=Duty.State.WAITING,
            detail="" if done else waiting_for(run),
        )
    if done:
        wake_worker(prompt=False)


@receiver(run_starting)
def _run_starting(run: SettlementRun, **_: Any) -> None:
    """A Resettlement takes over the duties of the last one, which must be posted first."""
    from postings import building  # It imports this module.

    if run.kind == RunKind.RESETTLEMENT:
        building.publish_due(building.ready().filter(day=run.day, run_kind=run.kind))


def reports_of(run: SettlementRun) -> list[Report]:
    return [
        report
        for report in REPORTS.values()
        if isinstance(report.schedule, EachSettlementRun) and report.schedule.market == run.market
    ]


def waiting_for(run: SettlementRun) -> str:
    return f"the {run}" + (f", which lacks:\n{run.detail}" if run.detail else "")
