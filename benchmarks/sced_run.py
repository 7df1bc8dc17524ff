"""One SCED run of 19,187 buses and 1,000 SOG meters, sent file by file to a running portal."""

import io
import statistics
import time
import zipfile
from functools import partial
from pathlib import Path

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
from django.utils import timezone

from benchmarks.measuring import ercot_size_portal, service_peak_mb, show
from portal.demo.files import as_csv, by_moment
from portal.demo.upstream import sced
from tests.system.portal import Portal

_RUNS = 12
_REPORTS = {"lmp-by-bus", "lmp-by-point", "price-adders-by-run", "sog-lmp"}


def run(folder: Path) -> None:
    portal, market = ercot_size_portal(folder)
    key = portal.key("feeder", "--role", "feeds")
    delays, bare, cursor = [], [], 0
    with portal.running():
        time.sleep(5)  # The workers finish starting after the web server does.
        for _ in range(_RUNS):
            now = timezone.now().replace(microsecond=0)
            frames = [by_moment([now], partial(make, market)) for make in sced.FILES.values()]
            # The largest file last: the hardest order, since the clock starts with that file.
            *others, last = sorted(map(as_csv, frames), key=len)
            for content in others:
                portal.send(content, key).raise_for_status()
            began = time.perf_counter()
            portal.send(last, key).raise_for_status()
            cursor = _download_all(portal, cursor)
            delays.append(time.perf_counter() - began)
            bare.append(_bare_seconds([*others, last], folder))
            time.sleep(2)
        memory = service_peak_mb(portal, "real-time")
    show(
        "last file sent to all four postings downloaded, median", statistics.median(delays), "s", 1
    )
    show(f"the same, slowest of {_RUNS} runs", max(delays), "s", 1)
    ratio = statistics.median(delays) / statistics.median(bare)
    show("bare parsing, Parquet and zip of its files", statistics.median(bare) * 1000, "ms")
    show("  our median against that", ratio, "times", 4)
    show("real-time worker's peak memory", memory, "MB", 500)


def _bare_seconds(contents: list[bytes], folder: Path) -> float:
    began = time.perf_counter()
    for content in contents:
        rows = pyarrow.csv.read_csv(pa.BufferReader(content))
        pq.write_table(rows, folder / "bare.parquet", compression="zstd")
        text = io.BytesIO()
        pyarrow.csv.write_csv(rows, text)
        with zipfile.ZipFile(folder / "bare.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("bare.csv", text.getvalue())
    return time.perf_counter() - began


def _download_all(portal: Portal, cursor: int) -> int:
    wanted = set(_REPORTS)
    while wanted:
        page = portal.get("/api/v1/postings/", after=cursor, report=",".join(_REPORTS)).json()
        for posting in page["results"]:
            portal.get(f"/api/v1/postings/{posting['id']}/download/").raise_for_status()
            wanted.discard(posting["report"])
        cursor = page["cursor"]
        if not page["results"]:
            time.sleep(0.02)
    return cursor
