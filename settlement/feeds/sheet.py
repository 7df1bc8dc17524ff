"""What the reader makes of a file: a sheet of a feed's rows, or a refusal."""

from dataclasses import dataclass, field

import pyarrow as pa

from settlement.feeds.feed import Feed


class Refusal(Exception):
    """Why a file was not taken, in words that its sender can act on."""

    def __init__(self, file: str, cause: str, line: int | None = None, column: str = "") -> None:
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

    def refusal(self, row: int, field: str, cause: str) -> Refusal:
        header = self.feed.table.column(field).header
        return Refusal(self.file, cause, self.lines[row].as_py(), header)
