"""The gate on aggregate SOG injection (6.3.2). The Protocols count QSEs here, not parties."""

from postings.gates.base import Case, Gate, Verdict, stated
from settlement.figures.injection import Injection
from settlement.formulas.exact import Exact
from settlement.market.rules import INJECTION_MIN_MW, INJECTION_MIN_QSES, Rules


def _rule(rules: Rules) -> str:
    return (
        f"Section 6.3.2: posted only when at least {stated(rules, INJECTION_MIN_QSES)} QSEs"
        f" telemeter and net injection is at least {stated(rules, INJECTION_MIN_MW)} MW."
    )


def _judge(case: Case) -> Verdict:
    injection: Injection = case.evidence
    enough_qses = injection.qse_count >= case.rules.value(INJECTION_MIN_QSES)
    enough_mw = injection.unrounded_mw >= Exact(case.rules.value(INJECTION_MIN_MW))
    counts = f"{injection.qse_count} QSEs, {float(injection.unrounded_mw):.6f} MW"
    return Verdict(enough_qses and enough_mw, counts)


INJECTION_GATE = Gate(_rule, _judge)
