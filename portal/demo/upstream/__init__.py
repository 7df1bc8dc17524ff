"""The systems that feed the made-up market.

A module may have `arrivals(market, start, end)`: by file name, what it would send in [start, end).
It is asked every second, so it must be quick when there is nothing to send. It may also have
`prepare(market)`, called at each start, for state that does not come by feed.
"""

from datetime import datetime
from types import ModuleType

import pandas as pd

from portal.demo.market import Market
from settlement.discovery import modules_in


def prepare_all(market: Market) -> None:
    for system in _systems_with("prepare"):
        system.prepare(market)


def all_arrivals(market: Market, start: datetime, end: datetime) -> dict[str, pd.DataFrame]:
    frames: dict[str, pd.DataFrame] = {}
    for system in _systems_with("arrivals"):
        frames |= system.arrivals(market, start, end)
    return frames


def _systems_with(function: str) -> list[ModuleType]:
    return [system for system in modules_in(__name__) if hasattr(system, function)]
