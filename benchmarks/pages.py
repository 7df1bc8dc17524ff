"""Pages over eight hours of ERCOT-size history, while each posting is still a file of its own."""

import json
import statistics
import time
from datetime import date
from pathlib import Path

import time_machine
from django.test import Client

from benchmarks.measuring import ercot_size_portal, show
from portal.accounts.models import User
from portal.demo import upstream
from portal.demo.files import as_zip
from postings.catalog import reports_for
from postings.models import Posting
from settlement.discovery import modules_in
from settlement.market import clock

# From after the morning's meter data until after the day-ahead results.
_START, _HOURS = clock.central_time(date(2026, 9, 10), 6), 8
_TIMES, _TARGET_MS = 5, 200


def run(folder: Path) -> None:
    portal, market = ercot_size_portal(folder)
    for hour in range(_HOURS):
        start, frames = _START + clock.HOUR * hour, {}
        for system in modules_in(upstream.__name__):
            frames |= system.arrivals(market, start, start + clock.HOUR)
        (folder / "hour.zip").write_bytes(as_zip(frames))
        portal.command("ingest", "--backfill", folder / "hour.zip")
    portal.command("publish")
    portal.key("reader", "--participant", market.qses[0], "--role", "extracts")
    # In the portal's own process, with its clock stopped: a running one would compact the day.
    script = f"from benchmarks.pages import measure; measure({market.buses['bus'].iloc[-1]!r})"
    reports, others = json.loads(portal.command("shell", "-v0", "-c", script).stdout)
    show(f"median of {len(reports)} report pages", statistics.median(reports.values()), "ms")
    for path in sorted(reports, key=reports.get)[-4:]:
        show(path, reports[path], "ms", _TARGET_MS)
    for path, taken in others.items():
        show(path, taken, "ms", _TARGET_MS if path.startswith("/reports/") else None)


def measure(bus: str) -> None:
    """Print the median milliseconds of each posted report's page, and of some others."""
    reader, client = User.objects.get(username="reader"), Client(headers={"host": "localhost"})
    posted = set(Posting.objects.visible_to(reader).values_list("report", flat=True))
    reports = [f"/reports/{each.slug}/" for each in reports_for(reader) if each.slug in posted]
    others = [
        f"/reports/lmp-by-bus/?ElectricalBus={bus}",
        "/reports/settlement-point-prices/?SettlementPointName=HB_WEST",
        f"/postings/{Posting.objects.filter(report='lmp-by-bus').latest('id').pk}/",
        *("/", "/public/", f"/search/?q={bus}", "/status/", "/api/v1/status/"),
    ]

    def milliseconds(path: str) -> float:
        began = time.perf_counter()
        if (status := client.get(path).status_code) != 200:
            raise RuntimeError(f"{path} answered {status}")
        return (time.perf_counter() - began) * 1000

    def medians(paths: list[str]) -> dict[str, float]:
        return {p: statistics.median(milliseconds(p) for _ in range(_TIMES)) for p in paths}

    with time_machine.travel(_START + clock.HOUR * _HOURS):
        client.force_login(reader)
        print(json.dumps([medians(reports), medians(others)]))
