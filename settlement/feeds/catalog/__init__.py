"""Every feed, in the order that a set of files is loaded. Each module here lists its `FEEDS`."""

from settlement.discovery import declared_in
from settlement.feeds.feed import Feed

FEEDS: dict[str, Feed] = {
    feed.name: feed for feed in sorted(declared_in(__name__, "FEEDS"), key=lambda feed: feed.stage)
}


def loading_order(feed: Feed) -> int:
    return list(FEEDS).index(feed.name)
