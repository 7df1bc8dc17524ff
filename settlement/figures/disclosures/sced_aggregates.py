"""Two days on: each SCED run's curves and totals, summed across Resources (3.2.5(1), (2))."""

from collections.abc import Iterator

import pyarrow as pa

from settlement.feeds.catalog.resource_records import DC_TIE_FLOWS
from settlement.feeds.catalog.sced_offers import LOAD_RESOURCES, SCED_AS_OFFERS, SCED_RESOURCES
from settlement.feeds.curve_cells import parsed
from settlement.figures.disclosures.aggregates import curve_rows, total_cells
from settlement.figures.inputs import Figures
from settlement.figures.owners import with_owners
from settlement.figures.span import Span
from settlement.formulas.curves import Limited, block
from settlement.formulas.disclosure import NO_AREA, SYSTEM, Part
from settlement.registry.kinds import ResourceType
from settlement.tables.frames import tuples

RUN = "run_time"
TECHNOLOGIES = NON_IRR, WIND, PVGR, ESR, CLR = ("NON_IRR", "WIND", "PVGR", "ESR", "CLR")
SUMMARY = ("non_irr", "wind", "pvgr", "remaining", "output", "esr", "charging", "discharging")
SCHEDULES = ("lsl", "hsl", "schedule")
_SUPPLIERS = (ResourceType.GEN, ResourceType.ESR)
_DISPATCH = ("technology", "submitted", "mitigated", "base_point", "output")
_WHOSE = (RUN, "area", "qse")


def _technology(kind: str, code: str | None) -> str:
    if kind != ResourceType.GEN:
        return ESR if kind == ResourceType.ESR else CLR
    code = (code or "").upper()
    return {"WIND": WIND, "WGR": WIND, "PVGR": PVGR}.get(code, NON_IRR)


def _resources(span: Span, *fields: str, kinds: tuple[str, ...] = _SUPPLIERS) -> pa.Table:
    return with_owners(span.rows(SCED_RESOURCES, *fields), span.inputs, *kinds)


def energy_curves(span: Span) -> Figures:
    """Of the Resources that submitted a curve and were available to SCED, as SCED used it."""
    fields = ("technology", "submitted", "mitigated", "lsl", "hsl")
    rows = _resources(span, *fields, kinds=(*_SUPPLIERS, *LOAD_RESOURCES))
    parts = (
        Part(run, _technology(kind, code), area, qse, Limited(parsed(used), lsl, hsl))
        for run, area, qse, kind, code, offered, used, lsl, hsl in tuples(
            rows, *_WHOSE, "kind", *fields
        )
        if offered and used
    )
    return curve_rows(span, RUN, parts, demand=[CLR])


def service_curves(span: Span) -> Figures:
    rows = with_owners(span.rows(SCED_AS_OFFERS, "extended"), span.inputs)
    parts = (
        Part(run, service, NO_AREA, qse, block(*each))
        for run, qse, service, offer in tuples(rows, RUN, "qse", "service", "extended")
        for each in parsed(offer)
    )
    return curve_rows(span, RUN, parts)


def generation_summary(span: Span) -> Figures:
    rows = _resources(span, *_DISPATCH)
    return total_cells(span, RUN, _dispatch_parts(rows), SUMMARY, rows[RUN])


def _dispatch_parts(rows: pa.Table) -> Iterator[Part]:
    for run, area, qse, kind, code, offered, used, base_point, output in tuples(
        rows, *_WHOSE, "kind", *_DISPATCH
    ):
        group = _technology(kind, code).lower() if offered and used else "remaining"
        # A Resource at zero hides no one else's figure, so it does not count for the gate.
        if base_point:
            yield Part(run, group, area, qse, base_point)
        if base_point and kind == ResourceType.ESR:
            yield Part(run, "charging" if base_point < 0 else "discharging", area, qse, base_point)
        if output and kind == ResourceType.GEN:
            yield Part(run, "output", area, qse, output)


def output_schedules(span: Span) -> Figures:
    """Of the Resources that were available to SCED and submitted no curve."""
    rows = _resources(span, "submitted", "mitigated", *SCHEDULES)
    parts = (
        Part(run, name, area, qse, mw)
        for run, area, qse, offered, used, *mws in tuples(
            rows, *_WHOSE, "submitted", "mitigated", *SCHEDULES
        )
        if used and not offered
        for name, mw in zip(SCHEDULES, mws, strict=True)
        if mw
    )
    return total_cells(span, RUN, parts, SCHEDULES, rows[RUN])


def load_summary(span: Span) -> Figures:
    rows = _resources(span, *_DISPATCH)
    exports = dict(tuples(span.rows(DC_TIE_FLOWS), RUN, "export"))
    figures = total_cells(span, RUN, _dispatch_parts(rows), ["output"], rows[RUN], [SYSTEM])
    totals = figures.rows[figures.rows[RUN].isin(exports)]
    if len(totals) < len(figures.rows):
        figures.incomplete.setdefault(span.start, f"{DC_TIE_FLOWS.name} lacks some runs")
    export = [exports[run] for run in totals[RUN]]
    figures.rows = totals.assign(export=export, load=totals["output"] - export)
    return figures
