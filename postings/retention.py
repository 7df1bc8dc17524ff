"""Removes postings whose archive window has passed. Their periods then say why they are gone."""

from datetime import date, datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Max, Q

from postings.catalog import REPORTS
from postings.models import Duty, PostedParts, Posting, RetiredFile
from postings.report import Report
from settlement.market import clock
from settlement.tables import files

_REMOVED = "It was posted, and removed after the archive window"
EXPIRED = Q(state=Duty.State.WITHHELD, notice__startswith=_REMOVED)
"""The duties whose postings have gone."""


def archive_days(report: Report) -> int | None:
    """None keeps its postings for good. Nothing goes while ERCOT's document list shows it."""
    if not (settings.ARCHIVE_DAYS and report.display_days):
        return None
    return max(settings.ARCHIVE_DAYS, report.display_days, settings.MIS_DAYS)


def expire(now: datetime) -> None:
    """A day goes whole, since its postings share files, and only when its newest is old enough."""
    PostedParts.objects.filter(expires_at__lte=now).delete()
    for report in REPORTS.values():
        if days := archive_days(report):
            before = now - timedelta(days)
            old = Posting.objects.filter(report=report.slug, period_start__lt=before).order_by()
            ended = old.filter(day__lt=clock.operating_day(before)).values("day")
            for row in list(ended.annotate(last=Max("posted_at")).filter(last__lt=before)):
                _expire_day(report, row["day"], before, days)


@transaction.atomic
def _expire_day(report: Report, day: date, before: datetime, days: int) -> None:
    postings = Posting.objects.filter(report=report.slug, day=day)
    if postings.filter(posted_at__gte=before).exists():  # One came since the day was chosen.
        return
    rows = postings.values_list("rows_file", flat=True)
    zips = dict(postings.values_list("zip_file", "sha256"))
    RetiredFile.retire(zips | {name: files.sha256_in_name(name) for name in rows})
    notice = f"{_REMOVED} of {days:,} days."
    Duty.objects.filter(postings__in=postings).update(state=Duty.State.WITHHELD, notice=notice)
    postings.update(replaces=None)
    postings.delete()
