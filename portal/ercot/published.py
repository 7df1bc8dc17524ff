"""Finds a page of the Public API's archive by the days' tallies, and lists only that page."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from typing import Any, Protocol, TypeVar

from django.db.models import QuerySet, Sum

from portal.ercot.documents import documents
from portal.ercot.public_api import ANYONE
from postings.models import Tally
from postings.report import Report
from settlement.market import clock
from settlement.tables.moments import as_text


class _Counted(Protocol):
    count: int


Counted = TypeVar("Counted", bound=_Counted)


def tallies_of(reports: Sequence[Report]) -> QuerySet[Tally]:
    """They count the current postings that `visible_to` gives anyone."""
    return Tally.objects.filter(report__in=[each.slug for each in reports if each.admits(ANYONE)])


def holding(stretches: Sequence[Counted], rows: slice) -> tuple[list[Counted], int]:
    """The stretches that those rows lie in, and how many of their rows come before."""
    needed, passed, skip = [], 0, rows.start
    for stretch in stretches:
        if passed >= rows.stop:
            break
        if passed + stretch.count <= rows.start:
            skip -= stretch.count
        else:
            needed.append(stretch)
        passed += stretch.count
    return needed, skip


def months_published(reports: Sequence[Report]) -> list[date]:
    """The first day of each month in which a current posting was published, the latest first."""
    tallies, months = tallies_of(reports), set()
    for text in set(tallies.values_list(as_text("published_on"), flat=True)):
        if not text.endswith("-01"):
            months.add(text[:8] + "01")
    found = set(map(date.fromisoformat, months))
    # In Central time, the first hours of a month in UTC belong to the month before.
    firsts = tallies.alias(text=as_text("published_on")).filter(text__endswith="-01")
    for ends in firsts.values_list("first_published", "last_published"):
        found |= {clock.operating_day(moment).replace(day=1) for moment in ends}
    return sorted(found, reverse=True)


@dataclass(slots=True)
class _Date:
    text: str
    count: int


@dataclass(frozen=True)
class Published:
    """The documents that were published in [start, end), newest first."""

    reports: Sequence[Report]
    start: datetime | None
    end: datetime | None

    def documents(self) -> Any:
        found = documents(ANYONE, self.reports).filter(day__in=self._tallies().values("day"))
        found = found.filter(published_at__gte=self.start) if self.start else found
        return found.filter(published_at__lt=self.end) if self.end else found

    def page(self, rows: slice) -> tuple[int, list[tuple[int, str, datetime]]]:
        """How many there are, and the id, file name and time of each of `rows`."""
        by_date = self._tallies().values("published_on").annotate(count=Sum("postings"))
        counts = by_date.order_by("-published_on").values_list(as_text("published_on"), "count")
        dates = [_Date(text, int(count)) for text, count in counts]
        cut = {str(_utc_date(moment)) for moment in (self.start, self.end) if moment}
        for each in [*dates[:1], *dates[1:][-1:]]:
            if each.text in cut:
                each.count = self._on(each, each).documents().count()
        needed, skip = holding(dates, rows)
        total = sum(each.count for each in dates)
        if not needed:
            return total, []
        found = self._on(needed[-1], needed[0]).documents()
        facts = found.values_list("id", "file_name", "published_at")
        return total, list(facts[skip : skip + rows.stop - rows.start])

    def _tallies(self) -> QuerySet[Tally]:
        found = tallies_of(self.reports)
        if self.start:
            found = found.filter(
                published_on__gte=_utc_date(self.start), last_published__gte=self.start
            )
        if self.end:
            found = found.filter(
                published_on__lte=_utc_date(self.end), first_published__lt=self.end
            )
        return found

    def _on(self, first: _Date, last: _Date) -> "Published":
        start, end = (
            datetime.combine(date.fromisoformat(each.text), time(), UTC) for each in (first, last)
        )
        end += clock.DAY
        return Published(self.reports, max(start, self.start or start), min(end, self.end or end))


def _utc_date(moment: datetime) -> date:
    return moment.astimezone(UTC).date()
