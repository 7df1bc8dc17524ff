"""What fell due and what came of it, from the due table.

A duty belongs to a period, not to a recipient, and its `detail` is never read here.
"""

import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from django.db.models import BooleanField, ExpressionWrapper, QuerySet

from portal.status.silences import Silence, silences
from portal.status.window import Window
from postings.models import Duty, Ledger, among
from postings.queries.notices import lapsed, shares_duties
from postings.report import Report
from postings.schedules.base import EachSCEDRun


class Outcome(StrEnum):
    """The gravest first."""

    MISSING = "missing"
    NO_RUN = "no SCED run"
    LATE = "late"
    WITHHELD = "withheld"
    ON_TIME = "on time"
    PENDING = "pending"
    NOTHING_DUE = "nothing due"


GRAVITY = {outcome: rank for rank, outcome in enumerate(Outcome)}
_REASONS = {
    Outcome.MISSING: "Its deadline has passed, and it has not been posted.",
    Outcome.LATE: "It was posted after its deadline.",
}
_BEAT_STOPPED_AFTER = timedelta(minutes=2)


class DuePeriod(NamedTuple):
    settlement_run: str
    start: datetime
    end: datetime
    due_at: datetime
    outcome: Outcome
    reason: str = ""
    delay: timedelta | None = None
    """From falling due to being posted."""
    backfilled: bool = False


@dataclass(frozen=True)
class Gap:
    """Neighbouring periods that went wrong in the same way."""

    state: Outcome
    reason: str
    start: datetime
    end: datetime
    settlement_run: str = ""
    periods: int | None = None
    longest_delay: timedelta | None = None


class Delay(NamedTuple):
    start: datetime
    end: datetime
    periods: int
    median: timedelta
    longest: timedelta


@dataclass(frozen=True)
class Timeliness:
    report: Report
    window: Window
    periods: list[DuePeriod]
    silences: list[Silence]
    missing_earlier: int
    """Periods that fell due before the window, and have still not come."""

    @cached_property
    def counts(self) -> dict[str, int]:
        found = Counter(period.outcome for period in self.periods)
        counted = (outcome for outcome in Outcome if outcome not in _UNCOUNTED)
        return {"due": len(self.periods), **{each.name.lower(): found[each] for each in counted}}

    @property
    def backfilled(self) -> int:
        return sum(period.backfilled for period in self.periods)

    @cached_property
    def state(self) -> Outcome:
        """The gravest outcome in the window, or an older period's that is still missing."""
        outcomes = {period.outcome for period in self.periods}
        outcomes |= {Outcome.NO_RUN} if self.silences else set()
        outcomes |= {Outcome.MISSING} if self.missing_earlier else set()
        return min(outcomes, key=GRAVITY.__getitem__, default=Outcome.NOTHING_DUE)

    @cached_property
    def gaps(self) -> list[Gap]:
        """Newest first."""
        found = [Gap(Outcome.NO_RUN, each.reason, each.start, each.end) for each in self.silences]
        return sorted([*found, *_joined(self.periods)], key=lambda gap: gap.start, reverse=True)

    @cached_property
    def delay(self) -> Delay | None:
        return _delay(self.window.since, self.window.until, self.periods)

    @cached_property
    def delays(self) -> list[Delay]:
        """For each hour or day in which something that fell due has been posted."""
        grouped = defaultdict(list)
        for period in self.periods:
            grouped[self.window.step_of(period.due_at)].append(period)
        found = (_delay(*step, grouped[step]) for step in sorted(grouped))
        return [delay for delay in found if delay]


_UNCOUNTED = (Outcome.NO_RUN, Outcome.NOTHING_DUE)


def timeliness(reports: Sequence[Report], window: Window) -> list[Timeliness]:
    """The caller passes only reports that admit its reader. Certified documents are left out."""
    reports = list(filter(shares_duties, reports))
    periods = _periods(reports, window)
    for slug, period in list(_unopened(reports, window, periods)):
        periods[slug].append(period)
    overdue = missing(reports, window.now).filter(due_at__lt=window.since)
    earlier = Counter(overdue.values_list("report", flat=True))
    silent = silences(window)
    return [
        Timeliness(
            report,
            window,
            sorted(periods[report.slug]),
            silent if _awaits_runs(report, periods[report.slug]) else [],
            earlier[report.slug],
        )
        for report in reports
    ]


