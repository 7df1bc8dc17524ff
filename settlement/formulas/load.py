"""Adjusted Metered Load (11.4.4, 11.4.6). All in MWh, and positive for consumption."""

import pandas as pd

from settlement.formulas.exact import Exact, total_by_interval, totals
from settlement.formulas.sites import nameplate_shares
from settlement.market.clock import INTERVALS_PER_HOUR

_QSE_ZONE = ["interval", "qse", "load_zone"]


def metered_load(
    load_feed: pd.DataFrame,
    sites: pd.DataFrame,
    meters: pd.DataFrame,
    resources: pd.DataFrame,
    metered_resources: pd.DataFrame,
) -> pd.DataFrame:
    """L = load feed + site load + NONWSL and CLR consumption: interval, qse, load_zone, load_mwh.

    `sites` and `meters` are from `net_sites` and `net_meters`. Site load goes to `resources`
    (site, qse, load_zone, nameplate_mw), and a meter's to `metered_resources` (the same, by meter).
    """
    consumption = meters.assign(load_mwh=-meters["nonwsl_mwh"] - meters["clr_mwh"])
    parts = [
        load_feed[[*_QSE_ZONE, "load_mwh"]],
        _by_nameplate(sites.assign(load_mwh=sites["site_load_mwh"]), resources, "site"),
        _by_nameplate(consumption, metered_resources, "meter"),
    ]
    return totals(pd.concat(parts, ignore_index=True), _QSE_ZONE, "load_mwh")


def _by_nameplate(loads: pd.DataFrame, resources: pd.DataFrame, within: str) -> pd.DataFrame:
    owners = resources[[within, "qse", "load_zone"]].assign(
        share=nameplate_shares(resources, within)
    )
    split = loads.loc[loads["load_mwh"] != 0, ["interval", within, "load_mwh"]].merge(owners)
    return split.assign(load_mwh=split["load_mwh"] * split["share"])[[*_QSE_ZONE, "load_mwh"]]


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
