"""Stand-ins for the network model's files. They are documents, so they are posted, not fed."""

from datetime import datetime

import pandas as pd
from django.utils import timezone

from portal.demo.files import day_ahead_days
from portal.demo.market import Market
from postings.catalog.documents import DAILY_NETWORK_MODEL, NETWORK_MODEL, REDACTED_NETWORK_MODEL
from postings.documents import post_document
from postings.models import Duty
from settlement.market import clock

_EXPORT_HOUR = 5
_STAND_IN = b"The made-up market has no network model. A real one's file would be here.\n"


def prepare(market: Market) -> None:
    for report in (REDACTED_NETWORK_MODEL, NETWORK_MODEL):
        if not Duty.objects.filter(report=report.slug).exists():
            post_document(report, "First model", files={f"{report.slug}.txt": _STAND_IN})


def arrivals(market: Market, start: datetime, end: datetime) -> dict[str, pd.DataFrame]:
    past = end < timezone.now() - clock.HOUR
    for day in day_ahead_days(start, end, _EXPORT_HOUR):
        files = {f"cases-{day}.txt": _STAND_IN}
        post_document(DAILY_NETWORK_MODEL, f"Cases for {day}", files=files, day=day, backfill=past)
    return {}
