"""The best settlement data of a span of days."""

from datetime import date

from settlement.runs.models import Market, SettlementRun


def latest_runs(first: date, last: date, market: Market) -> dict[date, SettlementRun]:
    """Each day's last finished run, where it has one."""
    runs = SettlementRun.objects.filter(day__range=(first, last), market=market)
    return {run.day: run for run in runs.exclude(version=None).defer("basis").order_by("version")}
