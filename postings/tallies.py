"""Keeps each day's totals and each report's layouts, so that no reader has to list all history.

They change under the ledger's lock, in the transaction that changes the postings.
"""

from collections import defaultdict
from collections.abc import Collection
from datetime import date, datetime
from functools import lru_cache

from django.db import connection
from django.db.models import Count, DateField, Max, Min, Sum, TextField
from django.db.models.functions import Cast

from postings.catalog import REPORTS
from postings.models import Ledger, PostedLayout, Posting, Tally
from settlement.tables.moments import zone_suffix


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
    Tally.objects.filter(report__in=slugs, day=day).delete()
    with connection.cursor() as cursor:
        cursor.execute(*_counting(frozenset(slugs), day))
        found, zone = cursor.fetchall(), zone_suffix()
    Tally.objects.bulk_create(
        Tally(
            report=slug,
            day=day,
            published_on=published_on,
            postings=postings,
            rows=rows,
            first_published=datetime.fromisoformat(first + zone),
            last_published=datetime.fromisoformat(last + zone),
        )
        for slug, published_on, postings, rows, first, last in found
    )


@lru_cache(maxsize=64)
def _counting(slugs: frozenset[str], day: date) -> tuple[str, tuple]:
    """Each SCED run waits for this query, which takes Django longer to write than to run."""
    current = Posting.objects.current().filter(report__in=slugs, day=day, recipient=None)
    totals = (
        current.as_published([REPORTS[slug] for slug in slugs])
        .values_list("report", Cast("published_at", DateField()))
        .annotate(postings=Count("id"), rows=Sum("row_count"))
        .annotate(
            first=Cast(Min("published_at"), TextField()),
            last=Cast(Max("published_at"), TextField()),
        )
    )
    return totals.query.sql_with_params()


def _note_layouts(facts: set[tuple[str, date, str]]) -> None:
    noted = PostedLayout.objects.filter(report__in={slug for slug, _, _ in facts})
    known = {(each.report, each.layout): each for each in noted}
    for slug, day, layout in facts:
        new = PostedLayout(report=slug, layout=layout, first_day=day, last_day=day)
        used = known.setdefault((slug, layout), new)
        if used is new or not used.first_day <= day <= used.last_day:
            used.first_day, used.last_day = min(used.first_day, day), max(used.last_day, day)
            used.save()
