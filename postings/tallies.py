"""Keeps each day's totals and each report's layouts, so that no reader has to list all history.

They change under the ledger's lock, in the transaction that changes the postings.
"""

from collections import defaultdict
from collections.abc import Collection
from datetime import date

from django.db.models import Count, DateField, Max, Min, Sum
from django.db.models.functions import Cast

from postings.catalog import REPORTS
from postings.models import Ledger, PostedLayout, Posting, Tally


def update() -> None:
    """Take in what has been posted or withdrawn since the ledger was last saved."""
    changed = Posting.objects.filter(cursor__gt=Ledger.committed_number())
    if not (facts := set(changed.values_list("report", "day", "layout"))):
        return
    _note_layouts(facts)
    slugs_on = defaultdict(set)
    for slug, day, _ in facts:
        if not REPORTS[slug].recipient:
            slugs_on[day].add(slug)
    for day, slugs in slugs_on.items():
        recount(slugs, day)


def recount(slugs: Collection[str], day: date) -> None:
    current = Posting.objects.current().filter(report__in=slugs, day=day, recipient=None)
    totals = (
        current.as_published([REPORTS[slug] for slug in slugs])
        .values("report", published_on=Cast("published_at", DateField()))
        .annotate(
            postings=Count("id"),
            rows=Sum("row_count"),
            first_published=Min("published_at"),
            last_published=Max("published_at"),
        )
    )
    Tally.objects.filter(report__in=slugs, day=day).delete()
    Tally.objects.bulk_create(Tally(day=day, **each) for each in totals)


def _note_layouts(facts: set[tuple[str, date, str]]) -> None:
    noted = PostedLayout.objects.filter(report__in={slug for slug, _, _ in facts})
    known = {(each.report, each.layout): each for each in noted}
    for slug, day, layout in facts:
        new = PostedLayout(report=slug, layout=layout, first_day=day, last_day=day)
        used = known.setdefault((slug, layout), new)
        if used is new or not used.first_day <= day <= used.last_day:
            used.first_day, used.last_day = min(used.first_day, day), max(used.last_day, day)
            used.save()
