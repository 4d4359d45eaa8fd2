"""The limits on a body's size and on all large bodies in hand, whether announced or sent in chunks."""

import asyncio
from collections import Counter
from collections.abc import Callable
from contextlib import suppress

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from consortia.model.common.limits import Limits

_LINGER_SECONDS = 10
_SILENCE_SECONDS = 60
_UNCOUNTED_BYTES = 256 * 2**10
_BODIES_IN_HAND = 4
"""How many of the largest size a gateway holds at once. One tenant may have half of that."""

LARGE_BODIES = frozenset(
    {
        *("add_network", "replace_network", "start_selection", "add_cases", "rank_table"),
        *("import_network", "import_version", "import_projects", "rank_files", "report_on_files"),
    }
)
"""The routes that `body_bytes` applies to. All others have `message_bytes`."""


class BodyLimit:
    """ASGI middleware that answers 413 to a body over its limit, 503 without room, and 408 to a stall."""

    def __init__(self, app: ASGIApp, limits: Limits) -> None:
        self._app, self._limits = app, limits
        self._in_hand: Counter[str] = Counter()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = Headers(scope=scope)
        announced = int(headers.get("content-length", 0))
        if not announced and "transfer-encoding" not in headers:
            await self._app(scope, receive, send)
            return
        tenant, held = "", 0

        def admit(size: int) -> None:
            """By the time a body is read, the scope has its route and its tenant."""
            nonlocal tenant, held
            self._check_size(getattr(scope.get("route"), "name", ""), size)
            if size > max(held, _UNCOUNTED_BYTES):
                tenant = scope["access"].tenant if "access" in scope else ""
                self._reserve(tenant, size - held)
                held = size

        upload = _Upload(receive, send, announced, admit)
        try:
            await self._app(scope, upload.receive, upload.send)
        finally:
            self._in_hand -= Counter({tenant: held})

    def _check_size(self, route: str, size: int) -> None:
        name, limit = "body_bytes", self._limits.body_bytes
        if route not in LARGE_BODIES and self._limits.message_bytes < limit:
            name, limit = "message_bytes", self._limits.message_bytes
        if size > limit:
            shown = f"{limit // 2**20} MiB" if limit % 2**20 == 0 else f"{limit:,} bytes"
            raise HTTPException(413, f"The body is over the limit of {shown} ({name}).")

    def _reserve(self, tenant: str, size: int) -> None:
        room = _BODIES_IN_HAND * self._limits.body_bytes
        if self._in_hand.total() + size > room or self._in_hand[tenant] + size > room // 2:
            raise HTTPException(503, "Too many large bodies are in hand.", {"Retry-After": "2"})
        self._in_hand[tenant] += size


class _Upload:
    def __init__(self, receive: Receive, send: Send, announced: int, admit: Callable[[int], None]) -> None:
        self._receive, self._send = receive, send
        self._announced, self._admit = announced, admit
        self._received = 0
        self._unread = True

    async def receive(self) -> Message:
        # HTTPException, because FastAPI turns any other error in reading a form into a 400.
        if not self._unread:
            return await self._receive()
        self._admit(self._announced)
        try:
            async with asyncio.timeout(_SILENCE_SECONDS):
                message = await self._next()
        except TimeoutError:
            raise HTTPException(408, f"No more of the body came for {_SILENCE_SECONDS} seconds.") from None
        self._admit(self._received)
        return message

    async def send(self, message: Message) -> None:
        """Answer at once, but where the client is still sending, let it finish before hanging up.

        Many clients read nothing until they have sent everything, and would see a reset and no answer.
        """
        if not self._unread or message.get("more_body"):
            await self._send(message)
        elif message["type"] == "http.response.start":
            MutableHeaders(scope=message)["connection"] = "close"
            await self._send(message)
        else:
            await self._send({**message, "more_body": True})
            with suppress(TimeoutError):
                async with asyncio.timeout(_LINGER_SECONDS):
                    while self._unread:
                        await self._next()
            await self._send({"type": "http.response.body"})

    async def _next(self) -> Message:
        message = await self._receive()
        self._received += len(message.get("body", b""))
        self._unread = message.get("more_body", False)
        return message
