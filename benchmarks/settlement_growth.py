"""A day's Initial run, with 16,000 Resources against the same market with 1,600."""

from dataclasses import replace
from pathlib import Path

from benchmarks.measuring import portal_of, show
from benchmarks.settlement_day import load_day, settle
from portal.demo.market import SIZES


def run(folder: Path) -> None:
    usual, costs = SIZES["ercot"], []
    for size in (usual, replace(usual, resources=10 * usual.resources)):
        (own := folder / str(size.resources)).mkdir()
        portal, market = portal_of(size, own)
        load_day(portal, market, own / "feeds")
        costs.append(settle(portal, "--market", "real-time"))
        show(f"{size.resources:,} Resources, settled and posted", costs[-1].seconds, "s")
        show("  peak memory", costs[-1].peak_mb, "MB")
    show("ten times the Resources", costs[1].seconds / costs[0].seconds, "times", 12)
