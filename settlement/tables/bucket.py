"""S3-compatible storage for many hosts. Files never change, so a host's copies never go stale."""

import os
import shutil
import tempfile
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, BinaryIO
from urllib.parse import urlsplit

from django.conf import settings

# Longer than any query that has been given a copy's path.
_SPARED_SECONDS = 6 * 3600
_PRUNE_EVERY_SECONDS = 600


def in_use() -> bool:
    return bool(settings.FILES_URL)


@cache
def _storage(url: str) -> Any:
    from storages.backends.s3 import S3Storage  # Loading boto3 costs time and memory.

    place = urlsplit(url)
    return S3Storage(
        bucket_name=place.netloc, location=place.path.strip("/"), max_memory_size=2**23
    )


def put(name: str, path: Path) -> None:
    with path.open("rb") as file:
        _storage(settings.FILES_URL).save(name, file)
    _prune_now_and_then()


def open_file(name: str) -> BinaryIO:
    return _storage(settings.FILES_URL).open(name)


def delete(name: str) -> None:
    _storage(settings.FILES_URL).delete(name)


def fetch(name: str, path: Path) -> None:
    """Make sure of a whole copy at `path`, and mark it as just used."""
    with suppress(FileNotFoundError):
        os.utime(path)
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    with open_file(name) as stored, tempfile.NamedTemporaryFile(dir=path.parent) as copy:
        shutil.copyfileobj(stored, copy)
        copy.flush()
        os.fsync(copy.fileno())
        with suppress(FileExistsError):
            os.link(copy.name, path)
    _prune_now_and_then()


def _prune_now_and_then() -> None:
    marker = settings.FILES_ROOT / ".pruned"
    if not marker.exists() or time.time() - marker.stat().st_mtime > _PRUNE_EVERY_SECONDS:
        marker.touch()
        prune_copies()


def prune_copies() -> None:
    """Drop the copies that were used longest ago, until the rest fit the cache's size."""
    copies = []
    for path in settings.FILES_ROOT.rglob("*"):
        with suppress(FileNotFoundError):
            if path.is_file():
                facts = path.stat()
                copies.append((facts.st_mtime, facts.st_size, path))
    excess = sum(size for _, size, _ in copies) - settings.CACHE_BYTES
    for used_at, size, path in sorted(copies):
        if excess <= 0 or time.time() - used_at < _SPARED_SECONDS:
            break
        path.unlink(missing_ok=True)
        excess -= size


def pages(folder: str) -> Any:
    """S3's answers, a page at a time, to what the folder itself holds."""
    storage = _storage(settings.FILES_URL)
    lister = storage.connection.meta.client.get_paginator("list_objects_v2")
    prefix = f"{storage.location}/{folder}/".lstrip("/")
    return lister.paginate(Bucket=storage.bucket_name, Prefix=prefix, Delimiter="/")
