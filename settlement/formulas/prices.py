"""Real-time prices (6.6.1, 6.6.3.8), in $/MWh.

`holds` is from `sced.holds`: interval, sced_time, seconds. `adders` is A_y by sced_time.
"""

import pandas as pd

from settlement.formulas.exact import CENTS, ZERO, Exact, at_least, rounded, totals
from settlement.market.clock import INTERVAL_SECONDS
from settlement.market.rules import NPRR626, PRICE_FLOOR, RTC, Rules


def adder_names(rules: Rules) -> list[str]:
    """The adders that enter an energy price."""
    if rules.in_force(RTC):
        return ["rtrdpa"]
    return ["rtorpa", "rtordpa"] if rules.in_force(NPRR626) else ["rtorpa"]


def run_adders(adders: pd.DataFrame, rules: Rules) -> pd.Series:
    """A_y by sced_time, for the runs that have every adder of their day."""
    parts = adders.set_index("sced_time")[adder_names(rules)].dropna()
    return sum((parts[name] for name in parts), ZERO)


def time_weighted(holds: pd.DataFrame, by_run: pd.Series) -> pd.Series:
    """Σ T_y·x_y / 900 by interval, for the intervals in which every run has a value."""
    held = holds.merge(by_run.dropna().rename("value").reset_index(), on="sced_time")
    held["weighted"] = held["value"] * held["seconds"]
    sums = totals(held, ["interval"], "weighted", "seconds").set_index("interval")
    return sums.loc[sums["seconds"] == INTERVAL_SECONDS, "weighted"] / Exact(INTERVAL_SECONDS)


def interval_prices(
    holds: pd.DataFrame, lmps: pd.DataFrame, adders: pd.Series, rules: Rules
) -> pd.DataFrame:
    """price(x, w) = max(floor, Σ w·T·LMP / Σ w·T + Σ T·A / 900), in cents.

    `lmps`: sced_time, location, lmp, and a weight where runs do not count alike.
    Gives interval, location, price. A location that lacks a run's LMP, or any weight, has none.
    """
    held = holds.merge(lmps, on="sced_time")
    held["weight"] = held["seconds"] * held.get("weight", 1)
    held["weighted"] = held["lmp"] * held["weight"]
    sums = totals(held, ["interval", "location"], "weighted", "weight", "seconds")
    return _with_adder(sums[sums["seconds"] == INTERVAL_SECONDS], holds, adders, rules)


def energy_weighted_prices(
    holds: pd.DataFrame, zone_loads: pd.DataFrame, adders: pd.Series, rules: Rules
) -> pd.DataFrame:
    """RTSPPEW (6.6.1.2) = max(floor, ΣΣ LMP·SEL·T / ΣΣ SEL·T + Σ T·A / 900), in cents.

    `zone_loads`: sced_time, location (the zone), load_mw (Σ SEL) and load_cost (Σ LMP·SEL).
    """
    held = holds.merge(zone_loads, on="sced_time")
    held["weighted"] = held["load_cost"] * held["seconds"]
    held["weight"] = held["load_mw"] * held["seconds"]
    sums = totals(held, ["interval", "location"], "weighted", "weight")
    return _with_adder(sums, holds, adders, rules)


def _with_adder(
    sums: pd.DataFrame, holds: pd.DataFrame, adders: pd.Series, rules: Rules
) -> pd.DataFrame:
    adder = time_weighted(holds, adders).rename("adder").reset_index()
    sums = sums[sums["weight"] != 0].merge(adder, on="interval")
    price = sums["weighted"] / sums["weight"] + sums["adder"]
    sums["price"] = rounded(at_least(price, Exact(rules.value(PRICE_FLOOR))), CENTS)
    return sums[["interval", "location", "price"]]


def final_lmp(meter_lmp: pd.Series, adder: pd.Series) -> pd.Series:
    """A settlement-only meter's price in one run (6.3.2). It has no floor."""
    return meter_lmp + adder


def settlement_point_type(name: str) -> str:
    if name == "HB_BUSAVG":
        return "SH"
    if name == "HB_HUBAVG":
        return "AH"
    return {"HB_": "HU", "LZ_": "LZ", "DC_": "LZ_DC"}.get(name[:3], "RN")
