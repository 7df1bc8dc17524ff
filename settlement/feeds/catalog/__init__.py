"""Every feed, in the order that a set of files is loaded."""

from settlement.feeds.catalog.metering import LOAD, METER_DATA, POSITIONS, SOG_TELEMETRY
from settlement.feeds.catalog.network import BUS_MAP, BUS_MAP_COMPANIONS
from settlement.feeds.catalog.registry import METERS, PARTICIPANTS, RESOURCES
from settlement.feeds.catalog.sced import BUS_LMP, BUS_LOAD, DISPATCH, POINT_LMP, PRICE_ADDERS
from settlement.feeds.feed import Feed

FEEDS = {
    feed.name: feed
    for feed in (
        PARTICIPANTS,
        RESOURCES,
        METERS,
        BUS_MAP,
        *BUS_MAP_COMPANIONS,
        # What a figure can do without comes before what it waits for, to spare it a version.
        BUS_LOAD,
        DISPATCH,
        BUS_LMP,
        POINT_LMP,
        PRICE_ADDERS,
        SOG_TELEMETRY,
        POSITIONS,
        LOAD,
        METER_DATA,
    )
}


def loading_order(feed: Feed) -> int:
    return list(FEEDS).index(feed.name)
