"""Proxy curves (6.5.7.3): what SCED uses where an offer or bid is missing or falls short."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from settlement.formulas.bids import Pair

_FLOOR, _ABOVE_FLOOR = Decimal("-250.00"), Decimal("-249.99")
_CENT = Decimal("0.01")
_IRR_TOP = Decimal(1500)
_RUC_FLOOR = Decimal(250)


@dataclass(frozen=True)
class ScedCurve:
    pairs: tuple[Pair, ...]
    proxy: str = ""
    """How it differs from what was submitted. Empty if it does not, and else it is marked."""


def bid_for_sced(pairs: Sequence[Pair], lpc: Decimal, mpc: Decimal, cap: Decimal) -> ScedCurve:
    """Paragraphs (6) and (7): a CLR's bid in MW consumed, with its last pair at the MPC."""
    if not pairs:
        whole = _distinct([Pair(lpc, cap), Pair(mpc, cap)])
        return ScedCurve(whole, "No bid: its whole range at the cap")
    start = mpc - pairs[-1].mw
    kept = [Pair(start + pair.mw, pair.price) for pair in pairs if start + pair.mw >= lpc]
    change = "Extended to the LPC" if start > lpc else "Cut at the LPC" if start < lpc else ""
    return within_cap(ScedCurve(_distinct([Pair(lpc, kept[0].price), *kept]), change), cap)


def extended_offer(pairs: Sequence[Pair], lsl: Decimal, hsl: Decimal) -> ScedCurve:
    """Paragraphs (4)(b) and (c)(ii): at the floor below the offer, at its last price above it."""
    lowest, highest = pairs[0], pairs[-1]
    below = [Pair(lsl, _FLOOR)] if lsl < lowest.mw else []
    below += [Pair(lowest.mw - 1, min(_ABOVE_FLOOR, lowest.price))] if lowest.mw - 1 > lsl else []
    above = [Pair(hsl, highest.price)] if hsl > highest.mw else []
    ends = " and ".join(name for name, added in (("LSL", below), ("HSL", above)) if added)
    return ScedCurve((*below, *pairs, *above), ends and f"Extended to the {ends}")


def scheduled_offer(schedule: Decimal, lsl: Decimal, hsl: Decimal, cap: Decimal) -> ScedCurve:
    """Paragraph (4)(a): a step from the floor to the cap at the Output Schedule."""
    pairs = [Pair(lsl, _FLOOR)] if lsl < schedule else []
    pairs.append(Pair(schedule, _ABOVE_FLOOR))
    pairs += [Pair(schedule + 1, cap - _CENT)] if schedule + 1 < hsl else []
    pairs += [Pair(hsl, cap)] if schedule < hsl else []
    return ScedCurve(tuple(pairs), "No offer: built on its Output Schedule")


def intermittent_offer(lsl: Decimal, hsl: Decimal) -> ScedCurve:
    """Paragraph (4)(c)(i): an IRR without an offer."""
    pairs = [Pair(lsl, _FLOOR)] if lsl < hsl else []
    pairs += [Pair(hsl - 1, _ABOVE_FLOOR)] if lsl < hsl - 1 else []
    return ScedCurve((*pairs, Pair(hsl, _IRR_TOP)), "No offer: an IRR's proxy")


def committed_offer(pairs: Sequence[Pair], hsl: Decimal) -> ScedCurve:
    """Paragraph (4)(d): a RUC-committed Resource offers from zero to its HSL at $250 or more."""
    if not pairs:
        whole = _distinct([Pair(Decimal(0), _RUC_FLOOR), Pair(hsl, _RUC_FLOOR)])
        return ScedCurve(whole, "No offer: RUC-committed")
    raised = [Pair(pair.mw, max(pair.price, _RUC_FLOOR)) for pair in pairs]
    above = [Pair(hsl, raised[-1].price)] if hsl > raised[-1].mw else []
    whole = _distinct([Pair(Decimal(0), raised[0].price), *raised, *above])
    return ScedCurve(whole, "" if whole == tuple(pairs) else "RUC-committed: $250 or more")


def within_cap(curve: ScedCurve, cap: Decimal) -> ScedCurve:
    """A curve accepted day-ahead may lie above the real-time cap."""
    if all(pair.price <= cap for pair in curve.pairs):
        return curve
    pairs = tuple(Pair(pair.mw, min(pair.price, cap)) for pair in curve.pairs)
    return ScedCurve(pairs, f"{curve.proxy}; lowered to the cap" if curve.proxy else "Capped")


def _distinct(pairs: Sequence[Pair]) -> tuple[Pair, ...]:
    return tuple(dict.fromkeys(pairs))
