import os
import sys
from argparse import ArgumentParser
from datetime import date
from typing import Any

from django.core.management import CommandError

from portal.management.base import HomeCommand, day_argument
from postings.areas import STAFF
from postings.catalog import REPORTS
from postings.formats import csv_file
from postings.queries.filters import RowQuery
from postings.queries.no_rows import why_empty
from postings.queries.notices import Absence, notices
from postings.queries.rows import Rows
from settlement.registry.models import Participant


class Command(HomeCommand):
    help = "Print a day's current rows as CSV. Standard error says what is absent or incomplete."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("report", choices=REPORTS, metavar="REPORT")
        parser.add_argument("--day", type=day_argument, required=True)
        parser.add_argument(
            "--participant",
            metavar="SHORTNAME",
            default="",
            help="For a Certified report, only this recipient's rows.",
        )

    def handle(self, *args: Any, report: str, day: date, participant: str, **options: Any) -> None:
        if participant and not Participant.objects.filter(short_name=participant).exists():
            raise CommandError(f"no participant {participant!r} is registered")
        declared = REPORTS[report]
        query = RowQuery.for_day(declared, day, participant if declared.recipient else "")
        rows = Rows(STAFF, query)
        try:
            for chunk in csv_file.write(declared, rows.columns, rows.batches()):
                self.stdout.write(chunk.decode(), ending="")
            self.stdout.flush()
        except BrokenPipeError:  # The reader, such as `head`, has had enough.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return
        found = notices(rows)
        absent = [notice for notice in found if notice.state != Absence.NOT_YET_DUE]
        for notice in absent or ([] if rows.any_posted else [why_empty(rows, found)]):
            self.note(notice)
