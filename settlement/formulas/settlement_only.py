"""Payments and charges at nodally priced settlement-only sites (6.6.3.8)."""

import pandas as pd

from settlement.formulas.exact import CENTS, rounded, totals

_QUANTITIES = {"RTESOGSAMT": "net_mwh", "RTWSLSOAMT": "wsl_mwh", "RTNWSLSOAMT": "nonwsl_mwh"}
CHARGE_TYPES = tuple(_QUANTITIES)


def site_amounts(meters: pd.DataFrame) -> pd.DataFrame:
    """-Σ_b RTESOGPR_b·quantity_b, rounded per site and interval. Negative is paid to the QSE.

    `meters` is from `sites.net_meters`, with qse and price (RTESOGPR, in cents) added.
    Gives interval, qse, site, charge_type, mwh, amount, where there is something to settle.
    """
    charges = []
    for charge_type, quantity in _QUANTITIES.items():
        priced = meters.assign(mwh=meters[quantity], amount=-meters["price"] * meters[quantity])
        sites = totals(priced, ["interval", "qse", "site"], "mwh", "amount")
        # A site that drew more than it sent is load, and settles in its zone.
        settles = sites["mwh"] > 0 if charge_type == "RTESOGSAMT" else sites["mwh"] != 0
        charges.append(sites[settles].assign(charge_type=charge_type))
    amounts = pd.concat(charges, ignore_index=True)
    return amounts.assign(amount=rounded(amounts["amount"], CENTS))
