"""Each nodal Resource's share of its site, from the stored telemetry."""

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from settlement.feeds.catalog.sced import DISPATCH
from settlement.figures.inputs import Inputs
from settlement.figures.sced import Intervals
from settlement.formulas.exact import ONE
from settlement.formulas.sced import TIME
from settlement.formulas.shares import split_shares
from settlement.market import clock
from settlement.runs.pricing import Prices
from settlement.tables.frames import to_frame


def site_shares(
    inputs: Inputs, prices: Prices, members: pd.DataFrame, wanted: pd.DataFrame, sign: int
) -> pd.DataFrame:
    """For each interval and site in `wanted`: sign, resource, qse, point, share, measured, and
    alone, which says that the Resource shares with no other.
    """
    members = members[members["sign"] == sign]
    members = members.assign(alone=~members["site"].duplicated(keep=False))
    rows = wanted[["interval", "site"]].drop_duplicates().merge(members)
    alone = rows[rows["alone"]].assign(share=ONE, measured=pd.Series(dtype=TIME))
    if len(alone) == len(rows):
        return alone
    rows = rows[~rows["alone"]]
    sharing = members[members["site"].isin(rows["site"])]
    names = pa.array(sharing["resource"].tolist(), pa.string())
    telemetry = to_frame(prices.dispatch.filter(pc.field("resource").isin(names)))
    split = rows.merge(split_shares(prices.holds, sharing, telemetry, sign))
    unmeasured = split["measured"].isna()
    if unmeasured.any():
        again = sharing[sharing["site"].isin(split.loc[unmeasured, "site"])]
        eve = _shares_at_midnight(inputs, again, sign)
        carried = split[unmeasured].drop(columns=["share", "measured"]).merge(eve)
        split = pd.concat([split[~(unmeasured & split["site"].isin(eve["site"]))], carried])
    return pd.concat([alone, split], ignore_index=True)


def _shares_at_midnight(inputs: Inputs, members: pd.DataFrame, sign: int) -> pd.DataFrame:
    """The day before's last valid ratios: site, resource, share, measured."""
    eve = Intervals(inputs, clock.intervals_of(inputs.day - clock.DAY))
    if eve.holds.empty:
        none = members.iloc[:0][["site", "resource"]]
        return none.assign(share=ONE, measured=pd.Series(dtype=TIME))
    telemetry = inputs.frame(DISPATCH, *eve.runs.span, resource=set(members["resource"]))
    shares = split_shares(eve.holds, members, telemetry, sign).dropna(subset="measured")
    return shares[shares["interval"] == shares["interval"].max()].drop(columns="interval")
