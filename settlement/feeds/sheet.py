"""What the reader makes of a file: a sheet of a feed's rows, or a refusal."""

from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from settlement.feeds.feed import Feed
from settlement.wording import printable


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

    def refuse_first(self, wrong: pa.ChunkedArray, field: str, cause: str) -> None:
        if (row := pc.index(wrong, True).as_py()) >= 0:
            raise self.refusal(row, field, cause)
