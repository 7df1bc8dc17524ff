"""Offer and bid curves (3.2.5).

A curve runs straight from each point to the next. MW never falls along it; the price never falls
along an offer, and never rises along a bid.
"""

from itertools import groupby, pairwise
from operator import itemgetter
from typing import NamedTuple

from settlement.formulas.exact import ZERO, Exact

Point = tuple[Exact, Exact]
"""MW and price."""
Curve = tuple[Point, ...]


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
