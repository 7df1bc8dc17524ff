"""Day-ahead energy (4.6.2.1, 4.6.2.2) and the make-whole charge (4.6.2.3.2)."""

import pandas as pd

from settlement.formulas.exact import CENT, CENTS, ZERO, rounded, share, total_within, totals

ENERGY_CHARGE_TYPES = {"DAES": "DAESAMT", "DAEP": "DAEPAMT"}
MAKE_WHOLE = "LADAMWAMT"
CHARGE_TYPES = (*ENERGY_CHARGE_TYPES.values(), MAKE_WHOLE)


def energy_amounts(awards: pd.DataFrame) -> pd.DataFrame:
    """DAEPAMT = DASPP·DAEP and DAESAMT = -DASPP·DAES.

    Gives `awards` (determinant, mw, price) with charge_type and amount added.
    """
    value = awards["price"] * awards["mw"]
    return awards.assign(
        charge_type=awards["determinant"].map(ENERGY_CHARGE_TYPES),
        amount=rounded(value.where(awards["determinant"] == "DAEP", -value), CENTS),
    )


def make_whole_charges(purchases: pd.DataFrame, payments: pd.DataFrame) -> pd.DataFrame:
    """LADAMWAMT = -DAMWAMTTOT·DAERS, summing exactly to the total by largest remainder.

    `purchases`: hour, qse, mw, of DAEP and RTOBL. `payments`: hour, total, in whole cents.
    Gives hour, qse, mw (DAE), total, share (DAERS), remainder (a cent or nothing) and amount.
    """
    rows = totals(purchases, ["hour", "qse"], "mw").merge(payments, on="hour")
    rows["share"] = share(rows["mw"], total_within(rows, ["hour"], "mw"))
    rows["whole"] = whole_cents(rows["total"], rows["share"])
    rows["cut"] = -rows["total"] * rows["share"] - rows["whole"]
    cents_left = (-rows["total"] - total_within(rows, ["hour"], "whole")) / CENT
    # Equal remainders go by name, so that a repeat gives the same cents.
    order = sorted(rows.index, key=lambda row: (-rows["cut"].at[row], rows["qse"].at[row]))
    place = rows.loc[order].groupby("hour").cumcount().sort_index()
    rows["remainder"] = pd.Series(CENT, rows.index, dtype=object).where(place < cents_left, ZERO)
    rows["amount"] = rows["whole"] + rows["remainder"]
    return rows.drop(columns=["whole", "cut"])


def whole_cents(total: pd.Series, ratio: pd.Series) -> pd.Series:
    """-DAMWAMTTOT·DAERS, less any part of a cent."""
    return (-total * ratio).map(lambda exact: exact // CENT * CENT).astype(object)
