"""The best settlement data of a span of days."""

from collections.abc import Iterable
from datetime import date
from itertools import groupby

from settlement.runs.models import Market, SettlementRun


def latest_runs(first: date, last: date, market: Market) -> dict[date, SettlementRun]:
    """Each day's last finished run, where it has one."""
    runs = SettlementRun.objects.filter(day__range=(first, last), market=market)
    return {run.day: run for run in runs.exclude(version=None).defer("basis").order_by("version")}


def spans(days: Iterable[date]) -> str:
    """Days for a message, with neighbours joined."""
    numbered = enumerate(sorted(days))
    stretches = (
        [day for _, day in stretch]
        for _, stretch in groupby(numbered, lambda pair: pair[1].toordinal() - pair[0])
    )
    return ", ".join(f"{s[0]} to {s[-1]}" if len(s) > 1 else str(s[0]) for s in stretches)
