"""A bucket fails as a disk does, against moto's S3 server and one that never answers."""

import socket

import pytest

from settlement.tables import bucket as stored
from settlement.tables import files
from tests.system.test_many_hosts import bucket  # noqa: F401


@pytest.fixture(autouse=True)
def _in_a_bucket(bucket, settings, monkeypatch):  # noqa: F811
    settings.FILES_URL = bucket
    monkeypatch.setattr(stored, "_resting_until", 0)
    yield
    stored._storage.cache_clear()


def test_an_absent_file_is_told_from_an_absent_bucket(settings):
    files.write("a/kept", b"rows")
    with files.open_original("a/kept") as file:
        assert file.read() == b"rows"
    files.delete("a/kept")
    with pytest.raises(FileNotFoundError, match="s3://gridpost/portal/a/kept"):
        files.open_original("a/kept")
    settings.FILES_URL = "s3://mistyped"
    for use in (lambda: files.open_original("a/kept"), lambda: files.write("a/new", b"")):
        with pytest.raises(OSError, match="NoSuchBucket") as failure:
            use()
        assert failure.type is OSError


def test_a_silent_bucket_is_tried_twice_and_then_left_alone(monkeypatch):
    monkeypatch.setattr(stored, "_READ_SECONDS", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        monkeypatch.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{silent.getsockname()[1]}")
        with pytest.raises(OSError, match="does not answer"):
            files.local_path("a/kept")
        for use in (lambda: files.write("a/new", b"rows"), lambda: files.delete("a/kept")):
            with pytest.raises(OSError, match="a moment ago"):
                use()
        silent.setblocking(False)
        for _ in range(2):
            silent.accept()[0].close()
        with pytest.raises(BlockingIOError):
            silent.accept()
