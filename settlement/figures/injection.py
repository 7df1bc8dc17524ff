"""Aggregate SOG injection from the stored telemetry."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from settlement.feeds.catalog.metering import SOG_TELEMETRY
from settlement.figures.inputs import Figures, Inputs
from settlement.formulas.exact import Exact
from settlement.formulas.injection import SAMPLE_LIFE, net_injection
from settlement.market import clock
from settlement.registry import kinds


@dataclass(frozen=True)
class Injection:
    qse_count: int
    unrounded_mw: Exact


def sog_injection(inputs: Inputs, starts: Sequence[datetime]) -> Figures:
    resources = inputs.registry.resources
    senders = resources[resources["sends_telemetry"] & resources["resource_type"].isin(kinds.SOG)]
    samples = inputs.frame(
        SOG_TELEMETRY,
        starts[0] - SAMPLE_LIFE,
        starts[-1] + clock.INTERVAL,
        resource=set(senders["resource"]),
    )
    rows = net_injection(samples.merge(senders[["resource", "qse"]]))
    evidence = {
        row.interval: Injection(row.qse_count, row.net_injection_mw) for row in rows.itertuples()
    }
    silent = [start for start in starts if start not in evidence]
    waiting = dict.fromkeys(silent, f"{SOG_TELEMETRY.name} with a live sample in the interval")
    return Figures(rows, waiting, evidence=evidence)
