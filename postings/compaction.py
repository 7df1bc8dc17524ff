"""Joins a closed day's postings into one Parquet file, so that a query opens few."""

from datetime import date, timedelta

from django.db import transaction
from django.db.models import Sum
from django.utils import timezone

from postings.catalog import REPORTS
from postings.models import Duty, Posting, RetiredFile
from postings.queries.row_files import POSTING, RowFile, source
from settlement.market import clock
from settlement.tables import duck, files

_BLOCK_ROWS = 1_000_000
_CLOSED_AFTER = timedelta(hours=1)
# Longer than any query or download that began before the switch.
_KEPT_FOR = timedelta(hours=6)


def compact_closed_days() -> None:
    today = clock.operating_day(timezone.now() - _CLOSED_AFTER)
    in_parts = [slug for slug, report in REPORTS.items() if not report.schedule.whole_days]
    loose = Posting.objects.filter(compacted=False, day__lt=today, run=None, report__in=in_parts)
    busy = set(Duty.objects.filter(try_at__lte=timezone.now()).values_list("report", "day"))
    for slug, recipient, day in list(loose.values_list("report", "recipient", "day").distinct()):
        if (slug, day) not in busy:
            _compact(slug, recipient, day)
    for retired in RetiredFile.objects.filter(retired_at__lt=timezone.now() - _KEPT_FOR):
        files.delete(retired.name)
        retired.delete()


def _compact(slug: str, recipient: int | None, day: date) -> None:
    table = REPORTS[slug].table
    postings = Posting.objects.filter(report=slug, recipient=recipient, day=day)
    parts = [RowFile(*row) for row in postings.values_list("id", "rows_file", "compacted")]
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
