"""The change feed's next cursors, found without reading the history that its filters pass over."""

from collections.abc import Collection, Iterator
from datetime import date

from django.db.models import F, Q

from postings.areas import Reader
from postings.catalog import REPORTS, reports_for
from postings.models import Posting, PostingQuerySet, among
from settlement.market import clock

_NEAR = 500
"""So few changes are quicker read than searched."""


def next_cursors(
    reader: Reader,
    after: int,
    upto: int,
    most: int,
    slugs: Collection[str] = (),
    day: date | None = None,
) -> list[int]:
    """The first `most` in (after, upto]. `upto` must have committed, or one might be skipped."""
    announced = Posting.objects.announced_to(reader)
    if upto - after <= _NEAR or not (slugs or day):
        found = announced.filter(among(slugs)) if slugs else announced
        return _first(found.filter(day=day) if day else found, "cursor", after, upto, most)
    # The sum hides the cursor's indexes, which would be read to their end for the sake of order.
    announced = announced.alias(place=F("cursor") + 0)
    cursors: list[int] = []
    for search in _on_day(reader, slugs, day) if day else _by_report(reader, slugs):
        more = _first(announced.filter(search), "place" if day else "cursor", after, upto, most)
        cursors = sorted(cursors + more)[:most]
        upto = cursors[-1] if len(cursors) == most else upto
    return cursors


def _first(postings: PostingQuerySet, order: str, after: int, upto: int, most: int) -> list[int]:
    within = postings.filter(**{f"{order}__gt": after, f"{order}__lte": upto})
    return list(within.order_by(order).values_list("cursor", flat=True)[:most])


def _by_report(reader: Reader, slugs: Collection[str]) -> Iterator[Q]:
    """One at a time, since an index has each report in the cursor's order, but not several."""
    for slug in set(slugs):
        own = REPORTS[slug].recipient and not reader.staff
        yield Q(report=slug, recipient=reader.participant_id) if own else Q(report=slug)


def _on_day(reader: Reader, slugs: Collection[str], day: date) -> Iterator[Q]:
    asked = {report.slug for report in reports_for(reader) if not slugs or report.slug in slugs}
    own = {slug for slug in asked if REPORTS[slug].recipient and not reader.staff}
    yield Q(report__in=asked - own, day=day)
    starts = Q(period_start__gte=clock.day_start(day), period_start__lt=clock.day_end(day))
    yield Q(report__in=own, recipient=reader.participant_id) & starts
