"""Offer and bid curves, and their sums across Resources (3.2.5).

A curve runs straight from each point to the next. MW never falls along it; the price never falls
along an offer, and never rises along a bid.
"""

from collections.abc import Iterable
from functools import lru_cache
from itertools import groupby, pairwise
from operator import itemgetter
from typing import NamedTuple

from settlement.formulas.exact import ZERO, Exact

Point = tuple[Exact, Exact]
"""MW and price."""
Curve = tuple[Point, ...]

# From a price on, a sum's line changes by an intercept and a slope. And: was that price offered?
_Change = tuple[Exact, Exact, Exact, bool]


class Limited(NamedTuple):
    """A curve between limits: at `low` until its first price, and at `high` from its last."""

    curve: Curve
    low: Exact
    high: Exact


def block(mw: Exact, price: Exact) -> Limited:
    return Limited(((mw, price),), ZERO, mw)


def positive_part(curve: Curve) -> Limited:
    """A day-ahead offer or bid, which starts from nothing and has no limit but its own end."""
    return Limited(curve, ZERO, max(ZERO, curve[-1][0]))


def charging_part(curve: Curve) -> Limited:
    """The bid in an ESR's Energy Bid/Offer Curve, with charging as positive MW."""
    return positive_part(tuple((-mw, price) for mw, price in reversed(curve)))


def supply_curve(offers: Iterable[Limited]) -> list[Point]:
    """Σ MW dispatched at each price offered, cheapest first, beginning at Σ low limits."""
    offers = list(offers)
    changes = sorted((change for offer in offers for change in _changes(offer)), key=itemgetter(0))
    least = intercept = sum((offer.low for offer in offers), ZERO)
    slope, points = ZERO, []
    for price, here in groupby(changes, itemgetter(0)):
        offered = False
        for _, more_intercept, more_slope, on_curve in here:
            intercept += more_intercept
            slope += more_slope
            offered |= on_curve
        if offered:
            points.append((intercept + slope * price, price))
    return [(least, points[0][1]), *points] if points and points[0][0] != least else points


def demand_curve(bids: Iterable[Limited]) -> list[Point]:
    """Σ MW taken at each price bid, dearest first, beginning at Σ low limits."""
    mirrored = (bid._replace(curve=tuple(_mirrored(bid.curve))) for bid in bids)
    return list(_mirrored(supply_curve(mirrored)))


def _mirrored(points: Iterable[Point]) -> Iterable[Point]:
    return ((mw, -price) for mw, price in points)


@lru_cache(maxsize=8192)
def _changes(offer: Limited) -> list[_Change]:
    curve, low, high = offer
    lines: list[_Change] = []
    for (mw, price), (next_mw, next_price) in pairwise(curve):
        first, last = min(max(mw, low), high), min(max(next_mw, low), high)
        if price == next_price:
            continue
        if first == last:
            lines.append((price, first, ZERO, True))
            continue
        slope = (next_mw - mw) / (next_price - price)
        if first != mw:
            lines.append((price, first, ZERO, True))
        lines.append((price + (first - mw) / slope, mw - slope * price, slope, first == mw))
        if last != next_mw:
            lines.append((price + (last - mw) / slope, last, ZERO, False))
    lines.append((curve[-1][1], high, ZERO, True))
    return [
        (price, intercept - before[1], slope - before[2], on_curve)
        for before, (price, intercept, slope, on_curve) in pairwise(
            [(ZERO, low, ZERO, True), *lines]
        )
    ]


def price_at(curve: Curve, mw: Exact) -> Exact:
    """The price of the last MW up to `mw`. Past either end, that end's."""
    if mw <= curve[0][0]:
        return curve[0][1]
    for (start, price), (end, next_price) in pairwise(curve):
        if mw <= end:
            return price + (next_price - price) * (mw - start) / (end - start)
    return curve[-1][1]


def at_or_above(offer: Curve, threshold: Exact) -> Curve:
    """The part of an offer priced at `threshold` or more, from the point where it gets there."""
    dear = tuple(point for point in offer if point[1] >= threshold)
    if not dear or len(dear) == len(offer) or dear[0][1] == threshold:
        return dear
    (start, price), (end, next_price) = offer[-len(dear) - 1], dear[0]
    return ((start + (end - start) * (threshold - price) / (next_price - price), threshold), *dear)


def dearest_selected(blocks: Curve, award: Exact) -> Point | None:
    """The MW offered at the highest price that an award reaches, taking the cheapest first."""
    reached = None
    for price, alike in groupby(sorted(blocks, key=itemgetter(1)), itemgetter(1)):
        mw = sum((mw for mw, _ in alike), ZERO)
        if award > 0 and mw:
            reached, award = (mw, price), award - mw
    return reached
