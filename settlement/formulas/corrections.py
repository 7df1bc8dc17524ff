"""When a price correction is significant (4.5.3(5) and (6), and their twins in 6.3)."""

from dataclasses import dataclass
from decimal import Decimal

import pandas as pd

from settlement.formulas.exact import ZERO, Exact
from settlement.formulas.prices import settlement_point_type
from settlement.market import rules as dated
from settlement.market.clock import INTERVALS_PER_HOUR
from settlement.market.rules import Parameter, Rules


@dataclass(frozen=True)
class Finding:
    measure: str
    value: Exact
    threshold: Decimal

    @property
    def significant(self) -> bool:
        return self.value > Exact(self.threshold)


def price_findings(moves: pd.DataFrame, most_prices: Parameter, rules: Rules) -> list[Finding]:
    """`moves`: point ("" for an MCPC) and move, for each price that changes."""
    at_node = moves["point"].map(settlement_point_type) == "RN"
    nodes, zones = (
        max(map(abs, moves.loc[at, "move"]), default=ZERO) for at in (at_node, ~at_node)
    )
    return [
        Finding(
            "Largest move of a node price or MCPC", nodes, rules.value(dated.CORRECTION_NODE_MOVE)
        ),
        Finding("Largest move at a zone or hub", zones, rules.value(dated.CORRECTION_ZONE_MOVE)),
        Finding("Prices that change", Exact(len(moves)), rules.value(most_prices)),
    ]


def metered_finding(meters: pd.DataFrame, rules: Rules) -> Finding:
    """Σ |move·MWh| over meters and intervals. `meters`: move, mwh (None if unread), nameplate_mw.

    A meter that is not read yet counts at its nameplate, the most that it could matter.
    """
    mwh = meters["mwh"].where(meters["mwh"].notna(), meters["nameplate_mw"] / INTERVALS_PER_HOUR)
    dollars = sum(map(abs, meters["move"] * mwh), ZERO)
    return Finding("Impact at meters, $", dollars, rules.value(dated.CORRECTION_METERED_DOLLARS))


def goes_to_the_board(original: Decimal, corrected: Decimal, rules: Rules) -> bool:
    """Whether one Counter-Party's statements move by over 2% and $20,000, or 20% and $2,000."""
    impact = abs(corrected - original)
    return any(
        impact * 100 > rules.value(percent) * abs(original) and impact > rules.value(dollars)
        for percent, dollars in (
            (dated.BOARD_LOW_PERCENT, dated.BOARD_HIGH_DOLLARS),
            (dated.BOARD_HIGH_PERCENT, dated.BOARD_LOW_DOLLARS),
        )
    )
