"""Channels to other roles: balanced over replicas, with a deadline on every call, and retried.

Generated stubs take them as any other channel. Their calls raise domain errors, never gRPC's. A call that
streams its replies is an async generator, and one that streams its requests takes an async iterable.
"""

import asyncio
import functools
import operator
import random
import time
from collections.abc import AsyncGenerator, AsyncIterable, AsyncIterator, Callable
from contextlib import AbstractAsyncContextManager, aclosing
from typing import Any, TypeVar, cast

import grpc
import structlog
from prometheus_client import Counter

from consortia.runtime.clients.transport import Transport
from consortia.runtime.context import actor_header, current_context
from consortia.runtime.errors import Busy, Unavailable
from consortia.runtime.settings import RoleName, RuntimeSettings
from consortia.runtime.status import from_rpc_error

T = TypeVar("T")

log = structlog.get_logger()

RETRIES = Counter("consortia_grpc_retries_total", "gRPC calls tried again.", ["peer", "cause"])
_FIRST_PAUSE, _LONGEST_PAUSE = 0.005, 0.25


class Peers:
    """A role's gRPC channels to the others, each opened when first needed.

    A call to a full or unreachable role is retried until its timeout has passed, or for `retry_seconds` if
    that is shorter. Each attempt has the whole timeout, so that waiting for a free replica does not cut a
    search short. A unary call with `wait_for_ready=False` is tried only once.
    """

    def __init__(self, settings: RuntimeSettings, retry_seconds: float = float("inf")) -> None:
        self._settings = settings
        self._retry_seconds = retry_seconds
        self._channels: dict[RoleName, _Channel] = {}

    def channel(self, role: RoleName) -> grpc.aio.Channel:
        """The channel to give a generated stub. It balances calls over the role's replicas."""
        return cast(grpc.aio.Channel, self._open(role))

    def is_reachable(self, role: RoleName) -> bool:
        """Whether a replica is connected and reports SERVING."""
        return self._open(role).transport().state() is grpc.ChannelConnectivity.READY

    async def close(self) -> None:
        """Close every channel, which cancels the calls still running."""
        for channel in self._channels.values():
            await channel.close()

    def _open(self, role: RoleName) -> "_Channel":
        if role not in self._channels:
            self._channels[role] = _Channel(role, self._settings, self._retry_seconds)
        return self._channels[role]


def streaming(call: AsyncIterable[T]) -> AbstractAsyncContextManager[AsyncIterator[T]]:
    """The replies of a streaming call, which is cancelled when the block is left."""
    return aclosing(cast(AsyncGenerator[T, None], call))


class _Channel:
    def __init__(self, role: RoleName, settings: RuntimeSettings, retry_seconds: float) -> None:
        self._role, self._settings = role, settings
        self._transport, self._retired = Transport(role, settings), set[Transport]()
        self._retry_seconds = retry_seconds
        self._default_timeout = settings.call_timeout
        self._credentials = [("authorization", f"Bearer {token}") for token in settings.tokens[:1]]
        # Generated stubs call these once for each of their methods.
        self.unary_unary = self._adapt("unary_unary", self._call)
        self.unary_stream = self._adapt("unary_stream", self._stream)
        self.stream_stream = self._adapt("stream_stream", self._stream_both_ways)
        for cause in (Busy, Unavailable):
            RETRIES.labels(role, cause.__name__.lower())

    def transport(self) -> Transport:
        """The connections for the next call. Those that they replace stay open for their running calls."""
        if self._transport.is_outdated():
            self._retired.add(self._transport)
            self._transport = Transport(self._role, self._settings)
        for unused in [old for old in self._retired if not old.calls]:
            self._retired.remove(unused)
            unused.close_soon()
        return self._transport

    async def close(self) -> None:
        for transport in (self._transport, *self._retired):
            await transport.plain.close()

    @staticmethod
    def _adapt(kind: str, wrapper: Callable[..., Any]) -> Callable[..., Any]:
        def adapted(*args: Any, **kwargs: Any) -> Callable[..., Any]:
            return functools.partial(wrapper, operator.methodcaller(kind, *args, **kwargs))

        return functools.cache(adapted)

    async def _call(
        self,
        method: Any,
        request: Any,
        *,
        timeout: float | None = None,  # noqa: ASYNC109
        wait_for_ready: bool = True,
    ) -> Any:
        attempts = self._attempts(timeout)
        while True:
            try:
                with self.transport().using(method) as call:
                    return await call(request, timeout=attempts.timeout, metadata=self._metadata())
            except grpc.aio.AioRpcError as error:
                if not wait_for_ready:
                    raise from_rpc_error(error, self._role) from None
                await attempts.pause_or_raise(error)

    async def _stream(
        self,
        method: Any,
        request: Any,
        *,
        timeout: float | None = None,  # noqa: ASYNC109
    ) -> AsyncGenerator[Any, None]:
        attempts, answered = self._attempts(timeout), False
        while True:
            with self.transport().using(method) as start:
                call = start(request, timeout=attempts.timeout, metadata=self._metadata())
                try:
                    async for reply in call:
                        answered = True
                        yield reply
                    return
                except grpc.aio.AioRpcError as error:
                    if answered:
                        raise from_rpc_error(error, self._role) from None
                    await attempts.pause_or_raise(error)
                finally:
                    call.cancel()

    async def _stream_both_ways(
        self, method: Any, requests: AsyncIterable[Any], **options: Any
    ) -> AsyncGenerator[Any, None]:
        async with (
            aclosing(_Replay(requests)) as replay,
            aclosing(self._stream(method, replay, **options)) as replies,
        ):
            async for reply in replies:
                yield reply

    def _attempts(self, timeout: float | None) -> "_Attempts":
        return _Attempts(
            self._role, self._default_timeout if timeout is None else timeout, self._retry_seconds
        )

    def _metadata(self) -> tuple[tuple[str, str], ...]:
        return (*self._credentials, *current_context().items(), *actor_header().items())


class _Attempts:
    def __init__(self, role: RoleName, timeout: float, retry_seconds: float) -> None:
        self.timeout = timeout
        self._role = role
        self._give_up_at = time.monotonic() + min(timeout, retry_seconds)
        self._pause = _FIRST_PAUSE

    async def pause_or_raise(self, failure: grpc.aio.AioRpcError) -> None:
        error = from_rpc_error(failure, self._role)
        if not isinstance(error, Busy | Unavailable):
            raise error from None
        if time.monotonic() + self._pause > self._give_up_at:
            log.warning("gave up calling", peer=self._role, cause=failure.details())
            raise error from None
        RETRIES.labels(self._role, "busy" if isinstance(error, Busy) else "unavailable").inc()
        await asyncio.sleep(self._pause * random.uniform(0.5, 1))
        self._pause = min(2 * self._pause, _LONGEST_PAUSE)


class _Replay:
    """A stream of requests that every attempt can read from its start."""

    def __init__(self, requests: AsyncIterable[Any]) -> None:
        self._source = aiter(requests)
        self._reads: list[asyncio.Future[Any]] = []

    async def __aiter__(self) -> AsyncIterator[Any]:
        position = 0
        while True:
            if position == len(self._reads):
                self._reads.append(asyncio.ensure_future(anext(self._source, None)))
            # Not awaited: a failed attempt cancels its reader, and the next still needs the request.
            await asyncio.wait([read := self._reads[position]])
            if read.cancelled() or (request := read.result()) is None:
                return
            yield request
            position += 1

    async def aclose(self) -> None:
        for read in self._reads:
            read.cancel()
