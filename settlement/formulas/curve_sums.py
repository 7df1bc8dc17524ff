"""Offer and bid curves summed across Resources (3.2.5).

The exact sum of a thousand slopes has thousands of digits. So it is taken to 40 more places than
are posted, and exactly only where that leaves the rounding in doubt.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from settlement.formulas.curves import Limited
from settlement.formulas.exact import ZERO, Exact, scaled

MW_PLACES, PRICE_PLACES = 3, 6
_FINE = 10**40
_FINE_PER_MW = _FINE * 10**MW_PLACES

# The columns of `_changes`.
_PRICE, _OFFERED, _ROUGH, _EXACT = 0, 1, slice(2, 4), slice(4, 6)


class Aggregate(NamedTuple):
    """A summed curve's points, in units of MW_PLACES and PRICE_PLACES."""

    mw: np.ndarray
    price: np.ndarray


class _Line(NamedTuple):
    """From `price` on, an offer's MW is intercept + slope·price."""

    price: Exact
    intercept: Exact
    slope: Exact = ZERO
    offered: bool = True
    """Whether the price is on the curve, and not just where it meets a limit."""


def supply_curve(offers: Sequence[Limited]) -> Aggregate:
    """Σ MW dispatched at each price offered, cheapest first, beginning at Σ low limits."""
    return _summed(offers, 1)


def demand_curve(bids: Sequence[Limited]) -> Aggregate:
    """Σ MW taken at each price bid, dearest first, beginning at Σ low limits."""
    return _summed(bids, -1)


def _summed(offers: Sequence[Limited], sign: int) -> Aggregate:
    changes = np.concatenate([_changes(offer, sign) for offer in offers])
    starts = changes[:, _PRICE].astype(np.int64)
    order = np.argsort(starts)
    changes, starts = changes[order], starts[order]
    prices = np.unique(starts[changes[:, _OFFERED].astype(bool)])
    lasts = np.searchsorted(starts, prices, "right") - 1
    least = sum((offer.low for offer in offers), ZERO)

    rough = _rise(changes[:, _ROUGH], lasts, prices) + (int(least * _FINE_PER_MW) + _FINE // 2)
    error = len(changes) * (1 + int(abs(prices).max())) + 1  # Each term is out by less than 1.
    mw = ((rough + error) // _FINE).astype(np.int64)
    if (doubted := mw != (rough - error) // _FINE).any():
        exact = _rise(changes[:, _EXACT], lasts[doubted], prices[doubted])
        mw[doubted] = [scaled(least + rise, MW_PLACES) for rise in exact]

    first = changes[: lasts[0] + 1, _EXACT]
    if (first[:, 0] + first[:, 1] * int(prices[0])).sum():
        mw, prices = np.append(scaled(least, MW_PLACES), mw), np.append(prices[0], prices)
    return Aggregate(mw, sign * prices)


def _rise(changes: np.ndarray, lasts: np.ndarray, prices: np.ndarray) -> np.ndarray:
    """The MW above the low limits at each price, given the last change that it has reached."""
    intercepts, slopes = np.cumsum(changes[: lasts[-1] + 1], axis=0)[lasts].T
    return intercepts + slopes * prices.astype(object)


@lru_cache(maxsize=8192)
def _changes(offer: Limited, sign: int) -> np.ndarray:
    """How the offer changes a sum's intercept and slope, and from which price on."""
    changes = []
    for before, line in pairwise([_Line(ZERO, offer.low), *_lines(offer, sign)]):
        start = math.ceil(line.price)  # No price is offered in between.
        if line.offered and start != line.price:
            raise ValueError(f"a curve's price has more than {PRICE_PLACES} places")
        exact = (line.intercept - before.intercept, line.slope - before.slope)
        changes.append((start, line.offered, *(int(term * _FINE_PER_MW) for term in exact), *exact))
    return np.array(changes, object)


def _lines(offer: Limited, sign: int) -> list[_Line]:
    """With prices in units of their last place, and a bid's negated so that they rise."""
    _, low, high = offer
    curve = [(mw, price * sign * 10**PRICE_PLACES) for mw, price in offer.curve]
    lines = []
    for (mw, price), (next_mw, next_price) in pairwise(curve):
        first, last = min(max(mw, low), high), min(max(next_mw, low), high)
        if price == next_price:
            continue
        if first == last:
            lines.append(_Line(price, first))
            continue
        slope = (next_mw - mw) / (next_price - price)
        if first != mw:
            lines.append(_Line(price, first))
        lines.append(_Line(price + (first - mw) / slope, mw - slope * price, slope, first == mw))
        if last != next_mw:
            lines.append(_Line(price + (last - mw) / slope, last, offered=False))
    return [*lines, _Line(curve[-1][1], high)]
