"""`gridpost demo`, except that its history has a SCED run each half hour, and so loads sooner."""

import os
from datetime import UTC, datetime, timedelta

import django

from portal import cli, home


def main():
    os.environ["DJANGO_SETTINGS_MODULE"] = "portal.settings"
    (home.make_home() / home.DEMO_MARKER).touch()
    django.setup()
    from portal.demo.upstream import sced

    every_run, recent = sced.run_times, datetime.now(UTC) - timedelta(hours=2)
    sced.run_times = lambda start, end: [
        run for run in every_run(start, end) if run > recent or run.minute % 30 < 5
    ]
    cli.main()
