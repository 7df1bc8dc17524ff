"""Starts settlement runs, and records what came of them."""

import logging
from datetime import date, timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef
from django.utils import timezone

from settlement.changes import run_changed
from settlement.figures.inputs import Inputs
from settlement.market import clock
from settlement.runs.calendar import schedule_day
from settlement.runs.models import RunKind, SettlementRun
from settlement.runs.real_time import MissingInput, settle_real_time
from settlement.tables import files
from settlement.tables.frames import conform

logger = logging.getLogger(__name__)

State = SettlementRun.State
_RETRY_AFTER_FAILURE = timedelta(minutes=10)


class DayNotOver(ValueError):
    pass


def settle(day: date) -> SettlementRun:
    """Do the day's next run now: Initial, Final, True-Up, and after those a Resettlement."""
    now = timezone.now()
    if now < clock.day_end(day):
        raise DayNotOver(f"Operating Day {day} has not ended")
    with transaction.atomic():
        schedule_day(day)
        runs = SettlementRun.objects.filter(day=day).order_by("sequence")
        run = runs.exclude(state=State.DONE).first() or SettlementRun.objects.create(
            day=day, kind=RunKind.RESETTLEMENT, sequence=runs.count() + 1, due_at=now, try_at=now
        )
    return _attempt(run)


def settle_due() -> list[SettlementRun]:
    """Try each run whose time has come, oldest first, and each only after the one before it."""
    unfinished = SettlementRun.objects.exclude(state=State.DONE)
    earlier = unfinished.filter(day=OuterRef("day"), sequence__lt=OuterRef("sequence"))
    ready = unfinished.filter(~Exists(earlier), try_at__lte=timezone.now()).order_by("due_at")
    tried: list[SettlementRun] = []
    while run := ready.exclude(pk__in=[run.pk for run in tried]).first():
        tried.append(_attempt(run))
    return tried


def _attempt(run: SettlementRun) -> SettlementRun:
    inputs = Inputs(run.day)
    outcome: dict[str, object]
    try:
        results = {
            result.name: files.write_rows(f"runs/{run.day}", conform(rows, result.table))
            for result, rows in settle_real_time(inputs).items()
        }
        outcome = {
            "state": State.DONE,
            "detail": "",
            "finished_at": timezone.now(),
            "result_files": results,
            "submission_ids": inputs.submissions(),
        }
        try_at = None
    except MissingInput as missing:
        outcome = {"state": State.WAITING, "detail": str(missing)}
        try_at = run.due_at if run.due_at > timezone.now() else None
    except Exception as error:
        logger.exception("%s failed", run)
        outcome = {"state": State.FAILED, "detail": repr(error)}
        try_at = max(run.due_at, timezone.now() + _RETRY_AFTER_FAILURE)
    with transaction.atomic():
        # Another process may have finished it meanwhile, and its result stands.
        ours = SettlementRun.objects.filter(pk=run.pk).exclude(state=State.DONE)
        # If input came meanwhile, it moved `try_at`, and that try is still wanted.
        ours.filter(try_at=run.try_at).update(try_at=try_at)
        recorded = ours.update(**outcome)
        run.refresh_from_db()
        if recorded:
            run_changed.send(SettlementRun, run=run)
    return run
