"""The prices at which the Day-Ahead Market cleared."""

from settlement.feeds.feed import Feed
from settlement.tables.columns import Table, number
from settlement.tables.common import HOUR_DST_FLAG, OPERATING_HOUR, SETTLEMENT_POINT

DAM_POINT_PRICES = Feed(
    "dam-point-prices",
    "Day-ahead Settlement Point Prices (NP4-190-CD).",
    Table(
        (
            *OPERATING_HOUR,
            SETTLEMENT_POINT,
            number("price", "SettlementPointPrice", "DASPP.", "$/MWh"),
            HOUR_DST_FLAG,
        ),
        key=("hour", "point"),
    ),
)

FEEDS = (DAM_POINT_PRICES,)
