"""The capacity of Unregistered Distributed Generators (3.2.5.1, 3.2.5.2)."""

import pandas as pd

from settlement.formulas.exact import ZERO, Exact, totals

_PLACE = ["load_zone", "fuel"]


def cumulative_growth(filed: pd.DataFrame) -> pd.DataFrame:
    """Each year's totals by Load Zone and fuel, and growth_mw since the year before.

    `filed`: year, load_zone, fuel, mw, mwh, estimated_mw, for whole years. Growth is None
    where the year before is not among them.
    """
    figures = ["mw", "mwh", "estimated_mw"]
    years = filed[["year"]].drop_duplicates()
    places = filed.loc[filed["fuel"] != "NONE", _PLACE].drop_duplicates()
    zeros = years.merge(places, how="cross").assign(**dict.fromkeys(figures, ZERO))
    rows = totals(pd.concat([zeros, filed.merge(places)]), ["year", *_PLACE], *figures)
    mw = {tuple(row[:3]): row[3] for row in rows[["year", *_PLACE, "mw"]].to_numpy()}
    growth = [
        now - mw[year - 1, *place] if (year - 1, *place) in mw else None
        for (year, *place), now in mw.items()
    ]
    return rows.assign(growth_mw=pd.Series(growth, rows.index, dtype=object))


def noie_capacity(sites: pd.DataFrame, small_kw: Exact, small_total_mw: Exact) -> pd.DataFrame:
    """A NOIE's small sites count each quarter only if together they exceed `small_total_mw`.

    `sites`: filer, load_zone, fuel, site_kw, mw. Gives load_zone, fuel, mw, and annual_mw:
    the small sites that count only once a year.
    """
    small = sites["site_kw"] < small_kw
    sums = sites["mw"].where(small, ZERO).groupby(sites["filer"]).sum()
    annual = small & ~sites["filer"].isin(sums.index[sums > small_total_mw])
    rows = sites.assign(
        mw=sites["mw"].where(~annual, ZERO), annual_mw=sites["mw"].where(annual, ZERO)
    )
    return totals(rows, _PLACE, "mw", "annual_mw")
