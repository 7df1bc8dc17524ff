"""Stored files. Each is written once, under a new name, and synced before any row refers to it."""

import hashlib
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import pyarrow as pa
import pyarrow.parquet as pq
from django.conf import settings

ROW_GROUP_ROWS = 60_000
PARQUET_OPTIONS = {"compression": "zstd", "store_decimal_as_integer": True}


def new_name(folder: str, suffix: str) -> str:
    return f"{folder}/{uuid.uuid4().hex}{suffix}"


def local_path(name: str) -> Path:
    return settings.FILES_ROOT / name


@contextmanager
def writing(name: str) -> Iterator[BinaryIO]:
    path = local_path(name)
    _make_folder(path.parent)
    try:
        with path.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
    except BaseException:
        path.unlink(missing_ok=True)
        raise
    _sync_folder(path.parent)


def write(name: str, content: bytes) -> None:
    with writing(name) as file:
        file.write(content)


def write_rows(folder: str, rows: pa.Table) -> str:
    name = new_name(folder, ".parquet")
    with writing(name) as file:
        pq.write_table(rows, file, row_group_size=ROW_GROUP_ROWS, **PARQUET_OPTIONS)
    return name


def read_rows(name: str, schema: pa.Schema, filters: list[tuple] | None = None) -> pa.Table:
    """A field that the schema has gained since the file was written reads as missing."""
    return pq.read_table(local_path(name), schema=schema, filters=filters, partitioning=None)


def delete(name: str) -> None:
    local_path(name).unlink(missing_ok=True)


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _make_folder(folder: Path) -> None:
    if not folder.is_dir():
        _make_folder(folder.parent)
        folder.mkdir(exist_ok=True)
        _sync_folder(folder.parent)


def _sync_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
