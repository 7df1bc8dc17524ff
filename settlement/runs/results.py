"""The tables that a settlement run leaves behind."""

from dataclasses import dataclass

from settlement.formulas.settlement_only import CHARGE_TYPES
from settlement.tables.columns import Column, Table, number
from settlement.tables.common import QSE, RESOURCE, SETTLEMENT_INTERVAL, SITE


@dataclass(frozen=True)
class Result:
    name: str
    table: Table


TOTAL_GENERATION = number(
    "generation_mwh", "TotalGenerationMWh", "Net generation at every site.", "MWh", places=3
)
TOTAL_AML = number(
    "aml_mwh",
    "TotalAMLMWh",
    "Adjusted Metered Load, with Unaccounted For Energy. Positive is consumption.",
    "MWh",
    places=3,
)
TOTAL_WSL = number(
    "wsl_mwh",
    "TotalWSLMWh",
    "Wholesale Storage Load of every ESR, and of no settlement-only storage. Positive is charging.",
    "MWh",
    places=3,
)
TOTALS = Result(
    "totals",
    Table((*SETTLEMENT_INTERVAL, TOTAL_GENERATION, TOTAL_AML, TOTAL_WSL), key=("interval",)),
)

CHARGING_ESRS = Result(
    "charging-esrs",
    Table(
        (RESOURCE, QSE, number("nameplate_mw", "NameplateMW", "The ESR's rating.", "MW")),
        key=("resource",),
    ),
)

CHARGE_TYPE = Column(
    "charge_type",
    "ChargeType",
    "RTESOGSAMT for generation, RTWSLSOAMT for WSL, RTNWSLSOAMT for other charging.",
    choices=CHARGE_TYPES,
)
SETTLED_MWH = number("mwh", "MWh", "Positive is generation; negative, charging.", "MWh", places=3)
AMOUNT = number("amount", "Amount", "Negative is paid to the QSE.", "$", places=2)
SOG_AMOUNTS = Result(
    "sog-amounts",
    Table(
        (*SETTLEMENT_INTERVAL, QSE, SITE, CHARGE_TYPE, SETTLED_MWH, AMOUNT),
        key=("interval", "qse", "site", "charge_type"),
    ),
)
