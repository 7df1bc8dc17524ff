"""What one cell's text means. Each parser raises ValueError with the cause."""

import re
from collections.abc import Callable
from datetime import date, datetime
from decimal import ROUND_HALF_UP, Decimal

from settlement.tables.columns import DIGITS, INPUT_PLACES, Column, Kind

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)", re.ASCII)
_FLAGS = {"Y": True, "N": False, "TRUE": True, "FALSE": False}
_YEARS = range(1990, 2200)


def parse(text: str, column: Column) -> object:
    text = text.strip()
    if not text:
        if column.nullable:
            return None
        raise ValueError("it is empty, and a missing value is never taken as zero")
    if column.choices:
        if text.upper() not in column.choices:
            raise ValueError(f"{text!r} is not one of {', '.join(column.choices)}")
        return text.upper()
    return _PARSERS[column.kind](text)


def _text(text: str) -> str:
    if not text.isprintable():
        raise ValueError(f"{text!r} holds a control character")
    return text


def _number(text: str) -> Decimal:
    if not _NUMBER.fullmatch(text):
        raise ValueError(f"{text!r} is not a number")
    value = Decimal(text)
    if abs(value) >= 10 ** (DIGITS - INPUT_PLACES - 1):
        raise ValueError(f"{text!r} is too large")
    return value.quantize(Decimal(10) ** -INPUT_PLACES, ROUND_HALF_UP)


def _whole(least: int, most: int) -> Callable[[str], int]:
    def whole(text: str) -> int:
        if not (re.fullmatch(r"-?\d{1,18}", text, re.ASCII) and least <= int(text) <= most):
            raise ValueError(f"{text!r} is not a whole number from {least} to {most}")
        return int(text)

    return whole


def _flag(text: str) -> bool:
    if text.upper() not in _FLAGS:
        raise ValueError(f"{text!r} is neither Y nor N")
    return _FLAGS[text.upper()]


def _moment(text: str, clock_format: str, example: str) -> datetime:
    for day_format in ("%m/%d/%Y", "%Y-%m-%d"):
        try:
            moment = datetime.strptime(text, day_format + clock_format)
        except ValueError:
            continue
        if moment.year in _YEARS:
            return moment
    raise ValueError(f"{text!r} is not a {example}")


def _date(text: str) -> date:
    return _moment(text, "", "date like 06/10/2026").date()


def _timestamp(text: str) -> datetime:
    return _moment(text, " %H:%M:%S", "time like 06/10/2026 14:05:12")


_PARSERS: dict[Kind, Callable[[str], object]] = {
    Kind.TEXT: _text,
    Kind.NUMBER: _number,
    Kind.INTEGER: _whole(-(10**17), 10**17),
    Kind.FLAG: _flag,
    Kind.DATE: _date,
    Kind.TIMESTAMP: _timestamp,
    Kind.DELIVERY_DATE: _date,
    Kind.HOUR: lambda text: _whole(1, 24)(text.removesuffix(":00")),
    Kind.INTERVAL: _whole(1, 4),
    Kind.REPEATED: _flag,
}
