"""Postings as the documents that ERCOT lists."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Case, F, OuterRef, Q, Subquery, When

from postings.models import Posting
from postings.report import Report
from postings.retention import archive_days


def documents(user: Any, reports: Iterable[Report]) -> Any:
    """The current postings, newest first, each with its `published_at`. Clients drop no repeats.

    They also work out a file's period from when it was published. So a new version keeps the time
    of the first, or it would be taken for another period and leave a gap in its own.
    """
    reports = list(reports)
    first = Posting.objects.filter(duty=OuterRef("duty")).order_by("id").values("posted_at")[:1]
    restated = Q(version__gt=1, report__in=[r.slug for r in reports if r.schedule.timed])
    return (
        Posting.objects.visible_to(user)
        .current()
        .filter(report__in=[report.slug for report in reports])
        .annotate(published_at=Case(When(restated, then=Subquery(first)), default=F("posted_at")))
        .order_by("-published_at", "-period_start", "-id")
    )


def friendly_name(file_name: str) -> str:
    """A name is prefix.report.DUNS.date.time.FriendlyName.zip."""
    return file_name.split(".", 5)[-1].removesuffix(".zip")


def archive_duration(report: Report) -> int:
    """Clients need a number of days, so what is kept for good is given a century."""
    return archive_days(report) or 36_500
