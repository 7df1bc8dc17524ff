"""What each settlement run posts. A day's runs stand side by side, told apart by SettlementRun."""

from dataclasses import dataclass
from datetime import timedelta

import pyarrow as pa

from postings.areas import Area
from postings.gates import AML_GATE, WSL_GATE, Gate
from postings.grounds import aggregate
from postings.report import Job, Report
from postings.schedules.runs import EachSettlementRun
from settlement.figures.inputs import Figures
from settlement.runs import results
from settlement.runs.models import Market
from settlement.tables.columns import Column, Table
from settlement.tables.common import DST_FLAG, SETTLEMENT_INTERVAL
from settlement.tables.frames import to_frame

RUN = Column(
    "settlement_run",
    "SettlementRun",
    "INITIAL, FINAL, TRUEUP, DAM or RESETTLEMENT. Each restates the whole day: never add runs"
    " together.",
)
_WITHIN_48_HOURS = EachSettlementRun(within=timedelta(hours=48), restates_the_past=True)


@dataclass(frozen=True)
class FromRun:
    """Builds a report from one of its run's results."""

    result: results.Result
    gated: bool = False

    def __call__(self, job: Job) -> Figures:
        figures = Figures(self.rows(job.run.result(self.result), job.run.kind))
        if self.gated:
            figures.evidence[job.starts[0]] = to_frame(job.run.result(results.CHARGING_ESRS))
        return figures

    def rows(self, result: pa.Table, run_kind: str) -> pa.Table:
        return result.append_column(RUN.field, pa.repeat(run_kind, len(result)))


_totals = FromRun(results.TOTALS, gated=True)


def certified(
    slug: str,
    report_type_id: int,
    result: results.Result,
    title: str,
    description: str,
    section: str,
    market: Market = Market.REAL_TIME,
    gates: tuple[Gate, ...] = (),
) -> Report:
    """A result, with a posting for each QSE."""
    table = result.table
    period = [column for column in table.columns if column.field == table.time]
    others = [column for column in table.columns if column not in period]
    return Report(
        slug=slug,
        title=title,
        description=description,
        section=section,
        area=Area.CERTIFIED,
        report_type_id=report_type_id,
        table=Table(
            (*period, RUN, *others, DST_FLAG.but(field=table.time)),
            key=(table.time, RUN.field, *table.key[1:]),
        ),
        schedule=EachSettlementRun(
            within=timedelta(hours=24), market=market, restates_the_past=bool(gates)
        ),
        build=FromRun(result, gated=bool(gates)),
        gates=gates,
        recipient="qse",
    )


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
    ground=aggregate("11.5.2.2", gated=False),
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
    ground=aggregate("11.5.2.2"),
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
    ground=aggregate("11.5.2.2"),
)

SOG_SETTLEMENT = certified(
    "sog-settlement",
    90005,
    results.SOG_AMOUNTS,
    "Settlement-Only Site Payments and Charges",
    "What a QSE is paid and charged at its nodally priced settlement-only sites.",
    "6.6.3.8",
)

ENERGY_IMBALANCE = certified(
    "energy-imbalance",
    90006,
    results.IMBALANCE,
    "Real-Time Energy Imbalance",
    "RTEIAMT: what a QSE is paid or charged at each Resource Node, Load Zone and Hub.",
    "6.6.3.1",
)

QSE_AML = certified(
    "qse-aml",
    90007,
    results.LOADS,
    "Adjusted Metered Load by QSE",
    "A QSE's own load and Unaccounted For Energy in each Load Zone, as settled.",
    "11.4.6",
)

LOAD_RATIO_SHARE = certified(
    "load-ratio-share",
    90008,
    results.LOAD_RATIO_SHARES,
    "Load Ratio Share",
    "A QSE's part of all Adjusted Metered Load. It is withheld whenever the total is.",
    "6.6.2.2",
    gates=(AML_GATE,),
)

DAM_SETTLEMENT = certified(
    "dam-settlement",
    90009,
    results.DAM_AMOUNTS,
    "Day-Ahead Payments and Charges",
    "A QSE's energy sales and purchases at each Settlement Point, and its make-whole charge.",
    "4.6.2",
    Market.DAY_AHEAD,
)

REPORTS = (
    GENERATION_TOTALS,
    AML_TOTALS,
    WSL_TOTALS,
    SOG_SETTLEMENT,
    ENERGY_IMBALANCE,
    QSE_AML,
    LOAD_RATIO_SHARE,
    DAM_SETTLEMENT,
)
