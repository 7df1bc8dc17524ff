"""What the benchmarks share: an ERCOT-size market, peak memory, and a line of results."""

import re
from pathlib import Path

from portal.demo.files import as_zip
from portal.demo.market import SIZES, Market, Size
from tests.system.portal import Portal


def ercot_size_portal(folder: Path) -> tuple[Portal, Market]:
    return portal_of(SIZES["ercot"], folder)


def portal_of(size: Size, folder: Path) -> tuple[Portal, Market]:
    """Not yet running, with the made-up market's registry loaded."""
    portal, market = Portal(folder / "home"), Market(size)
    (folder / "registry.zip").write_bytes(as_zip(market.registry()))
    portal.command("ingest", folder / "registry.zip")
    return portal, market


def peak_mb(process_id: int) -> float:
    """The most memory that a running process has held. Linux only."""
    status = Path(f"/proc/{process_id}/status").read_text()
    return int(re.findall(r"VmHWM:\s+(\d+) kB", status)[0]) / 1024


def service_peak_mb(portal: Portal, word: str) -> float:
    """The largest peak among the portal's processes whose command has `word`."""
    return max(peak_mb(each.pid) for each in portal.services() if word in " ".join(each.cmdline()))


def show(
    what: str, value: float, unit: str, most: float | None = None, least: float | None = None
) -> None:
    verdict = ""
    if most is not None:
        verdict = f"target at most {most:g}: {'met' if value <= most else 'MISSED'}"
    if least is not None:
        verdict = f"target at least {least:g}: {'met' if value >= least else 'MISSED'}"
    print(f"  {what:<58} {value:>10,.2f} {unit:<6} {verdict}", flush=True)
