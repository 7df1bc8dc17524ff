"""Real-time energy imbalance (6.6.3.1, 6.6.3.2).

node: RTEIAMT = -( Σ_r (RESREV_r + RESCHG_r) + RTSPP·S )
zone: RTEIAMT = -( RTSPP·S + RTSPPEW·(zonal generation - zonal WSL - (AML - load at a node)) )
hub:  RTEIAMT = -RTSPP·S
"""

import pandas as pd

from settlement.formulas.exact import CENTS, ZERO, Exact, at_least, rounded, totals
from settlement.market.clock import INTERVALS_PER_HOUR

CHARGE_TYPE = "RTEIAMT"
LINE = ["interval", "qse", "point"]
LEAST_WEIGHT = Exact(1, 1000)

BOUGHT, SOLD = ("SSSK", "DAEP", "RTQQEP"), ("SSSR", "DAES", "RTQQES")
# What adds to a QSE's energy in a zone, and what takes from it.
ZONE_CREDITS = ("ZONALGEN", "UDG", "NODELOAD")
ZONE_DEBITS = ("ZONALWSL", "LOAD", "SITELOAD", "METERLOAD", "UFE")


def meter_weights(dispatch: pd.DataFrame) -> pd.DataFrame:
    """max(0.001, Σ_r max(0, sign·MW)): sced_time, location, weight.

    `dispatch`: sced_time, location, mw, and sign: 1 for RTRMPR and -1 for RTRMPRES.
    """
    own = dispatch.assign(weight=at_least(dispatch["mw"] * dispatch["sign"], ZERO))
    weights = totals(own, ["sced_time", "location"], "weight")
    return weights.assign(weight=at_least(weights["weight"], LEAST_WEIGHT))


def resource_values(buses: pd.DataFrame, shares: pd.DataFrame) -> pd.DataFrame:
    """share·Σ_b price_b·mwh_b: RESREV from RTRMPR and G_b, or RESCHG from RTRMPRES and the draw.

    `buses`: interval, site, mwh, price. Gives `shares` (interval, site, share) with value added.
    """
    sites = totals(buses.assign(value=buses["price"] * buses["mwh"]), ["interval", "site"], "value")
    rows = shares.merge(sites, on=["interval", "site"])
    return rows.assign(value=rows["share"] * rows["value"])


def scheduled_energy(positions: pd.DataFrame) -> pd.DataFrame:
    """S = (SSSK + DAEP + RTQQEP - SSSR - DAES - RTQQES) / 4: interval, qse, point, mwh.

    `positions`: interval, qse, point, determinant, mw.
    """
    mwh = positions["mw"] / Exact(INTERVALS_PER_HOUR)
    return _net(positions.assign(mwh=mwh), BOUGHT, SOLD)


def zonal_energy(parts: pd.DataFrame) -> pd.DataFrame:
    """Zonal generation - zonal WSL drawn - (AML - load settled at a node): as `scheduled_energy`.

    `parts`: interval, qse, point, determinant, mwh.
    """
    return _net(parts, ZONE_CREDITS, ZONE_DEBITS)


def _net(parts: pd.DataFrame, plus: tuple[str, ...], minus: tuple[str, ...]) -> pd.DataFrame:
    parts = parts[parts["determinant"].isin([*plus, *minus])]
    signed = parts["mwh"].where(parts["determinant"].isin(plus), -parts["mwh"])
    net = totals(parts.assign(mwh=signed), LINE, "mwh")
    return net[net["mwh"] != 0]


def amounts(resources: pd.DataFrame, energy: pd.DataFrame) -> pd.DataFrame:
    """RTEIAMT, rounded once: interval, qse, point, unrounded, amount.

    `resources` has each Resource's value, and `energy` has mwh and price, both by line.
    """
    parts = [resources, energy.assign(value=energy["price"] * energy["mwh"])]
    lines = totals(pd.concat([part[[*LINE, "value"]] for part in parts]), LINE, "value")
    lines["unrounded"] = -lines.pop("value")
    return lines.assign(amount=rounded(lines["unrounded"], CENTS))
