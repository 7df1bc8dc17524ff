"""Joins a closed day's postings into one Parquet file, so that a query opens few."""

import logging
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta

from django.db import transaction
from django.db.models import Sum
from django.db.models.functions import Coalesce
from django.utils import timezone

from postings.catalog import REPORTS
from postings.models import Duty, Ledger, Posting, RetiredFile, among
from postings.queries.row_files import POSTING, RowFile, source
from settlement.market import clock
from settlement.tables import duck, files

logger = logging.getLogger(__name__)

_BLOCK_ROWS = 1_000_000
_CLOSED_AFTER = timedelta(hours=1)
# Longer than any query or download that began before the switch.
_KEPT_FOR = timedelta(hours=6)
_RETRY_AFTER_FAILURE = timedelta(hours=1)
_RETIRED_AT_ONCE = 500


@dataclass
class Agenda:
    """The days that may have postings to join.

    Whole days and runs are never compacted, so the index of loose postings grows with history.
    A process reads it once, and from then on only the postings that are new.
    """

    seen: int = 0
    """The ledger's number. Postings commit in its order, so none can appear behind it."""
    days: dict[tuple[date, str], datetime] = field(default_factory=dict)
    """When each report's day may next be tried."""

    def catch_up(self) -> None:
        number, now = Ledger.committed_number(), timezone.now()
        if 0 < self.seen <= number:
            postings = Posting.objects.filter(id__gt=self.seen, id__lte=number)
        else:
            postings = Posting.objects.filter(compacted=False)
        in_parts = [slug for slug, report in REPORTS.items() if not report.schedule.whole_days]
        # Given `run=None`, SQLite reads the index of runs, where nearly every posting has none.
        postings = postings.alias(any_run=Coalesce("run", 0)).filter(among(in_parts), any_run=0)
        for day in postings.values_list("day", "report").iterator():
            self.days.setdefault(day, now)
        self.seen = number


AGENDA = Agenda()
"""This process's."""


def compact_closed_days(until: datetime | None = None, agenda: Agenda | None = None) -> None:
    """Newest day first, stopping after `until`. A day that fails is logged, and tried later."""
    agenda = agenda or Agenda()
    agenda.catch_up()
    _delete_retired(until)
    now = timezone.now()
    today = clock.operating_day(now - _CLOSED_AFTER)
    for (day, slug), try_at in sorted(agenda.days.items(), reverse=True):
        busy = Duty.objects.filter(report=slug, day=day, try_at__lte=now)
        if day >= today or try_at > now or busy.exists():
            continue
        if compact_day(slug, day):
            del agenda.days[day, slug]
        else:
            agenda.days[day, slug] = now + _RETRY_AFTER_FAILURE
        if until and timezone.now() > until:
            return


def compact_day(slug: str, day: date) -> bool:
    """Whether every audience's postings could be joined."""
    postings, whole = Posting.objects.filter(report=slug, day=day), True
    kinds = postings.values_list("recipient", "compacted", "run").distinct()
    for recipient in {recipient for recipient, done, run in kinds if not (done or run)}:
        try:
            _compact(slug, recipient, day)
        except Exception:
            logger.exception("%s of %s could not be compacted", slug, day)
            whole = False
    return whole


def _delete_retired(until: datetime | None) -> None:
    old = RetiredFile.objects.filter(retired_at__lt=timezone.now() - _KEPT_FOR).order_by("pk")
    last = 0
    while page := list(old.filter(pk__gt=last)[:_RETIRED_AT_ONCE]):
        for retired in page:
            last = retired.pk
            try:
                files.delete(retired.name)
                retired.delete()
            except OSError as error:
                logger.error("%s could not be deleted: %s", retired.name, error)
            if until and timezone.now() > until:
                return


def _compact(slug: str, recipient: int | None, day: date) -> None:
    table = REPORTS[slug].table
    postings = Posting.objects.filter(report=slug, recipient=recipient, day=day)
    parts = [RowFile(*row) for row in postings.values_list("id", "rows_file", "compacted")]
    for name in {part.name for part in parts}:
        files.checked_path(name, files.sha256_in_name(name))
    sql, parameters = source(table, parts, numbered=True)
    order = ", ".join(f'"{field}"' for field in (*table.key[1:], table.time, POSTING))
    if (rows := postings.aggregate(rows=Sum("row_count"))["rows"]) > _BLOCK_ROWS:
        # By name within a few hours, so that neither one name nor one hour needs the whole file.
        seconds = 24 * 3600 // -(-rows // _BLOCK_ROWS)
        order = f'epoch("{table.time}")::BIGINT // {seconds:d}, {order}'
    with duck.cursor() as session:
        batches = session.sql(f"SELECT * FROM {sql} ORDER BY {order}", params=parameters)
        reader = batches.to_arrow_reader(files.ROW_GROUP_ROWS)
        with files.writing_rows(f"postings/{slug}/{day}", reader.schema) as writer:
            for batch in reader:
                writer.write_batch(batch)
    with transaction.atomic():
        joined = postings.select_for_update().filter(id__lte=max(part.posting for part in parts))
        replaced = set(joined.values_list("rows_file", flat=True))
        joined.update(rows_file=writer.name, compacted=True)
        replaced -= set(postings.values_list("rows_file", flat=True))
        RetiredFile.retire({name: files.sha256_in_name(name) for name in replaced})
