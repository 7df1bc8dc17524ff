"""Removes postings whose archive window has passed. Their periods then say why they are gone."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Max, Q
from django.utils import timezone

from postings import tallies
from postings.catalog import REPORTS
from postings.models import Duty, InheritedReport, Ledger, PostedParts, Posting, RetiredFile
from postings.report import Report
from settlement.market import clock
from settlement.tables import files

_USUAL_DAYS = 2555  # Seven years, as at ERCOT.
_REMOVED = "It was posted, and removed after the archive window"
EXPIRED = Q(state=Duty.State.WITHHELD, notice__startswith=_REMOVED)
"""The duties whose postings have gone."""


def archive_days(report: Report) -> int | None:
    """The window of what is posted now. None keeps it for good."""
    usual = _usual_days(report)
    if report.archive_days and (settings.SHORT_ARCHIVES or settings.ARCHIVE_DAYS is None):
        own = _beyond_display(report, report.archive_days)
        return min(filter(None, (own, usual)), default=None)
    return usual


def _usual_days(report: Report) -> int | None:
    days = _USUAL_DAYS if settings.ARCHIVE_DAYS is None else settings.ARCHIVE_DAYS
    return _beyond_display(report, days) if days else None


def _beyond_display(report: Report, days: int) -> int | None:
    """Nothing goes while ERCOT's document list shows it."""
    return max(days, report.display_days, settings.MIS_DAYS) if report.display_days else None


def expire(now: datetime, until: datetime | None = None) -> bool:
    """Remove what is old enough, stopping after `until`. Gives whether it got to the end."""
    PostedParts.objects.filter(expires_at__lte=now).delete()
    inherited = InheritedReport.objects.values_list("report", "last_day")
    spared = {} if settings.SHORT_ARCHIVES else dict(inherited)
    for report in REPORTS.values():
        usual, own = _usual_days(report), archive_days(report)
        # Where the two windows are one, nothing is spared.
        windows = {own: spared.get(report.slug, date.min), usual: date.min}
        for days, after in windows.items():
            for _ in _removals(report, after, now - timedelta(days), days) if days else ():
                if until and timezone.now() > until:
                    return False
    return True


def _removals(report: Report, day: date, before: datetime, days: int) -> Iterator[None]:
    """Removes the days after `day` whose newest posting is old enough, pausing after each audience.

    An audience's day goes whole, since its postings share files. All of a Certified day at once
    would keep real-time postings waiting.
    """
    postings = Posting.objects.filter(report=report.slug)
    ended = postings.filter(day__lt=clock.operating_day(before)).order_by("day")
    while found := ended.filter(day__gt=day).values_list("day", flat=True).first():
        day = found
        audiences = postings.filter(day=day).values_list("recipient")
        newest = dict(audiences.annotate(Max("posted_at")))
        starts = Q(period_start__gte=clock.day_start(day), period_start__lt=clock.day_end(day))
        if all(posted_at < before for posted_at in newest.values()):
            for recipient in newest:
                theirs = Q(recipient=recipient) & starts
                _remove(report, day, theirs if recipient else Q(day=day), before, days)
                yield


@transaction.atomic
def _remove(report: Report, day: date, audience: Q, before: datetime, days: int) -> None:
    Ledger.lock()
    postings = Posting.objects.filter(audience, report=report.slug)
    facts = list(postings.values_list("posted_at", "zip_file", "sha256", "rows_file"))
    if any(posted_at >= before for posted_at, *_ in facts):  # One came since the day was chosen.
        return
    zips = {name: sha256 for _, name, sha256, _ in facts}
    RetiredFile.retire(zips | {name: files.sha256_in_name(name) for *_, name in facts})
    notice = f"{_REMOVED} of {days:,} days."
    Duty.objects.filter(postings__in=postings).update(state=Duty.State.WITHHELD, notice=notice)
    postings.update(replaces=None)
    postings.delete()
    if not report.recipient:
        tallies.recount([report.slug], day)
