"""Keeps the duties of each settlement run in step with the run."""

from typing import Any

from django.db.models import F
from django.dispatch import receiver

from postings.catalog import REPORTS
from postings.models import Duty
from postings.queueing import wake_worker
from postings.report import Report
from postings.run_schedule import EachSettlementRun
from postings.schedule import Period
from settlement.changes import run_changed
from settlement.market import clock
from settlement.runs.models import SettlementRun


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


def reports_of(run: SettlementRun) -> list[Report]:
    return [
        report
        for report in REPORTS.values()
        if isinstance(report.schedule, EachSettlementRun) and report.schedule.market == run.market
    ]


def waiting_for(run: SettlementRun) -> str:
    return f"the {run}" + (f", which lacks:\n{run.detail}" if run.detail else "")
