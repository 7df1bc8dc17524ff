"""What a feed declares, and what the reader makes of a file of it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import timedelta

import pyarrow as pa

from settlement.tables.columns import Table


class Refusal(Exception):
    """Why a file was not taken, in words that its sender can act on."""

    def __init__(self, file: str, cause: str, line: int | None = None, column: str = "") -> None:
        self.file, self.cause, self.line, self.column = file, cause, line, column
        place = [file, f"line {line}" if line else "", f"column {column}" if column else ""]
        super().__init__(f"{', '.join(filter(None, place))}: {cause}")


@dataclass(frozen=True, eq=False)
class Feed:
    name: str
    description: str
    table: Table
    protected: str = ""
    """Its class of Protected Information (1.3.1.1). Empty if it is public."""
    registry: bool = False
    """Whether its rows go to the registry, not the row store."""
    any_of: tuple[str, ...] = ()
    """Optional fields, of which a file must have at least one."""
    holds_for: timedelta = timedelta(0)
    """How long a row stays live after its own time."""
    checks: tuple[Callable[["Sheet"], None], ...] = ()
    """Run against the registry before a file is taken. Each may refuse it or add a note."""

    @property
    def per_sced_run(self) -> bool:
        return self.table.time == "sced_time"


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
