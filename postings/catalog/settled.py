"""What each settlement run posts. A day's runs stand side by side, told apart by SettlementRun."""

from collections.abc import Callable
from datetime import timedelta

import pyarrow as pa

from postings.areas import Area
from postings.gates import AML_GATE, WSL_GATE
from postings.report import Job, Report
from postings.run_schedule import EachSettlementRun
from settlement.figures.inputs import Figures
from settlement.runs import results
from settlement.tables.columns import Column, Table
from settlement.tables.common import DST_FLAG, QSE, SETTLEMENT_INTERVAL, SITE
from settlement.tables.frames import to_frame

RUN = Column(
    "settlement_run",
    "SettlementRun",
    "INITIAL, FINAL, TRUEUP or RESETTLEMENT. Each restates the whole day: never add runs together.",
)
_WITHIN_48_HOURS = EachSettlementRun(within=timedelta(hours=48))


def from_run(result: results.Result) -> Callable[[Job], Figures]:
    def build(job: Job) -> Figures:
        rows = job.run.result(result)
        return Figures(rows.append_column(RUN.field, pa.repeat(job.run.kind, len(rows))))

    return build


def _totals(job: Job) -> Figures:
    figures = from_run(results.TOTALS)(job)
    figures.evidence[job.starts[0]] = to_frame(job.run.result(results.CHARGING_ESRS))
    return figures


def _total(column: Column) -> Table:
    return Table((*SETTLEMENT_INTERVAL, RUN, column, DST_FLAG), key=("interval", RUN.field))


GENERATION_TOTALS = Report(
    slug="generation-totals",
    title="Total Generation",
    description="The net output of every site in each interval, as settled.",
    section="11.5.2.2",
    area=Area.SECURE,
    report_type_id=90002,
    table=_total(results.TOTAL_GENERATION),
    schedule=_WITHIN_48_HOURS,
    build=_totals,
    ground="It is an aggregate of the whole system.",
)

AML_TOTALS = Report(
    slug="aml-totals",
    title="Total Adjusted Metered Load",
    description="All load in each interval, as settled. Wholesale Storage Load is not in it.",
    section="11.5.2.2",
    area=Area.SECURE,
    report_type_id=90003,
    table=_total(results.TOTAL_AML),
    schedule=_WITHIN_48_HOURS,
    build=_totals,
    gates=(AML_GATE,),
    ground="It is an aggregate, behind the gate of Section 11.5.2.2.",
)

WSL_TOTALS = Report(
    slug="wsl-totals",
    title="Total ESR Wholesale Storage Load",
    description="What Energy Storage Resources drew to charge in each interval, as settled.",
    section="11.5.2.2",
    area=Area.SECURE,
    report_type_id=90004,
    table=_total(results.TOTAL_WSL),
    schedule=_WITHIN_48_HOURS,
    build=_totals,
    gates=(WSL_GATE,),
    ground="It is an aggregate, behind the gate of Section 11.5.2.2.",
)

SOG_SETTLEMENT = Report(
    slug="sog-settlement",
    title="Settlement-Only Site Payments and Charges",
    description="What a QSE is paid and charged at its nodally priced settlement-only sites.",
    section="6.6.3.8",
    area=Area.CERTIFIED,
    report_type_id=90005,
    table=Table(
        (
            *SETTLEMENT_INTERVAL,
            RUN,
            QSE,
            SITE,
            results.CHARGE_TYPE,
            results.SETTLED_MWH,
            results.AMOUNT,
            DST_FLAG,
        ),
        key=("interval", RUN.field, "qse", "site", "charge_type"),
    ),
    schedule=EachSettlementRun(within=timedelta(hours=24)),
    build=from_run(results.SOG_AMOUNTS),
    recipient="qse",
)

REPORTS = (GENERATION_TOTALS, AML_TOTALS, WSL_TOTALS, SOG_SETTLEMENT)
