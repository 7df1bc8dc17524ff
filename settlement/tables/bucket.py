"""S3-compatible storage for many hosts. Files never change, so a host's copies never go stale."""

import errno
import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, BinaryIO
from urllib.parse import urlsplit

from django.conf import settings

# Longer than any query that has been given a copy's path.
_SPARED_SECONDS = 6 * 3600
_PRUNE_EVERY_SECONDS = 600
# The real-time worker waits on these. They bound a silence, not a transfer.
_CONNECT_SECONDS, _READ_SECONDS, _TRIES = 3, 10, 2
_REST_SECONDS = 10

_resting_until = 0.0


def in_use() -> bool:
    return bool(settings.FILES_URL)


@cache
def _storage(url: str) -> Any:
    # Loading boto3 costs time and memory.
    from boto3.s3.transfer import TransferConfig
    from botocore.config import Config
    from storages.backends.s3 import S3Storage

    place = urlsplit(url)
    return S3Storage(
        bucket_name=place.netloc,
        location=place.path.strip("/"),
        max_memory_size=2**23,
        client_config=Config(
            connect_timeout=_CONNECT_SECONDS,
            read_timeout=_READ_SECONDS,
            retries={"mode": "standard", "total_max_attempts": _TRIES},
        ),
        transfer_config=TransferConfig(num_download_attempts=_TRIES),
    )


@contextmanager
def _asking(name: str) -> Iterator[Any]:
    """The storage, failing as a disk would: with an OSError.

    After a silence it is left alone for a while, or each file of a batch would wait in its turn.
    """
    from boto3.exceptions import Boto3Error
    from botocore import exceptions as boto
    from s3transfer.exceptions import RetriesExceededError, S3DownloadFailedError

    global _resting_until
    place = f"{settings.FILES_URL.rstrip('/')}/{name}"
    if time.monotonic() < _resting_until:
        raise OSError(f"{place}: the bucket did not answer a moment ago")
    try:
        yield _storage(settings.FILES_URL)
    except (boto.ConnectionError, boto.HTTPClientError, RetriesExceededError) as error:
        _resting_until = time.monotonic() + _REST_SECONDS
        raise OSError(f"{place}: the bucket does not answer: {error}") from error
    except (boto.BotoCoreError, boto.ClientError, Boto3Error, S3DownloadFailedError) as error:
        code = error.response["Error"].get("Code") if isinstance(error, boto.ClientError) else ""
        if code in ("404", "NoSuchKey"):
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), place) from error
        raise OSError(f"{place}: {error}") from error


def put(name: str, path: Path) -> None:
    with path.open("rb") as file, _asking(name) as storage:
        storage.save(name, file)
    _prune_now_and_then()


def open_file(name: str) -> BinaryIO:
    with _asking(name) as storage:
        try:
            file = storage.open(name)
        except FileNotFoundError:
            # That answer is the same for a mistyped bucket, where nothing has been lost.
            key = f"{storage.location}/{name}".lstrip("/")
            storage.bucket.Object(key).get()["Body"].close()
            raise
        file.seek(0)  # This downloads it, so that no later read can fail in boto3's way.
        return file


def delete(name: str) -> None:
    with _asking(name) as storage:
        storage.delete(name)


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


def pages(folder: str) -> Iterator[Any]:
    """S3's answers, a page at a time, to what the folder itself holds."""
    with _asking(folder) as storage:
        lister = storage.connection.meta.client.get_paginator("list_objects_v2")
        prefix = f"{storage.location}/{folder}/".lstrip("/")
        yield from lister.paginate(Bucket=storage.bucket_name, Prefix=prefix, Delimiter="/")
