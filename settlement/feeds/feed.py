"""What a feed declares."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import timedelta
from enum import IntEnum
from functools import cache
from typing import TYPE_CHECKING

from settlement.feeds.protection import Protected
from settlement.tables.columns import Table

if TYPE_CHECKING:
    from settlement.feeds.sheet import Sheet


class Stage(IntEnum):
    """The order in which a set of files is loaded."""

    REGISTRY = 1
    """Goes to the registry's models, not the row store. The other feeds name its rows."""
    NETWORK = 2
    SUPPORTING = 3
    """What a figure can do without. Loading it first spares that figure a version."""
    MAIN = 4


@dataclass(frozen=True, eq=False)
class Feed:
    name: str
    description: str
    table: Table
    protected: Protected | None = None
    """Its class of Protected Information (1.3.1.1). None if it is public."""
    stage: Stage = Stage.MAIN
    any_of: tuple[str, ...] = ()
    """Optional fields, of which a file must have at least one."""
    holds_for: timedelta = timedelta(0)
    """How long a row stays live after its own time."""
    checks: tuple[Callable[["Sheet"], None], ...] = ()
    """Run against the registry before a file is taken. Each may refuse it or add a note."""
    complete: Callable[["Sheet"], None] | None = None
    """Fills in a time that the file does not spell, before the rows are stored."""
    restates: bool = False
    """Whether a later file replaces all the rows of each time that it has, not only its keys."""
    sparse: bool = False
    """Whether a period may have nothing in it, which a row holding only its time says."""

    def narrowed(self, *fields: str) -> "Feed":
        """For reading only its key and `fields`."""
        return _narrowed(self, fields)

    @property
    def registry(self) -> bool:
        return self.stage is Stage.REGISTRY

    @property
    def per_sced_run(self) -> bool:
        return self.table.time == "sced_time"


@cache
def _narrowed(feed: Feed, fields: tuple[str, ...]) -> Feed:
    others = set(feed.table.schema.names) - {*feed.table.key, *fields}
    return replace(feed, table=feed.table.without(*others))
