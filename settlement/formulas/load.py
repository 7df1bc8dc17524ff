"""Adjusted Metered Load (11.4.4, 11.4.6). All in MWh, and positive for consumption."""

import pandas as pd

from settlement.formulas.exact import (
    ZERO,
    Exact,
    at_least,
    share,
    total_by_interval,
    total_within,
    totals,
)
from settlement.formulas.sites import nameplate_shares
from settlement.market.clock import INTERVALS_PER_HOUR

LOAD_PARTS = ("LOAD", "SITELOAD", "METERLOAD", "UDG")


def metered_load(parts: pd.DataFrame) -> pd.DataFrame:
    """L = load feed + site load + NONWSL and CLR consumption - UDG excess.

    `parts`: interval, qse, point, determinant, mwh. Gives interval, qse, point, load_mwh.
    """
    parts = parts[parts["determinant"].isin(LOAD_PARTS)]
    signed = parts["mwh"].where(parts["determinant"] != "UDG", -parts["mwh"])
    return totals(parts.assign(load_mwh=signed), ["interval", "qse", "point"], "load_mwh")


def by_nameplate(energy: pd.DataFrame, resources: pd.DataFrame, within: str) -> pd.DataFrame:
    """Each QSE's part of the mwh of a site or meter, in its Resources' zones, where not zero.

    `resources`: qse, load_zone, nameplate_mw. Adds qse, point and share to `energy`.
    """
    owners = resources.assign(point=resources["load_zone"])
    owners["share"] = nameplate_shares(resources, within)
    split = energy[energy["mwh"] != 0].merge(totals(owners, [within, "qse", "point"], "share"))
    return split.assign(mwh=split["mwh"] * split["share"])


def net_dc_imports(positions: pd.DataFrame, intervals: pd.Index) -> pd.Series:
    """DC Tie imports less exports, by interval. `positions`: interval, determinant, mw."""
    imports, exports = (
        total_by_interval(positions[positions["determinant"] == name], "mw", intervals)
        for name in ("RTDCIMP", "RTDCEXP")
    )
    return (imports - exports) / Exact(INTERVALS_PER_HOUR)


def unaccounted_for_energy(
    generation: pd.Series, dc_imports: pd.Series, wsl: pd.Series, load: pd.Series
) -> pd.Series:
    """UFE = generation + DC imports - DC exports - all WSL - Σ L, each by interval."""
    return generation + dc_imports - wsl - load


def adjusted_metered_load(load: pd.DataFrame, ufe: pd.Series) -> pd.Series:
    """AML = L + UFE·L / Σ L, for each row of `metered_load`."""
    factor = 1 + ufe / total_by_interval(load, "load_mwh", ufe.index)
    return load["load_mwh"] * load["interval"].map(factor)


def load_ratio_shares(loads: pd.DataFrame) -> pd.DataFrame:
    """LRS = max(0, the QSE's AML) / Σ of those: interval, qse, aml_mwh, share."""
    own = totals(loads, ["interval", "qse"], "aml_mwh")
    own["counted"] = at_least(own["aml_mwh"], ZERO)
    whole = total_within(own, ["interval"], "counted")
    return own.assign(share=share(own.pop("counted"), whole))
