"""Confidentiality gates. `publish` applies a report's gates to every period, every time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd
import pyarrow as pa

from settlement.figures.injection import Injection
from settlement.formulas.exact import Exact
from settlement.market import rules as dated
from settlement.market.rules import Rules
from settlement.wording import trimmed


@dataclass(frozen=True)
class Verdict:
    passed: bool
    counts: str
    """How near it came. For staff alone."""


@dataclass(frozen=True)
class Gate:
    rule: Callable[[Rules], str]
    """The rule in words, for any reader."""
    judge: Callable[[Any, Rules], Verdict]
    """Given the builder's evidence for one period."""
    redact: Callable[[pa.Table, Any, Rules], pa.Table] | None = None
    """For a gate that withholds part of a period: the rows without that part."""


def _stated(rules: Rules, parameter: dated.Parameter) -> str:
    return trimmed(rules.value(parameter))


def _injection_rule(rules: Rules) -> str:
    return (
        f"Section 6.3.2: posted only when at least {_stated(rules, dated.INJECTION_MIN_QSES)} QSEs"
        f" telemeter and net injection is at least {_stated(rules, dated.INJECTION_MIN_MW)} MW."
    )


def _judge_injection(injection: Injection, rules: Rules) -> Verdict:
    enough_qses = injection.qse_count >= rules.value(dated.INJECTION_MIN_QSES)
    enough_mw = injection.unrounded_mw >= Exact(rules.value(dated.INJECTION_MIN_MW))
    counts = f"{injection.qse_count} QSEs, {float(injection.unrounded_mw):.6f} MW"
    return Verdict(enough_qses and enough_mw, counts)


def _wsl_rule(rules: Rules) -> str:
    return (
        f"Section 11.5.2.2: total WSL is posted only when at least"
        f" {_stated(rules, dated.WSL_MIN_ESRS)} ESRs of {_stated(rules, dated.WSL_MIN_ESR_MW)} MW"
        f" or more, with at least {_stated(rules, dated.WSL_MIN_QSES)} QSEs, drew WSL that day."
    )


def _judge_wsl(charging_esrs: pd.DataFrame, rules: Rules) -> Verdict:
    large = charging_esrs[charging_esrs["nameplate_mw"] >= Exact(rules.value(dated.WSL_MIN_ESR_MW))]
    qses = large["qse"].nunique()
    enough_esrs = len(large) >= rules.value(dated.WSL_MIN_ESRS)
    counts = f"{len(charging_esrs)} ESRs drew WSL; {len(large)} are large enough, with {qses} QSEs"
    return Verdict(enough_esrs and qses >= rules.value(dated.WSL_MIN_QSES), counts)


def _aml_rule(rules: Rules) -> str:
    return f"Generation less AML would give away a withheld WSL total. {_wsl_rule(rules)}"


def _judge_aml(charging_esrs: pd.DataFrame, rules: Rules) -> Verdict:
    wsl = _judge_wsl(charging_esrs, rules)
    gives_nothing_away = charging_esrs.empty or not rules.value(dated.WSL_GATES_AML)
    return Verdict(wsl.passed or gives_nothing_away, wsl.counts)


INJECTION_GATE = Gate(_injection_rule, _judge_injection)
WSL_GATE = Gate(_wsl_rule, _judge_wsl)
AML_GATE = Gate(_aml_rule, _judge_aml)
