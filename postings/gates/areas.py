"""The gate on the two-day aggregates (3.2.5(1)). It withholds areas, and leaves the rest."""

from postings.gates.base import Case, Gate, Verdict, stated
from settlement.formulas.disclosure import NO_AREA, withheld_areas
from settlement.market.rules import AREA_MIN_QSES, Rules


def _rule(rules: Rules) -> str:
    return (
        f"Section 3.2.5(1): an aggregate is withheld where fewer than"
        f" {stated(rules, AREA_MIN_QSES)} parties are in it, and so is any other that would let"
        " it be worked out."
    )


def _judge(case: Case) -> Verdict:
    fewest = int(case.rules.value(AREA_MIN_QSES))
    hidden = {
        figure: areas
        for figure, marks in case.parts.items()
        if (areas := withheld_areas(case.by_party(marks), fewest) - {NO_AREA})
    }
    count = sum(map(len, hidden.values()))
    return Verdict(True, f"{count} aggregates withheld" if count else "", hidden)


AREA_GATE = Gate(_rule, _judge)
