"""Names, numbers and days as messages spell them."""

from collections.abc import Collection, Iterable
from datetime import date
from decimal import Decimal

from settlement.market import clock


def printable(name: str, longest: int = 255) -> str:
    """A sender's name for something, safe for a terminal, a log and the database."""
    return "".join(letter if letter.isprintable() else "?" for letter in name[-longest:])


def quoted(text: str, longest: int = 60) -> str:
    return repr(text) if len(text) <= longest else f"{text[:longest]!r}…"


def listed(names: Collection[str], most: int = 20) -> str:
    """The first few, and how many more. A list keeps its order, and anything else is sorted."""
    shown = (names if isinstance(names, list) else sorted(names))[:most]
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(printable(name, 400) for name in shown) + more


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def trimmed(value: Decimal) -> str:
    """Without trailing zeros or an exponent."""
    return f"{value.normalize():f}"


def mw(value: Decimal) -> str:
    return f"{value.normalize():,f} MW"


def dollars(value: Decimal) -> str:
    places = max(2, -int(value.normalize().as_tuple().exponent))
    return f"{'-' if value < 0 else ''}${abs(value):,.{places}f}"


def spans(days: Iterable[date]) -> str:
    """With neighbours joined."""
    return ", ".join(
        f"{first} to {last}" if first < last else str(first)
        for first, last in clock.stretches(days, clock.DAY)
    )
