"""Stretches without a SCED run. A run that never arrives opens no duty, so none would be missed."""

from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from portal.status.window import Window
from postings.catalog.real_time_prices import LMP_BY_POINT
from postings.models import Duty
from settlement.market.models import ConfirmedGap

# SCED runs every five minutes, give or take some seconds.
LONGEST_WAIT = timedelta(minutes=9)


class Silence(NamedTuple):
    start: datetime
    end: datetime
    reason: str


def silences(window: Window) -> list[Silence]:
    """The time before the first run that the portal ever had is not one."""
    runs = Duty.objects.filter(report=LMP_BY_POINT.slug).values_list("period_start", flat=True)
    before = runs.filter(period_start__lt=window.since).order_by("-period_start")[:1]
    within = runs.filter(period_start__range=(window.since, window.until)).order_by("period_start")
    confirmed = set(ConfirmedGap.objects.values_list("last_run", flat=True))
    return [
        Silence(last, following, _reason(last in confirmed))
        for last, following in pairwise([*before, *within, window.until])
        if following - last > LONGEST_WAIT
    ]


def _reason(confirmed: bool) -> str:
    if confirmed:
        return "Staff have confirmed that SCED did not run."
    return "No SCED run has been received for this time."
