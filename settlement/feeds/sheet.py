"""What the reader makes of a file: a sheet of a feed's rows, or a refusal."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa

from settlement.feeds.feed import Feed


def printable(name: str, longest: int = 255) -> str:
    """A sender's name for something, safe for a terminal, a log and the database."""
    return "".join(letter if letter.isprintable() else "?" for letter in name[-longest:])


def quoted(text: str, longest: int = 60) -> str:
    return repr(text) if len(text) <= longest else f"{text[:longest]!r}…"


def listed(names: Sequence[str], most: int = 12) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(printable(name, 400) for name in names[:most]) + more


class Refusal(Exception):
    """Why a file was not taken, in words that its sender can act on."""

    def __init__(self, file: str, cause: str, line: int | None = None, column: str = "") -> None:
        column = printable(column, 100)
        self.file, self.cause, self.line, self.column = file, cause, line, column
        place = [file, f"line {line}" if line else "", f"column {column}" if column else ""]
        super().__init__(f"{', '.join(filter(None, place))}: {cause}")


@dataclass
class Sheet:
    """One file's rows, typed and in key order."""

    file: str
    feed: Feed
    rows: pa.Table
    lines: pa.Array
    """The file's line number for each row."""
    notes: list[str] = field(default_factory=list)
    sender: Any = None
    """The account that sent it. None for the operator's own command and inbox."""

    def refusal(self, row: int, field: str, cause: str) -> Refusal:
        header = self.feed.table.column(field).header
        return Refusal(self.file, cause, self.lines[row].as_py(), header)
