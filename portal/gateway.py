"""Runs views on a few threads, as WSGI does, and waits for clients on the event loop.

Under WSGI every open stream and slow download would take a thread. Django's own ASGI handler reads
a download whole before it sends any, and opens a database connection for each request.
"""

import asyncio
import io
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import aclosing
from typing import Any

from django.core import signals
from django.core.handlers.asgi import ASGIRequest
from django.core.handlers.base import BaseHandler
from django.http import HttpResponse, HttpResponseBadRequest, HttpResponseBase

from portal.api.events import EventStream

_VIEW_THREADS, _DOWNLOAD_THREADS = 16, 8
_PIECE_BYTES = 1 << 18
_STALLED_SECONDS = 120

Message = dict[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]


class _Client(io.RawIOBase):
    """One request's connection. A thread reads the body from it, only as far as a view asks."""

    def __init__(self, receive: Receive, send: Send) -> None:
        self._receive, self._send, self._loop = receive, send, asyncio.get_running_loop()
        self._arrived: asyncio.Queue[Message] = asyncio.Queue(maxsize=3)
        self._unread, self._more = memoryview(b""), True
        self.gone = asyncio.create_task(self._listen())

    async def _listen(self) -> None:
        message = {"type": ""}
        while message["type"] != "http.disconnect":
            await self._arrived.put(message := await self._receive())

    async def send_head(self, response: HttpResponseBase) -> None:
        cookies = [("Set-Cookie", each.OutputString()) for each in response.cookies.values()]
        headers = [(k.encode(), v.encode("latin-1")) for k, v in (*response.items(), *cookies)]
        status = response.status_code
        await self._send({"type": "http.response.start", "status": status, "headers": headers})

    async def send_part(self, content: bytes) -> None:
        """Waits while the client is behind, so that memory stays bounded."""
        for start in range(0, len(content), _PIECE_BYTES):
            piece = content[start : start + _PIECE_BYTES]
            async with asyncio.timeout(_STALLED_SECONDS):
                await self._send({"type": "http.response.body", "body": piece, "more_body": True})

    async def send_last(self, content: bytes = b"") -> None:
        """Without this the transfer breaks off, so a fault never leaves a file that looks whole."""
        await self._send({"type": "http.response.body", "body": content})

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while self._more and not self._unread:
            coming = asyncio.wait_for(self._arrived.get(), _STALLED_SECONDS)
            message = asyncio.run_coroutine_threadsafe(coming, self._loop).result()
            self._unread = memoryview(message.get("body", b""))
            self._more = message.get("more_body", False)
            if message["type"] == "http.disconnect":
                raise ConnectionResetError("the client left before it had sent its request")
        size = min(len(buffer), len(self._unread))
        buffer[:size], self._unread = self._unread[:size], self._unread[size:]
        return size


class Gateway(BaseHandler):
    def __init__(self) -> None:
        self.load_middleware()
        self._views = ThreadPoolExecutor(_VIEW_THREADS, "views")
        self._downloads = ThreadPoolExecutor(_DOWNLOAD_THREADS, "downloads")

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            raise ValueError(f"Gridpost does not speak {scope['type']}")
        loop, client = asyncio.get_running_loop(), _Client(receive, send)
        try:
            response = await loop.run_in_executor(self._views, self._respond, scope, client)
            await client.send_head(response)
            if scope["method"] == "HEAD":
                await client.send_last()
            elif isinstance(response, HttpResponse):
                await client.send_last(response.content)
            elif isinstance(response, EventStream):
                await _follow(response, client)
            else:
                await self._download(response, client)
        finally:
            client.gone.cancel()

    def _respond(self, scope: Message, client: _Client) -> HttpResponseBase:
        signals.request_started.send(sender=type(self), scope=scope)
        try:
            request = ASGIRequest(scope, io.BufferedReader(client))
        except UnicodeDecodeError:
            response: HttpResponseBase = HttpResponseBadRequest("The URL is not UTF-8.")
        else:
            response = self.get_response(request)
        if scope["method"] == "HEAD" or isinstance(response, HttpResponse | EventStream):
            response.close()
        return response

    async def _download(self, response: Any, client: _Client) -> None:
        """Any thread may make the next chunk, so its maker must hold no database cursor."""
        run, chunks = asyncio.get_running_loop().run_in_executor, iter(response)
        try:
            while not client.gone.done():
                if (chunk := await run(self._downloads, next, chunks, None)) is None:
                    await client.send_last()
                    return
                await client.send_part(chunk)
        finally:
            await run(self._downloads, response.close)


async def _follow(stream: EventStream, client: _Client) -> None:
    async def relay() -> None:
        async with aclosing(stream.live()) as events:
            async for content in events:
                await client.send_part(content)
        await client.send_last()

    relaying = asyncio.create_task(relay())
    try:
        done, _ = await asyncio.wait([relaying, client.gone], return_when=asyncio.FIRST_COMPLETED)
        done.pop().result()
    finally:
        relaying.cancel()
