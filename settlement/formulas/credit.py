"""Day-ahead credit exposure (4.4.10(6)), in dollars for one hour. A reduction is negative.

An argument named for a letter of the Protocols' tables is the price at that percentile.
"""

from collections.abc import Iterable, Iterator, Sequence

from settlement.formulas.exact import CENTS, ONE, ZERO, Exact, scaled

HISTORY_DAYS = 30

Curve = Sequence[tuple[Exact, Exact]]
"""MW and price, with the MW rising."""


def percentile(values: Iterable[Exact | int], rank: Exact | int) -> Exact:
    """Linear between the two nearest of the sorted values, as a spreadsheet's PERCENTILE.INC."""
    ordered = sorted(values)
    place = Exact(min(rank, 100) * (len(ordered) - 1), 100)
    low = int(place)
    high = min(low + 1, len(ordered) - 1)
    return ordered[low] + (place - low) * (ordered[high] - ordered[low])


def positive_percentile(differences: Iterable[Exact | int], rank: Exact | int) -> Exact:
    """Of the differences above zero. Where the prices show none, there is nothing to cover."""
    positive = [difference for difference in differences if difference > 0]
    return percentile(positive, rank) if positive else ZERO


def ratio1(bought_dollars: Exact, sold_dollars: Exact) -> Exact:
    """The part of a day's cleared bids, by value, that its cleared offers did not pay for."""
    if bought_dollars == 0:
        return ONE
    return min(ONE, max(ZERO, (bought_dollars - sold_dollars) / bought_dollars))


def ratio2(bought_mw: Exact, sold_mw: Exact) -> Exact:
    """The part of a day's cleared offers, by quantity, that its cleared bids matched."""
    return ZERO if sold_mw == 0 else ONE - max(ZERO, (sold_mw - bought_mw) / sold_mw)


def factor(ratios: Iterable[Exact], rank: Exact | int) -> Exact:
    """e1 or e2: a percentile of the daily ratios, to the nearest hundredth."""
    return Exact(scaled(percentile(ratios, rank), CENTS), 100)


def bid_exposure(curve: Curve, d: Exact, e1: Exact) -> Exact:
    """(a): the pair with the most exposure counts. Above `d`, only e1 of its price does."""
    most = ZERO
    for mw, price in curve:
        if price > 0:
            most = max(most, mw * (price if price <= d else d + e1 * (price - d)))
    return most


def energy_only_offer_exposure(
    curve: Curve, a: Exact, b: Exact, dp: Exact, e2: Exact, e3: Exact
) -> Exact:
    """(b): every MW may have to be bought back in real time, and those likely to clear earn."""
    earned = b * e2 if b > 0 else b
    portions = list(_portions(curve))
    offered = sum((mw for mw, _ in portions), ZERO)
    return offered * dp * e3 - sum((mw for mw, price in portions if price <= a), ZERO) * earned


def three_part_offer_exposure(curve: Curve, y: Exact, z: Exact) -> Exact:
    """(c): the MW likely to clear earn `z`, or cost it where it is negative."""
    return -z * sum((mw for mw, price in _portions(curve) if price <= y), ZERO)


def bid_offer_exposure(curve: Curve, d: Exact, e1: Exact, y: Exact, z: Exact) -> Exact:
    """An ESR's curve: (a) for the part below zero MW, and (c) for the part above."""
    charging = [(-mw, price) for mw, price in curve if mw < 0]
    discharging = [(mw, price) for mw, price in curve if mw > 0]
    return bid_exposure(charging, d, e1) + three_part_offer_exposure(discharging, y, z)


def train_exposure(configurations: Iterable[int]) -> int:
    """(c)(iii): only one can run, so the largest reduction or increase counts."""
    return max(configurations, key=lambda exposure: (abs(exposure), exposure), default=0)


def ptp_exposure(mw: Exact, price: Exact, u: Exact) -> Exact:
    """(d)(i) and (ii)."""
    return mw * (max(ZERO, price) + u)


def crr_reduction(mw: Exact, price: Exact, crr_mw: Exact, bd: Exact) -> Exact:
    """(d)(iii) and (iv): expiring CRRs offset a bid in whole tenths of a MW. `bd` is a fraction."""
    offset = Exact(int(max(ZERO, min(mw, crr_mw)) * 10), 10)
    return bd * offset * max(ZERO, price)


def linked_ptp_exposure(mw: Exact, price: Exact, u: Exact, bd: Exact) -> Exact:
    """(e): a bid with Links to an Option."""
    return ptp_exposure(mw, price, u) - (1 - bd) * mw * max(ZERO, price)


def obligation_exposure(obligation_mw: Exact, self_arranged_mw: Exact, t: Exact) -> Exact:
    """(f): the part of an Ancillary Service Obligation that is not self-arranged."""
    return max(ZERO, obligation_mw - max(ZERO, self_arranged_mw)) * t


def self_arranged_exposure(mw: Exact, t: Exact) -> Exact:
    """(f): a negative quantity buys the service."""
    return abs(min(ZERO, mw) * t)


def service_only_offer_exposure(curve: Curve, dp: Exact) -> Exact:
    """(g): `dp` is of the real-time MCPC over the day-ahead one."""
    return curve[-1][0] * dp


def _portions(curve: Curve) -> Iterator[tuple[Exact, Exact]]:
    """The MW that each pair adds, at that pair's price."""
    reached = ZERO
    for mw, price in curve:
        yield mw - reached, price
        reached = mw
