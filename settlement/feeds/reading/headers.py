"""Knows a feed by its header."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from settlement.feeds.feed import Feed
from settlement.feeds.sheet import Refusal
from settlement.tables.columns import Column


@dataclass(frozen=True)
class Layout:
    """Where a feed's columns stand in one file."""

    feed: Feed
    positions: dict[Column, int]
    lacks: list[str]
    extra: list[str]
    twice: list[str]


def recognise(file: str, header: list[str], feed: Feed | None, among: Iterable[Feed]) -> Layout:
    layouts = [_fit(header, candidate) for candidate in ([feed] if feed else among)]
    layout = max(layouts, key=lambda fit: len(fit.positions) - 2 * len(fit.lacks))
    name = layout.feed.name
    if not layout.positions and not feed:
        raise Refusal(file, "the header fits no feed", line=1)
    if layout.lacks:
        nearest = (
            f"{name} needs" if feed else f"the header fits no feed; {name} is nearest, but needs"
        )
        raise Refusal(file, f"{nearest} {', '.join(layout.lacks)}", line=1)
    if not feed and len(layout.extra) > len(layout.positions):
        # Some other report that happens to share a few columns.
        raise Refusal(
            file,
            f"the header fits no feed; {name} is nearest, but has no {', '.join(layout.extra)}",
            line=1,
        )
    if layout.twice:
        raise Refusal(file, "the header has this column twice", 1, layout.twice[0])
    return layout


def _fit(header: list[str], feed: Feed) -> Layout:
    columns = feed.table.columns
    spellings = {
        _plain(name): column for column in columns for name in (column.header, *column.aliases)
    }
    positions: dict[Column, int] = {}
    extra, twice = [], []
    for position, name in enumerate(header):
        column = spellings.get(_plain(name))
        if column is None:
            extra.append(name or f"column {position + 1}")
        elif positions.setdefault(column, position) != position:
            twice.append(name)
    lacks = [c.header for c in columns if not c.optional and c not in positions]
    if feed.any_of and not any(column.field in feed.any_of for column in positions):
        lacks.append(" or ".join(feed.table.column(field).header for field in feed.any_of))
    return Layout(feed, positions, lacks, extra, twice)


def _plain(name: str) -> str:
    return re.sub(r"[\s_]", "", name).lower()
