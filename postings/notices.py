"""Why rows are absent, in words that any reader of the report may see."""

from dataclasses import dataclass, replace
from datetime import datetime
from enum import StrEnum

from django.db.models import QuerySet
from django.utils import timezone

from postings.filters import RowQuery
from postings.models import Duty, in_span
from settlement.market import clock


class Absence(StrEnum):
    WITHHELD = "withheld"
    MISSING = "missing"
    NOT_YET_DUE = "not yet due"
    NO_MATCH = "no matching rows"


_REASONS = {
    Absence.MISSING: "Its deadline has passed, and it has not been posted.",
    Absence.NOT_YET_DUE: "Its deadline has not come.",
    Absence.NO_MATCH: "The period is posted, but has no rows for this query.",
}


@dataclass(frozen=True)
class Notice:
    state: Absence
    reason: str
    start: datetime | None = None
    end: datetime | None = None
    settlement_run: str = ""

    def __str__(self) -> str:
        if self.start and self.settlement_run:
            period = f"{clock.operating_day(self.start)} {self.settlement_run}"
        elif self.start and self.end:
            period = f"{clock.label(self.start)} to {clock.label(self.end)}"
        else:
            period = "This period"
        return f"{period}: {self.state}. {self.reason}"


def notices(query: RowQuery) -> list[Notice]:
    """The query's periods that are not posted, with like neighbours joined."""
    found: list[Notice] = []
    moment = query.as_of or timezone.now()
    duties = _duties(query)
    unposted = duties.filter(state=Duty.State.WITHHELD) | duties.exclude(met_at__lte=moment)
    for duty in unposted.order_by("run_kind", "period_start"):
        if duty.state == Duty.State.WITHHELD and duty.met_at and duty.met_at <= moment:
            state = Absence.WITHHELD
        else:
            state = Absence.MISSING if duty.deadline < moment else Absence.NOT_YET_DUE
        reason = _REASONS.get(state, duty.notice)
        notice = Notice(state, reason, duty.period_start, duty.period_end, duty.run_kind)
        if found and _continues(found[-1], notice):
            notice = replace(found.pop(), end=notice.end)
        found.append(notice)
    return found


def _continues(earlier: Notice, later: Notice) -> bool:
    alike = (earlier.state, earlier.reason) == (later.state, later.reason)
    return alike and earlier.end == later.start and not later.settlement_run


def why_empty(query: RowQuery, any_posted: bool) -> Notice:
    """The one reason that best explains an answer without rows."""
    moment = query.as_of or timezone.now()
    if any_posted or _duties(query).filter(state=Duty.State.POSTED, met_at__lte=moment).exists():
        return Notice(Absence.NO_MATCH, _REASONS[Absence.NO_MATCH])
    if found := notices(query):
        return min(found, key=lambda notice: list(Absence).index(notice.state))
    late = query.start is not None and query.report.schedule.first_deadline(query.start) < moment
    past = query.end is not None and query.end < moment
    state = Absence.MISSING if late or (past and not query.start) else Absence.NOT_YET_DUE
    return Notice(state, _REASONS[state], query.start, query.end)


def _duties(query: RowQuery) -> QuerySet[Duty]:
    return Duty.objects.filter(in_span(query.report, query.start, query.end))
