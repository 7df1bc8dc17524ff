"""Disclosure Areas, which of their aggregates may be posted, and who is highest (3.2.5)."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from datetime import datetime
from typing import Any, NamedTuple, TypeVar

from settlement.formulas.exact import CENTS, Exact, scaled

SYSTEM = "System"
AREAS = ("North", "South", "West", "Houston")
NO_AREA = ""
"""What counts toward the system's aggregate alone, such as an offer at a hub average."""

# The 2003 Congestion Management Zones, in which the Non-Opt-In Entities' zones lie too.
_AREA_OF = {
    **{f"{kind}_{area.upper()}": area for area in AREAS for kind in ("LZ", "HB")},
    **dict.fromkeys(("LZ_AEN", "LZ_CPS", "LZ_LCRA"), "South"),
    "LZ_RAYBN": "North",
    "HB_PAN": "West",
}

Row = TypeVar("Row")
Contributors = dict[tuple[datetime, str], dict[str, set[str]]]
"""By time and aggregate, the QSEs that it has in each area."""


class Part(NamedTuple):
    """One QSE's part in one aggregate."""

    time: datetime
    aggregate: str
    area: str
    qse: str
    value: Any


def area_of(zone_or_hub: str | None) -> str:
    return _AREA_OF.get(zone_or_hub or "", NO_AREA)


def gathered(
    parts: Iterable[Part],
) -> tuple[dict[tuple[datetime, str, str], list[Any]], Contributors]:
    """The values of each time, aggregate and area, the system included; and whose they are."""
    values = defaultdict(list)
    contributors: Contributors = defaultdict(lambda: defaultdict(set))
    for time, aggregate, area, qse, value in parts:
        contributors[time, aggregate][area].add(qse)
        values[time, aggregate, SYSTEM].append(value)
        if area:
            values[time, aggregate, area].append(value)
    return values, contributors


def withheld_areas(qses: Mapping[str, Collection[str]], fewest: int) -> set[str]:
    """Where an aggregate is withheld, given its QSEs by area.

    The system less the areas posted is an aggregate too, so areas are added, smallest first,
    until that has enough QSEs as well.
    """
    present = sorted((a for a in qses if qses[a]), key=lambda area: (len(qses[area]), area))
    withheld = {area for area in present if area == NO_AREA or len(qses[area]) < fewest}
    others = [area for area in present if area not in withheld]
    while withheld and len({qse for area in withheld for qse in qses[area]}) < fewest:
        if not others:
            return withheld | {SYSTEM}
        withheld.add(others.pop(0))
    return withheld


def highest(
    rows: Iterable[Row], among: Callable[[Row], Hashable], price: Callable[[Row], Exact]
) -> list[Row]:
    """The dearest of each group, with every row that ties with it to the cent."""
    best: dict[Hashable, tuple[int, list[Row]]] = {}
    for row in rows:
        group, cents = among(row), scaled(price(row), CENTS)
        if group not in best or cents > best[group][0]:
            best[group] = (cents, [row])
        elif cents == best[group][0]:
            best[group][1].append(row)
    return [row for _, tied in best.values() for row in tied]
