"""Splits CSV text into cells, all of them still text."""

import csv
import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from settlement.feeds.sheet import Refusal

_FIRST_LINE = re.compile(rb"[^\r\n]*")


@dataclass(frozen=True)
class Grid:
    file: str
    header: list[str]
    cells: list[pa.DictionaryArray]
    """By position. Dictionary-encoded, so that each distinct text is interpreted once."""
    lines: pa.Array


def read_header(file: str, content: bytes) -> list[str]:
    match = _FIRST_LINE.match(content[:65536])
    try:
        line = match[0].decode("utf-8-sig") if match else ""
    except UnicodeDecodeError:
        raise Refusal(file, "it is not UTF-8 text", line=1) from None
    if not line.strip():
        raise Refusal(file, "there is no header", line=1)
    return [name.strip() for name in next(csv.reader([line]))]


def read_grid(file: str, content: bytes, header: list[str]) -> Grid:
    names = [str(position) for position in range(len(header))]
    ragged = []

    def note_ragged(row: pyarrow.csv.InvalidRow) -> str:
        ragged.append(row)
        return "error"

    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(content if content.endswith((b"\n", b"\r")) else content + b"\n"),
            # Line numbers are only known without threads.
            pyarrow.csv.ReadOptions(column_names=names, skip_rows=1, use_threads=False),
            pyarrow.csv.ParseOptions(ignore_empty_lines=False, invalid_row_handler=note_ragged),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.dictionary(pa.int32(), pa.string()))
            ),
        )
    except pa.ArrowInvalid as error:
        if not ragged:
            raise Refusal(file, f"it cannot be read as CSV: {error}") from None
        cause = f"it has {ragged[0].actual_columns} cells, where the header has {len(header)}"
        raise Refusal(file, cause, ragged[0].number) from None
    cells = [column.combine_chunks() for column in table.unify_dictionaries().columns]
    filled = np.zeros(len(table), bool)
    for column in cells:
        has_text = pc.not_equal(pc.utf8_trim_whitespace(column.dictionary), "")
        filled |= has_text.to_numpy(zero_copy_only=False)[column.indices.to_numpy()]
    if not filled.all():
        cells = [column.filter(filled).dictionary_decode().dictionary_encode() for column in cells]
    return Grid(file, header, cells, pa.array(np.flatnonzero(filled) + 2))
