"""A report as the Public API's rows: its route's name, and its fields."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache

from portal.ercot.layouts import LAYOUTS
from postings.report import Member, Report
from settlement.tables.columns import Column, Kind

_DATA_TYPES = {
    Kind.TEXT: "VARCHAR",
    Kind.NUMBER: "DOUBLE",
    Kind.INTEGER: "INTEGER",
    Kind.FLAG: "BOOLEAN",
    Kind.DATE: "DATE",
    Kind.TIMESTAMP: "DATETIME",
    Kind.DELIVERY_DATE: "DATE",
    Kind.HOUR: "INTEGER",
    Kind.INTERVAL: "INTEGER",
    Kind.REPEATED: "BOOLEAN",
}


@dataclass(frozen=True)
class Field:
    name: str
    column: Column
    retired: bool = False
    """Whether it is given only where some posting in the answer has it."""

    @property
    def data_type(self) -> str:
        as_clock = self.column.kind is Kind.HOUR and ":" in self.column.spelling
        return "VARCHAR" if as_clock else _DATA_TYPES[self.column.kind]

    @property
    def has_range(self) -> bool:
        return self.data_type not in ("VARCHAR", "BOOLEAN")


@dataclass(frozen=True)
class Artifact:
    name: str
    report: Report
    fields: tuple[Field, ...]
    only: Mapping[str, str] = field(default_factory=dict)
    """For a file that holds some of a report's rows: their values, by field."""


def artifacts_of(reports: Iterable[Report]) -> dict[str, Artifact]:
    return {artifact.name: artifact for report in reports for artifact in _artifacts(report)}


@cache
def _artifacts(report: Report) -> list[Artifact]:
    """A route has ERCOT's name only where we know ERCOT's order of fields. Others have the slug."""
    members = report.members or (() if report.packed else (Member(report, report.slug),))
    return [
        Artifact(layout.name, member.report, _fields(member, layout.fields), member.only)
        if (layout := LAYOUTS.get(member.stem))
        else Artifact(
            member.report.slug.replace("-", "_"), member.report, _fields(Member(member.report, ""))
        )
        for member in members
    ]


def _fields(member: Member, named: str = "") -> tuple[Field, ...]:
    """ERCOT's fields, then today's other columns, and last those of earlier layouts."""
    columns = [c for c in member.report.table.columns if c.field not in member.only]
    columns.sort(key=lambda column: bool(column.until))
    by_letters = {_letters(member.headers.get(c.header, c.header)): c for c in reversed(columns)}
    fields = []
    for name, _, header in (word.partition("=") for word in named.split()):
        letters = _letters(header or name).replace("repeathour", "repeatedhour")
        fields.append(Field(name, by_letters[letters]))
    for column in columns:
        shown = {(each.column.source or each.column.field, each.column.kind) for each in fields}
        if (column.field, column.kind) not in shown and all(f.column != column for f in fields):
            fields.append(Field(_camel_case(column.header), column, bool(column.until)))
    return tuple(fields)


def _letters(header: str) -> str:
    return re.sub(r"[\W_]", "", header).lower()


def _camel_case(header: str) -> str:
    """As ERCOT does it: DeliveryDate is deliveryDate, and SCEDTimestamp stays."""
    joined = "".join(word[0].upper() + word[1:] for word in re.findall(r"[^\W_]+", header))
    return joined if joined[:2].isupper() else joined[0].lower() + joined[1:]
