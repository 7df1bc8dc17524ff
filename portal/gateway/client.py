"""One request's connection. Everything here waits on the event loop, and holds no thread."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import IO, Any

from django.http import HttpResponseBase

from portal.gateway.lanes import Refused

PIECE_BYTES = 1 << 18
_STALLED_SECONDS = 120

Message = dict[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]


class Left(Exception):
    """The client has gone, so there is nobody to answer."""


class Client:
    def __init__(self, receive: Receive, send: Send) -> None:
        self._receive, self._send = receive, send
        self.gone: asyncio.Future[None] = asyncio.get_running_loop().create_future()

    async def read_body(self, body: IO[bytes], most: int) -> bool:
        """Whether it was no larger than `most`. The rest of a larger one is left unread."""
        more = True
        while more and body.tell() <= most:
            try:
                async with asyncio.timeout(_STALLED_SECONDS):
                    message = await self._receive()
            except TimeoutError:
                raise Refused(408, "The request's body stopped coming.") from None
            if message["type"] == "http.disconnect":
                raise Left
            body.write(message.get("body", b""))
            more = message.get("more_body", False)
        return body.tell() <= most

    def watch(self) -> None:
        """From now on, `gone` is done once the client has left."""

        async def listen() -> None:
            while (await self._receive())["type"] != "http.disconnect":
                pass

        self.gone = asyncio.create_task(listen())

    async def send_head(self, response: HttpResponseBase) -> None:
        cookies = [("Set-Cookie", each.OutputString()) for each in response.cookies.values()]
        headers = [(k.encode(), v.encode("latin-1")) for k, v in (*response.items(), *cookies)]
        status = response.status_code
        await self._send({"type": "http.response.start", "status": status, "headers": headers})

    async def send_part(self, content: bytes) -> None:
        """Waits while the client is behind, so that memory stays bounded."""
        for start in range(0, len(content), PIECE_BYTES):
            piece = content[start : start + PIECE_BYTES]
            async with asyncio.timeout(_STALLED_SECONDS):
                await self._send({"type": "http.response.body", "body": piece, "more_body": True})

    async def send_last(self, content: bytes = b"") -> None:
        """Without this the transfer breaks off, so a fault never leaves a file that looks whole."""
        await self._send({"type": "http.response.body", "body": content})
