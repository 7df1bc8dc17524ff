"""The clients of `overload`, each from a loopback address of its own, in a process of their own."""

import http.client
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

SLOW_READERS, STALLED_UPLOADS, EXPORTS = 100, 50, 16
SLOW_SECONDS = 90
"""For so long the readers take 20 kB a second. Then they read on as fast as they can."""


class Fetched(NamedTuple):
    size: int
    refusals: int


def run_crowd(port: int, csv: str, workbook: str) -> tuple[list[Fetched], list[Fetched]]:
    slow_until = time.monotonic() + SLOW_SECONDS
    stalled = [_stalled_upload(port, number) for number in range(STALLED_UPLOADS)]
    with ThreadPoolExecutor(SLOW_READERS + EXPORTS) as clients:
        exports = [
            clients.submit(_fetch, port, f"127.0.2.{n + 1}", workbook, 0) for n in range(EXPORTS)
        ]
        readers = [
            clients.submit(_fetch, port, f"127.0.1.{n + 1}", csv, slow_until)
            for n in range(SLOW_READERS)
        ]
        while not all(each.done() for each in (*readers, *exports)):
            time.sleep(5)
            for upload in stalled:  # A byte now and then, so that none is dropped.
                upload.sendall(b"x")
    for upload in stalled:
        upload.close()
    return [each.result() for each in readers], [each.result() for each in exports]


def _stalled_upload(port: int, number: int) -> socket.socket:
    upload = socket.create_connection(("127.0.0.1", port), None, (f"127.0.3.{number + 1}", 0))
    upload.sendall(
        b"POST /api/public-reports/token HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99999\r\n"
        b"Content-Type: application/x-www-form-urlencoded\r\n\r\n"
    )
    return upload


def _fetch(port: int, source: str, path: str, slow_until: float) -> Fetched:
    refusals = 0
    while True:
        connection = http.client.HTTPConnection("127.0.0.1", port, source_address=(source, 0))
        connection.request("GET", path)
        answer = connection.getresponse()
        if answer.status not in (429, 503):
            break
        refusals += 1
        connection.close()
        time.sleep(int(answer.headers["Retry-After"]))
    assert answer.status == 200, answer.status
    size = 0
    while time.monotonic() < slow_until:
        size += len(answer.read(20_000))
        time.sleep(1)
    while piece := answer.read(1 << 20):
        size += len(piece)
    connection.close()
    return Fetched(size, refusals)
