"""Runs in the clients' own environment, which has no Django. Makes calls, and prints the answers.

Standard input has the portal's address, an API key and the calls, as JSON.
"""

import asyncio
import json
import logging
import sys
import urllib.request
from datetime import UTC, datetime
from decimal import Decimal
from urllib.parse import urlsplit

PAGE_SIZE = 10
USER = "reader"
LOOP = asyncio.Runner()  # One for all calls: tinyercot keeps its connections.


class LeftLoopback(BaseException):
    """Not an Exception, so that no client's retry or fallback can swallow it."""


def guard(port):
    """An audit hook that stops any look-up or connection but to the portal, before it is made."""

    def hook(event, arguments):
        if event in ("socket.connect", "socket.sendto", "socket.sendmsg"):
            target = tuple(arguments[1] or ())[:2]
        elif event in ("socket.getaddrinfo", "socket.gethostbyname", "socket.gethostbyaddr"):
            target = arguments[:2]
        else:
            return
        if target not in (("127.0.0.1", port), (b"127.0.0.1", port)):
            raise LeftLoopback(f"{event} {target}")

    return hook


def plain(value):
    """A moment with a zone becomes UTC."""
    if isinstance(value, datetime) and value.tzinfo:
        return value.astimezone(UTC).isoformat()
    if isinstance(value, Decimal):
        return float(value)
    return value.isoformat() if hasattr(value, "isoformat") else str(value)


def gridstatus_rows(client, call):
    frame = getattr(client, call["method"])(**call["arguments"])
    frame = frame[call["part"]] if call["part"] else frame
    frame = frame[call["columns"]].astype(object)
    return frame.where(frame.notna(), None).to_numpy().tolist()


def tinyercot_rows(module, call):
    product, name = call["method"].split(".")
    rows = getattr(getattr(module, product), name)(**call["arguments"], size=PAGE_SIZE)

    async def gathered():
        return [row async for row in rows]

    rows = LOOP.run(gathered()) if name.endswith("_async") else rows
    return [list(row.model_dump().values()) for row in rows]


def main(url, key, calls):
    sys.addaudithook(guard(urlsplit(url).port))
    urllib.request.urlretrieve(f"{url}/gridpost_ercot.py", "gridpost_ercot.py")
    sys.path.insert(0, "")
    import gridpost_ercot

    gridpost_ercot.point_at(url, USER, key)

    import gridstatus
    import time_machine
    import tinyercot
    from gridstatus.ercot_api import ercot_api

    logging.disable()
    # So that a small day takes several pages, and several bulk downloads.
    ercot_api.DEFAULT_PAGE_SIZE = ercot_api.DEFAULT_HISTORICAL_SIZE = PAGE_SIZE
    answers = []
    for call in calls:
        with time_machine.travel(datetime.fromisoformat(call["now"])):
            try:
                if call["client"] == "tinyercot":
                    rows = tinyercot_rows(tinyercot, call)
                elif call["client"] == "Ercot":
                    rows = gridstatus_rows(gridstatus.Ercot(), call)
                else:
                    client = ercot_api.ErcotAPI(USER, key, "unused", batch_size=2 * PAGE_SIZE)
                    rows = gridstatus_rows(client, call)
                answers.append({"rows": rows})
            except Exception as error:
                answers.append({"error": f"{type(error).__name__}: {error}"})
    print(json.dumps(answers, default=plain))


if __name__ == "__main__":
    main(**json.load(sys.stdin))
