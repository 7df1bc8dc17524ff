"""Why rows are absent, in words that any reader of the report may see."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from enum import StrEnum

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from postings.models import Duty, Posting, among, in_span
from postings.queries.filters import RowQuery
from postings.report import Report
from postings.schedules.base import NEVER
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
_NOT_BEGUN = "Its feed had not begun, and nothing is due until it does."
_NONE_NEEDED = "It is posted only when there is something to post, and nothing matches this query."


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


def shares_duties(report: Report) -> bool:
    """Whether its readers may know of its duties. A Certified document's is one recipient's."""
    return report.schedule.timed or not report.recipient


def lapsed(reports: Iterable[Report]) -> Q:
    """Duties that were once withheld and now wait or have failed, with nothing posted."""
    # Whether anyone at all has a Certified posting is not for other recipients to know.
    shared = [report.slug for report in reports if not report.recipient]
    undecided = (Duty.State.WAITING, Duty.State.FAILED)
    standing = Exists(Posting.objects.current().filter(duty=OuterRef("pk")))
    return Q(state__in=undecided, met_at__isnull=False) & among(shared) & Q(~standing)


def notices(query: RowQuery) -> list[Notice]:
    """The query's periods that are not posted, or only in part, with like neighbours joined."""
    found: list[Notice] = []
    moment = query.as_of or timezone.now()
    for duty in _unposted(query, moment):
        in_part = duty.state == Duty.State.POSTED
        if (in_part or duty.state == Duty.State.WITHHELD) and (duty.met_at or NEVER) <= moment:
            state = Absence.WITHHELD
        else:
            state = Absence.MISSING if duty.deadline < moment else Absence.NOT_YET_DUE
        reason = _REASONS.get(state, f"In part: {duty.notice}" if in_part else duty.notice)
        notice = Notice(state, reason, duty.period_start, duty.period_end, duty.run_kind)
        if found and _continues(found[-1], notice):
            notice = replace(found.pop(), end=notice.end)
        found.append(notice)
    return found


def _unposted(query: RowQuery, moment: datetime) -> list[Duty]:
    """Most queries have none, so one plain test comes first."""
    doubtful = _duties(query).exclude(state=Duty.State.POSTED, notice="", met_at__lte=moment)
    if not doubtful.exists():
        return []
    unposted = Q(state__in=[Duty.State.WITHHELD, Duty.State.POSTED]) | ~Q(met_at__lte=moment)
    if not query.as_of:
        unposted |= lapsed([query.report])
    return list(doubtful.filter(unposted).order_by("run_kind", "period_start"))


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
    schedule = query.report.schedule
    if not schedule.timed:
        return Notice(Absence.NO_MATCH, _NONE_NEEDED)
    begun = Duty.objects.filter(report=query.report.slug, period_start__lt=query.end or NEVER)
    if schedule.once_live and not begun.exists():
        return Notice(Absence.NOT_YET_DUE, _NOT_BEGUN, query.start, query.end)
    late = query.start is not None and schedule.first_deadline(query.start) < moment
    past = query.end is not None and query.end < moment
    state = Absence.MISSING if late or (past and not query.start) else Absence.NOT_YET_DUE
    return Notice(state, _REASONS[state], query.start, query.end)


def _duties(query: RowQuery) -> QuerySet[Duty]:
    duties = Duty.objects.filter(in_span(query.report, query.start, query.end))
    return duties if shares_duties(query.report) else duties.none()
