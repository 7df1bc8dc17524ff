"""Bids and plans as a page, a file or the API hands them over: typed, but not yet judged."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any

from settlement.bidding import hours
from settlement.bidding.kinds import NAMING, SHAPES
from settlement.formulas.bids import Pair
from settlement.formulas.credit_book import BidKind
from settlement.formulas.plans import PlanHour
from settlement.wording import trimmed

NAME_LENGTH = 64
COSTS = ("startup_hot", "startup_intermediate", "startup_cold", "minimum_energy")


@dataclass(frozen=True, kw_only=True)
class BidEntry:
    kind: BidKind
    day: date
    first_hour: int
    last_hour: int
    """Hours ending."""
    first_hour_repeated: bool | None = None
    last_hour_repeated: bool | None = None
    cancel: bool = False
    bid_id: str = ""
    resource: str = ""
    point: str = ""
    source: str = ""
    sink: str = ""
    service: str = ""
    expires_at: datetime | None = None
    pairs: list[tuple[Decimal | None, Decimal | None]] = field(default_factory=list)
    """MW and price."""
    costs: dict[str, Decimal] = field(default_factory=dict)
    """The other two parts of a Three-Part Supply Offer, by the names in `COSTS`."""
    line: int | None = None

    @property
    def name(self) -> str:
        return getattr(self, SHAPES[self.kind].fields[0])

    def places(self) -> range:
        """Raises ValueError if the day lacks one of its hours. It is empty if they are crossed."""
        first = hours.places(self.day, self.first_hour, self.first_hour_repeated)[0]
        last = hours.places(self.day, self.last_hour, self.last_hour_repeated)[-1]
        return range(first, last + 1)

    def terms(self) -> dict[str, Any]:
        """As stored. The same bid always gives the same terms, however it was spelled."""
        terms = {name: getattr(self, name) for name in (*NAMING, "cancel")} | {
            "expires_at": self.expires_at and self.expires_at.astimezone(UTC).isoformat(),
            "pairs": [[_text(mw), _text(price)] for mw, price in self.pairs if mw is not None],
            "costs": {name: _text(cost) for name, cost in self.costs.items()},
        }
        return {name: value for name, value in terms.items() if value}


@dataclass(frozen=True)
class PlanEntry:
    resource: str
    hour: datetime
    plan: PlanHour


def stored_hour(plan: PlanHour) -> dict[str, str]:
    figures = {name: _text(value) for name, value in vars(plan).items() if name != "status"}
    return {"status": plan.status} | {name: text for name, text in figures.items() if text}


def read_hour(stored: dict[str, str]) -> PlanHour:
    figures = {name: Decimal(text) for name, text in stored.items() if name != "status"}
    return PlanHour(stored["status"], **figures)


def curve_cell(pairs: Iterable[Pair]) -> str:
    """As the feeds spell a curve: 50@22.5 100@40."""
    return " ".join(f"{_text(mw)}@{_text(price)}" for mw, price in pairs)


def _text(number: Decimal | None) -> str:
    return "" if number is None else trimmed(number + 0)
