"""Runs each request on one of a few threads, as WSGI does, but event streams on the event loop.

Under WSGI every open stream would take a thread. Django's own ASGI handler reads a download whole
before it sends any, and starts a thread and a database connection for each request.
"""

import asyncio
import io
import threading
from collections.abc import AsyncGenerator, Awaitable, Callable, Coroutine
from concurrent.futures import ThreadPoolExecutor
from contextlib import aclosing, closing
from typing import Any

from django.core import signals
from django.core.handlers.asgi import ASGIRequest
from django.core.handlers.base import BaseHandler
from django.http import HttpResponse, HttpResponseBadRequest, HttpResponseBase

from portal.api.events import EventStream

_THREADS = 16

Message = dict[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]


class _Exchange(io.RawIOBase):
    """One request's connection. A thread reads the body from it, only as far as a view asks."""

    def __init__(self, receive: Receive, send: Send) -> None:
        self.gone = threading.Event()
        self._receive, self._send, self._loop = receive, send, asyncio.get_running_loop()
        self._arrived: asyncio.Queue[Message] = asyncio.Queue(maxsize=2)
        self._unread, self._more = memoryview(b""), True

    async def listen(self) -> None:
        """Returns when the client has gone."""
        while not self.gone.is_set():
            message = await self._receive()
            if message["type"] == "http.disconnect":
                self.gone.set()
            await self._arrived.put(message)

    async def send(self, *messages: Message) -> None:
        for message in messages:
            await self._send(message)

    def wait_for(self, step: Coroutine[Any, Any, Any]) -> Any:
        return asyncio.run_coroutine_threadsafe(step, self._loop).result()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while self._more and not self._unread:
            message = self.wait_for(self._arrived.get())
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
        self._threads = ThreadPoolExecutor(_THREADS, "web")

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            raise ValueError(f"Gridpost does not speak {scope['type']}")
        loop, exchange = asyncio.get_running_loop(), _Exchange(receive, send)
        tasks = [asyncio.create_task(exchange.listen())]
        try:
            rest = await loop.run_in_executor(self._threads, self._respond, scope, exchange)
            if isinstance(rest, list):
                await exchange.send(*rest)
            else:
                tasks.append(asyncio.create_task(_relay(rest, exchange)))
                done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
                done.pop().result()
        finally:
            for task in tasks:
                task.cancel()

    def _respond(
        self, scope: Message, exchange: _Exchange
    ) -> list[Message] | AsyncGenerator[bytes, None]:
        """Gives what is left to send, which needs no thread."""
        signals.request_started.send(sender=type(self), scope=scope)
        try:
            request = ASGIRequest(scope, io.BufferedReader(exchange))
        except UnicodeDecodeError:
            response: HttpResponseBase = HttpResponseBadRequest("The URL is not UTF-8.")
        else:
            response = self.get_response(request)
        with closing(response):
            if scope["method"] == "HEAD":
                return [_head(response), _body(b"")]
            if isinstance(response, HttpResponse):
                return [_head(response), _body(response.content)]
            exchange.wait_for(exchange.send(_head(response)))
            if isinstance(response, EventStream):
                return response.live()
            for chunk in response:
                # Waits while the client is behind, so that memory stays bounded.
                exchange.wait_for(exchange.send(_body(chunk, more=True)))
                if exchange.gone.is_set():
                    break
        return [_body(b"")]


async def _relay(chunks: AsyncGenerator[bytes, None], exchange: _Exchange) -> None:
    async with aclosing(chunks):
        async for chunk in chunks:
            await exchange.send(_body(chunk, more=True))
    await exchange.send(_body(b""))


def _head(response: HttpResponseBase) -> Message:
    cookies = [("Set-Cookie", each.OutputString()) for each in response.cookies.values()]
    headers = [(k.encode(), v.encode("latin-1")) for k, v in (*response.items(), *cookies)]
    return {"type": "http.response.start", "status": response.status_code, "headers": headers}


def _body(content: bytes, more: bool = False) -> Message:
    return {"type": "http.response.body", "body": content, "more_body": more}
