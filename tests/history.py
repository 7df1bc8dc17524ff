"""A long history in moments: one day is posted in earnest, and its records are copied onwards."""

from datetime import timedelta

import pyarrow.compute as pc
import pyarrow.parquet as pq
import time_machine
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.models import Max

from postings import compaction, tallies
from postings.models import Duty, Ledger, Posting
from settlement.feeds.models import Submission
from settlement.runs.models import SettlementRun
from settlement.tables import files
from tests import market
from tests.market import DAY, at

READ = "lmp-by-point"
"""The report whose rows are copied too. The others' copies name the first day's files."""
_APART = 10_000
"""Between the ids of one day's records and the next day's."""


def post_day(minutes, settled=False):
    """SCED runs every `minutes` until 23:00, so that they fit the shortest day."""
    with connection.cursor() as cursor:  # PostgreSQL's ids go on from those of earlier tests.
        for sql in connection.ops.sequence_reset_sql(no_style(), [Submission, SettlementRun, Duty]):
            cursor.execute(sql)
    runs = [run for run in market.moments(DAY, minutes) if run < at("23:00")]
    with time_machine.travel(at("23:30")):
        market.solar_day() if settled else market.register(market.Unit("SOLAR"))
    if settled:  # Before the other runs, which only name two prices.
        with time_machine.travel(end_of(10)):
            market.settle()
            market.publish("statement", "sog-settlement", "energy-imbalance", "qse-aml")
    with time_machine.travel(at("23:30")):
        market.point_lmps({run: {"HB_WEST": n, "HB_NORTH": -n} for n, run in enumerate(runs)})
        market.bus_lmps({run: {"SOLAR_BUS": 30, "FILL_BUS": 20} for run in runs[::4]})
        market.publish(READ, "lmp-by-bus")
    with time_machine.travel(end_of(2)):
        Duty.objects.update(try_at=None)
        compaction.compact_closed_days()
    Duty.objects.filter(postings=None).delete()
    SettlementRun.objects.update(try_at=None)
    Submission.objects.bulk_create(
        Submission(name="run.csv", size=1, received_at=run, state="refused") for run in runs
    )


def end_of(days):
    return at(day=DAY + timedelta(days=days))


@transaction.atomic
def copy_day(numbers):
    """To each of the days that are these numbers of days later."""
    for n in numbers:
        ledger, shift = Ledger.lock(), n * _APART
        moved = {name: f"{name} + {shift}" for name in ("id", "duty_id", "run_id")}
        numbered = ("cursor", "replaces_id", "replaced_number")
        moved |= {name: f'"{name}" + {shift}' for name in numbered}
        _copy(Submission, n, moved, "state = 'refused'")
        _copy(SettlementRun, n, moved, f"day = '{DAY}'")
        last = connection.ops.adapt_datetimefield_value(at("23:00"))
        for model in (Duty, Posting):
            _copy(model, n, moved, f"day = '{DAY}' AND period_start < '{last}'")
        _copy_rows(n)
        tallies.update()
        ledger.last_number = Posting.objects.aggregate(last=Max("cursor"))["last"]
        ledger.save()


def _copy(model, days, moved, where):
    seconds, sqlite = (end_of(days) - at()).total_seconds(), connection.vendor == "sqlite"
    later = {
        "DateField": f"date({{}}, '+{days} days')" if sqlite else f"{{}} + {days}",
        "DateTimeField": f"datetime({{}}, '+{seconds} seconds')"
        if sqlite
        else f"{{}} + interval '{seconds} seconds'",
    }
    values = {
        f'"{field.column}"': moved.get(field.column)
        or later.get(field.get_internal_type(), "{}").format(f'"{field.column}"')
        for field in model._meta.concrete_fields
    }
    table = model._meta.db_table
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {table} ({', '.join(values)}) SELECT {', '.join(values.values())}"
            f" FROM {table} WHERE id < {_APART} AND {where}"
        )


def _copy_rows(days):
    day = DAY + timedelta(days=days)
    postings = Posting.objects.filter(report=READ, day=day)
    rows = pq.ParquetFile(files.local_path(postings[0].rows_file)).read()
    for field, step in (("sced_time", end_of(days) - at()), ("posting", days * _APART)):
        rows = rows.set_column(rows.column_names.index(field), field, pc.add(rows[field], step))
    postings.update(rows_file=files.write_rows(f"postings/{READ}/{day}", rows))
