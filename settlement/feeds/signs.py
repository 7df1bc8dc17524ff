"""Checks that a quantity whose direction is fixed has the right sign."""

import pyarrow as pa
import pyarrow.compute as pc

from settlement.feeds.checks import Check
from settlement.feeds.sheet import Sheet


def never_negative(field: str, cause: str) -> Check:
    return lambda sheet: refuse_first(sheet, pc.less(sheet.rows[field], 0), field, cause)


def never_positive(field: str, cause: str) -> Check:
    return lambda sheet: refuse_first(sheet, pc.greater(sheet.rows[field], 0), field, cause)


def refuse_first(sheet: Sheet, wrong: pa.ChunkedArray, field: str, cause: str) -> None:
    if (row := pc.index(wrong, True).as_py()) >= 0:
        raise sheet.refusal(row, field, cause)
