"""The one reader: bytes, to files, to a grid of text, to a feed's typed rows."""

from collections.abc import Iterable
from pathlib import Path

from settlement.feeds.catalog import FEEDS, loading_order
from settlement.feeds.feed import Feed
from settlement.feeds.reading.archives import unpack
from settlement.feeds.reading.grid import read_grid, read_header
from settlement.feeds.reading.headers import recognise
from settlement.feeds.reading.rows import typed_sheet
from settlement.feeds.sheet import Refusal, Sheet


def read(
    name: str, content: bytes, feed: Feed | None = None, among: Iterable[Feed] = ()
) -> list[Sheet]:
    """A sheet for the file, or for each file in a zip. Raises `Refusal` at the first fault.

    Without `feed`, each is known by its header, `among` the given feeds or else the catalogue.
    """
    candidates = list(among or FEEDS.values())
    sheets = []
    for file, text in unpack(name, content):
        header = read_header(file, text)
        layout = recognise(file, header, feed, candidates)
        sheets.append(typed_sheet(read_grid(file, text, header), layout))
    return sheets


def in_loading_order(paths: Iterable[Path]) -> list[Path]:
    """The registry first, so that the files that name its rows find them."""
    return sorted(paths, key=lambda path: (_rank(path), path))


def _rank(path: Path) -> int:
    try:
        return min(
            loading_order(recognise(file, read_header(file, text), None, FEEDS.values()).feed)
            for file, text in unpack(path.name, path.read_bytes())
        )
    except (Refusal, OSError):
        return len(FEEDS)
