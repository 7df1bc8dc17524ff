from argparse import ArgumentParser
from datetime import date
from typing import Any

from django.core.management import CommandError

from portal.management.base import HomeCommand, day_argument
from settlement.runs.models import SettlementRun
from settlement.runs.running import DayNotOver, settle


class Command(HomeCommand):
    help = "Do the day's next settlement run now: Initial, Final, True-Up, then Resettlement."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("day", type=day_argument, metavar="DAY")

    def handle(self, *args: Any, day: date, **options: Any) -> None:
        try:
            run = settle(day)
        except DayNotOver as error:
            raise CommandError(error) from None
        if run.state == SettlementRun.State.WAITING:
            raise CommandError(f"{run} lacks:\n{run.detail}")
        if run.state == SettlementRun.State.FAILED:
            raise CommandError(f"{run} failed: {run.detail}")
        self.stdout.write(f"{run} is done.")
