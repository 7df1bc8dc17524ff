"""Disclosure Areas, which of their aggregates may be posted, and who is highest (3.2.5)."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from datetime import datetime
from functools import lru_cache
from hashlib import blake2b
from itertools import chain
from typing import Any, NamedTuple, TypeVar

from settlement.formulas.curves import Limited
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

_MARK_PLACES = 6

Row = TypeVar("Row")
Figure = tuple[datetime, str]
"""A time and an aggregate."""
Marks = dict[str, dict[str, int]]
"""One figure's parts, by area and then by QSE or party. See `mark`."""
Parts = dict[Figure, Marks]


class Part(NamedTuple):
    """One QSE's part in one aggregate."""

    time: datetime
    aggregate: str
    area: str
    qse: str
    value: Any


def area_of(zone_or_hub: str | None) -> str:
    return _AREA_OF.get(zone_or_hub or "", NO_AREA)


def mark(value: Exact | Limited) -> int:
    """A number that changes when the part does. Marks add up, so a total has one too."""
    return _curve_mark(value) if isinstance(value, Limited) else scaled(value, _MARK_PLACES)


@lru_cache(maxsize=8192)
def _curve_mark(offer: Limited) -> int:
    text = " ".join(map(str, (offer.low, offer.high, *chain.from_iterable(offer.curve))))
    return int.from_bytes(blake2b(text.encode(), digest_size=6).digest())


def marked(parts: Iterable[Part]) -> Parts:
    found: Parts = {}
    for time, aggregate, area, qse, value in parts:
        marks = found.setdefault((time, aggregate), {}).setdefault(area, {})
        marks[qse] = marks.get(qse, 0) + mark(value)
    return found


def gathered(parts: Iterable[Part]) -> tuple[dict[tuple[datetime, str, str], list[Any]], Parts]:
    """The values of each time, aggregate and area, the system included; and whose they are."""
    values, parts = defaultdict(list), list(parts)
    for time, aggregate, area, _, value in parts:
        values[time, aggregate, SYSTEM].append(value)
        if area:
            values[time, aggregate, area].append(value)
    return values, marked(parts)


def withheld_areas(parties: Mapping[str, Collection[str]], fewest: int) -> set[str]:
    """Where an aggregate is withheld, given its parties by area.

    The system less the areas posted is an aggregate too, so areas are added, smallest first,
    until that has enough parties as well.
    """
    present = sorted((a for a in parties if parties[a]), key=lambda a: (len(parties[a]), a))
    withheld = {area for area in present if area == NO_AREA or len(parties[area]) < fewest}
    others = [area for area in present if area not in withheld]
    while withheld and len({party for area in withheld for party in parties[area]}) < fewest:
        if not others:
            return withheld | {SYSTEM}
        withheld.add(others.pop(0))
    return withheld


def changed_parties(before: Marks, after: Marks, areas: Iterable[str]) -> set[str]:
    """Those whose parts differ in the sum of these areas. None do if that sum does not."""
    moves: Counter[str] = Counter()
    for area in areas:
        moves.update(after.get(area, {}))
        moves.subtract(before.get(area, {}))
    return {party for party, move in moves.items() if move} if moves.total() else set()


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
