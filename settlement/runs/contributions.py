"""Each QSE's part in the day's totals, by which their gates are judged (11.5.2.2)."""

import pandas as pd

from settlement.formulas.exact import ZERO, total_within, totals
from settlement.market.clock import INTERVALS_PER_HOUR
from settlement.runs.results import Result
from settlement.tables.columns import Column, Table, number
from settlement.tables.common import QSE, SETTLEMENT_INTERVAL

GENERATION, ESR_WSL, SETTLEMENT_ONLY_WSL, IMPORTS = "generation", "wsl", "so_wsl", "imports"

CONTRIBUTIONS = Result(
    "contributions",
    Table(
        (
            *SETTLEMENT_INTERVAL,
            Column("total", "Total", "The total that it is a part of."),
            QSE,
            number("mwh", "MWh", "Positive in the total's own direction.", "MWh"),
        ),
        key=("interval", "total", "qse"),
    ),
)


def contributions(meters: pd.DataFrame, positions: pd.DataFrame) -> pd.DataFrame:
    """`meters` are netted. A shared meter counts as one QSE's, so that a change in it is never
    taken for several parties'.
    """
    sending = meters[meters["net_mwh"] != 0]
    sending = sending[total_within(sending, ["interval", "site"], "net_mwh") > ZERO]
    drawing = meters[meters["wsl_mwh"] != 0]
    drawing = drawing.assign(mwh=-drawing["wsl_mwh"])
    ties = positions[positions["determinant"].isin(["RTDCIMP", "RTDCEXP"])]
    inward = ties["mw"].where(ties["determinant"] == "RTDCIMP", -ties["mw"])
    parts = {
        GENERATION: sending.assign(mwh=sending["net_mwh"]),
        ESR_WSL: drawing[drawing["esr_site"]],
        SETTLEMENT_ONLY_WSL: drawing[~drawing["esr_site"]],
        IMPORTS: ties.assign(mwh=inward / INTERVALS_PER_HOUR),
    }
    found = [rows[["interval", "qse", "mwh"]].assign(total=name) for name, rows in parts.items()]
    return totals(pd.concat(found), list(CONTRIBUTIONS.table.key), "mwh")