def missing(reports: Sequence[Report], now: datetime) -> QuerySet[Duty]:
    return Duty.objects.filter(among(_slugs(reports)), met_at=None, deadline__lt=now)


def _slugs(reports: Sequence[Report]) -> list[str]:
    return [each.slug for each in reports if shares_duties(each)]


def _awaits_runs(report: Report, periods: list[DuePeriod]) -> bool:
    schedule = report.schedule
    return isinstance(schedule, EachSCEDRun) and bool(periods or not schedule.once_live)


def _periods(reports: Sequence[Report], window: Window) -> dict[str, list[DuePeriod]]:
    found = defaultdict(list)
    fell_due = Duty.objects.filter(
        report__in=_slugs(reports), due_at__gte=window.since, due_at__lt=window.until
    )
    facts = fell_due.annotate(lapsed=ExpressionWrapper(lapsed(reports), BooleanField()))
    for duty in facts.values_list(
        *("report", "run_kind", "period_start", "period_end", "due_at", "deadline"),
        *("met_at", "state", "notice", "backfill", "lapsed"),
        named=True,
    ):
        delay = None
        if duty.state == Duty.State.WITHHELD:
            outcome = Outcome.WITHHELD
        elif duty.met_at is None or duty.lapsed:
            outcome = _unmet(duty.deadline, window)
        else:
            outcome = Outcome.LATE if duty.met_at > duty.deadline else Outcome.ON_TIME
            delay = max(duty.met_at - duty.due_at, timedelta())
        reason = duty.notice if outcome is Outcome.WITHHELD else _REASONS.get(outcome, "")
        backfilled = duty.backfill and delay is not None
        when = (duty.run_kind, duty.period_start, duty.period_end, duty.due_at)
        found[duty.report].append(DuePeriod(*when, outcome, reason, delay, backfilled))
    return found


def _unopened(
    reports: Sequence[Report], window: Window, known: dict[str, list[DuePeriod]]
) -> Iterator[tuple[str, DuePeriod]]:
    """While beat is down no duty is opened, yet periods fall due all the same."""
    watched = Ledger.objects.values_list("watched_until", flat=True).first()
    if watched is None or window.until - watched < _BEAT_STOPPED_AFTER:
        return
    live = set(Duty.objects.values_list("report", flat=True).distinct())
    for report in reports:
        if report.schedule.once_live and report.slug not in live:
            continue
        opened = {period.start for period in known[report.slug]}
        for period in report.schedule.elapsed(max(watched, window.since), window.until):
            if period.start not in opened and period.due_at < window.until:
                outcome = _unmet(report.schedule.deadline(period), window)
                when = ("", period.start, period.end, period.due_at)
                yield report.slug, DuePeriod(*when, outcome, _REASONS.get(outcome, ""))


def _unmet(deadline: datetime, window: Window) -> Outcome:
    return Outcome.MISSING if deadline < window.now else Outcome.PENDING


def _joined(periods: list[DuePeriod]) -> Iterator[Gap]:
    for (run, outcome, reason), alike in groupby(
        periods, lambda period: (period.settlement_run, period.outcome, period.reason)
    ):
        if outcome in (Outcome.ON_TIME, Outcome.PENDING):
            continue
        for stretch in _unbroken(list(alike)):
            longest = max((period.delay for period in stretch if period.delay), default=None)
            start, end = stretch[0].start, stretch[-1].end
            yield Gap(outcome, reason, start, end, run, len(stretch), longest)


def _unbroken(periods: list[DuePeriod]) -> Iterator[list[DuePeriod]]:
    """SCED runs, which last a second each, count as neighbours within a quarter of an hour."""
    stretch = [periods[0]]
    for period in periods[1:]:
        if period.start - stretch[-1].end >= timedelta(minutes=15):
            yield stretch
            stretch = []
        stretch.append(period)
    yield stretch


def _delay(start: datetime, end: datetime, periods: list[DuePeriod]) -> Delay | None:
    seconds = [period.delay.total_seconds() for period in periods if period.delay is not None]
    if not seconds:
        return None
    median, longest = (timedelta(seconds=of(seconds)) for of in (statistics.median, max))
    return Delay(start, end, len(seconds), median, longest)
