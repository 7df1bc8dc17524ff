"""A new version of an aggregate, less an earlier one, is an aggregate of whoever changed."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache, partial

import pyarrow as pa
import pyarrow.parquet as pq

from postings.gates.base import Case, Hidden, Sums, stated
from settlement.formulas.disclosure import NO_AREA, SYSTEM, Figure, Marks, Parts, changed_parties
from settlement.market import clock
from settlement.market.rules import REVISION_MIN_PARTIES, Rules
from settlement.tables.columns import UTC_TIME
from settlement.tables.frames import tuples

_TEXTS = [(name, pa.string()) for name in ("aggregate", "area", "qse")]
_SCHEMA = pa.schema([("time", UTC_TIME), *_TEXTS, ("mark", pa.int64())])


def revision_rule(rules: Rules) -> str:
    return (
        "A revised figure is posted at once only if the parts of at least"
        f" {stated(rules, REVISION_MIN_PARTIES)} parties changed in it. Otherwise the revision"
        " waits until that information is no longer protected (Section 1.3.1.1)."
    )


def revision_notice(until: datetime) -> str:
    return (
        f"A revision exists, and will be posted on {clock.operating_day(until)}. Until then, its"
        " difference from what was posted would show Protected Information (Section 1.3.1.1)."
    )


@dataclass(frozen=True)
class Version:
    """What one version of a period lets its readers know."""

    parts: Parts
    hidden: Hidden
    owners: dict[date, dict[str, str]]

    def traders(self, other: "Version", day: date) -> set[str]:
        """The QSEs that a Resource or meter has passed between, which changes no total."""
        before, after = (each.owners.get(day, {}) for each in (self, other))
        pairs = ((qse, after.get(name, qse)) for name, qse in before.items())
        return {qse for pair in pairs if pair[0] != pair[1] for qse in pair}

    def shows(self, figure: Figure) -> bool:
        return figure in self.parts and SYSTEM not in self.hidden.get(figure, ())

    def areas_shown(self, figure: Figure) -> set[str]:
        return self.parts[figure].keys() - self.hidden.get(figure, set()) - {NO_AREA}

    def shows_more_than(self, other: "Version") -> bool:
        """Whether it shows anything that `other` withholds."""
        return any(
            self.shows(figure) and (SYSTEM in areas or areas & self.areas_shown(figure))
            for figure, areas in other.hidden.items()
        )

    def packed(self) -> bytes:
        """As Parquet. A row without an area is a figure; without a QSE, a hidden area; and without
        an aggregate, an owner.
        """
        rows: list[tuple] = [(*figure, None, None, None) for figure in self.parts]
        rows += [
            (*figure, area, None, None) for figure, areas in self.hidden.items() for area in areas
        ]
        rows += [
            (*figure, area, *part)
            for figure, marks in self.parts.items()
            for area, theirs in marks.items()
            for part in theirs.items()
        ]
        for day, owners in self.owners.items():
            start = clock.day_start(day)
            rows += [(start, None, name, qse, None) for name, qse in owners.items()]
        buffer = pa.BufferOutputStream()
        pq.write_table(pa.table([*zip(*rows, strict=True)], _SCHEMA), buffer, compression="zstd")
        return buffer.getvalue().to_pybytes()

    @classmethod
    def unpacked(cls, content: bytes) -> "Version":
        version, rows = cls({}, {}, {}), pq.read_table(pa.BufferReader(content))
        for time, aggregate, area, qse, mark in tuples(rows, *_SCHEMA.names):
            if aggregate is None:
                version.owners.setdefault(clock.operating_day(time), {})[area] = qse
            elif area is None:
                version.parts[time, aggregate] = {}
            elif qse is None:
                version.hidden.setdefault((time, aggregate), set()).add(area)
            else:
                version.parts[time, aggregate].setdefault(area, {})[qse] = mark
        return version


def given_away(earlier: Version, later: Version, sums: Sums, case: Case) -> Iterator[Figure]:
    """The figures whose difference between the two would be too few parties'."""
    traders = cache(partial(earlier.traders, later))
    for figure, marks in later.parts.items():
        time, aggregate = figure
        posted = later.shows(figure) and (aggregate in sums.posts or not sums.posts)
        if not posted or figure not in earlier.parts:
            continue
        if _sums(earlier.parts[figure]) == _sums(marks):
            sources: tuple[str, ...] = (aggregate,)  # Other areas may be shown than were.
        else:
            sources = sums.sources(aggregate)
        for source in ((time, each) for each in sources):
            in_both = earlier.shows(source) and later.shows(source)
            moved = traders(clock.operating_day(time))
            if in_both and _too_few(earlier, later, source, sums, case, moved):
                yield source


def _sums(marks: Marks) -> dict[str, int]:
    return {area: total for area, theirs in marks.items() if (total := sum(theirs.values()))}


def _too_few(
    earlier: Version, later: Version, figure: Figure, sums: Sums, case: Case, traders: set[str]
) -> bool:
    fewest = case.rules.value(REVISION_MIN_PARTIES)
    before, after = (case.by_party(each.parts[figure]) for each in (earlier, later))
    areas = before.keys() | after.keys()

    def parties(within: set[str]) -> int:
        return len({p for marks in (before, after) for area in within for p in marks.get(area, ())})

    if sums.lone_parts and parties(areas) == 1:
        return False
    then, now = earlier.areas_shown(figure), later.areas_shown(figure)
    # With each version showing an area that the other hides, the two together hide less.
    if then - now and now - then and 0 < parties(areas - then - now) < fewest:
        return True
    # Each area that both show has a difference, and so has what is left of the system.
    groups = [*({area} for area in then & now), areas - (then & now)]
    uncounted = {str(case.parties[qse]) for qse in traders}
    changed = (changed_parties(before, after, group) for group in groups)
    return any(each and len(each - uncounted) < fewest for each in changed)
