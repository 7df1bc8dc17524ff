"""What one folder of the stored files holds, on disk or in the bucket."""

import os
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime

from django.conf import settings

from settlement.tables import bucket


def folders(folder: str) -> Iterator[str]:
    if bucket.in_use():
        for page in bucket.pages(folder):
            yield from (each["Prefix"].split("/")[-2] for each in page.get("CommonPrefixes", ()))
    else:
        yield from (each.name for each in _entries(folder) if each.is_dir(follow_symlinks=False))


def files(folder: str) -> Iterator[tuple[str, datetime]]:
    """Each file's name within the folder, and when it was written."""
    if bucket.in_use():
        for page in bucket.pages(folder):
            for each in page.get("Contents", ()):
                yield each["Key"].rpartition("/")[2], each["LastModified"]
        return
    for entry in _entries(folder):
        with suppress(FileNotFoundError):
            if entry.is_file(follow_symlinks=False):
                yield entry.name, datetime.fromtimestamp(entry.stat().st_mtime, UTC)


def _entries(folder: str) -> Iterator[os.DirEntry[str]]:
    with suppress(FileNotFoundError), os.scandir(settings.FILES_ROOT / folder) as entries:
        yield from entries
