"""What surrounds every gRPC method: the token, readiness, the request id, errors, metrics and logs."""

import asyncio
import functools
import hmac
import time
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import aclosing, asynccontextmanager
from typing import Any

import grpc
import structlog
from prometheus_client import Counter, Gauge, Histogram

from consortia.model.common.faults import InvalidInput
from consortia.runtime import tracing
from consortia.runtime.context import acting, continued
from consortia.runtime.errors import DomainError, Internal, Unavailable
from consortia.runtime.metrics import DURATION_BUCKETS
from consortia.runtime.status import DETAILS_KEY, to_status

log = structlog.get_logger()

_LABELS = ["grpc_service", "grpc_method"]
CALLS = Counter("consortia_grpc_requests_total", "gRPC calls answered.", [*_LABELS, "code"])
DURATION = Histogram(
    "consortia_grpc_request_duration_seconds",
    "Time to answer a gRPC call.",
    _LABELS,
    buckets=DURATION_BUCKETS,
)
IN_FLIGHT = Gauge("consortia_grpc_requests_in_flight", "gRPC calls being answered.", _LABELS)
_WATCHED_CODES = (
    "OK",
    "INTERNAL",
    "UNAVAILABLE",
    "RESOURCE_EXHAUSTED",
    "DEADLINE_EXCEEDED",
    "UNAUTHENTICATED",
)

Context = grpc.aio.ServicerContext[Any, Any]


class GuardedMethod:
    """A server interceptor for one method: checks the token and readiness, maps errors, and logs the call."""

    def __init__(self, service: str, name: str, tokens: list[str], is_warm: Callable[[], bool]) -> None:
        self._labels = (service.rpartition(".")[2], name)
        self._name = "/".join(self._labels)
        self._accepted = [f"Bearer {token}".encode() for token in tokens]
        self._is_warm = is_warm
        self._duration = DURATION.labels(*self._labels)
        self._in_flight = IN_FLIGHT.labels(*self._labels)
        self._calls = functools.cache(functools.partial(CALLS.labels, *self._labels))
        for code in _WATCHED_CODES:
            self._calls(code)

    def around(self, handler: Any) -> Any:
        """A copy of a generated method handler that runs under the guard."""
        kind = "_".join(
            "stream" if on else "unary" for on in (handler.request_streaming, handler.response_streaming)
        )
        method = getattr(handler, kind)

        async def answer(request: Any, context: Context) -> Any:
            async with self._guard(context):
                return await method(request, context)

        async def stream(request: Any, context: Context) -> None:
            async with self._guard(context), aclosing(method(request, context)) as replies:
                async for reply in replies:
                    await _write(context, reply)

        return handler._replace(**{kind: stream if handler.response_streaming else answer})

    @asynccontextmanager
    async def _guard(self, context: Context) -> AsyncIterator[None]:
        metadata = {
            key: value for key, value in context.invocation_metadata() or () if isinstance(value, str)
        }
        code, began = grpc.StatusCode.OK, time.perf_counter()
        with continued(metadata, self._name), acting(metadata), self._in_flight.track_inprogress():
            try:
                if not self._admits(metadata):
                    code = grpc.StatusCode.UNAUTHENTICATED
                    await context.abort(code, "The roles do not share one CONSORTIA_INTERNAL_TOKEN.")
                if not self._is_warm():
                    raise Unavailable("The service is still starting.")
                yield
            except asyncio.CancelledError:
                late = context.time_remaining() == 0
                code = grpc.StatusCode.DEADLINE_EXCEEDED if late else grpc.StatusCode.CANCELLED
                raise
            except grpc.aio.AbortError:
                raise
            except Exception as error:
                code, status = to_status(self._explained(error))
                await context.abort(code, status.message[:500], ((DETAILS_KEY, status.SerializeToString()),))
            finally:
                self._record(code, time.perf_counter() - began, asked_for="x-request-id" in metadata)

    def _admits(self, metadata: Mapping[str, str]) -> bool:
        shown = metadata.get("authorization", "").encode()
        return not self._accepted or any(hmac.compare_digest(shown, token) for token in self._accepted)

    def _explained(self, error: Exception) -> DomainError | InvalidInput:
        if isinstance(error, DomainError | InvalidInput):
            return error
        log.error("call failed", method=self._name, exc_info=error)
        return Internal(f"{self._name} failed unexpectedly.")

    def _record(self, code: grpc.StatusCode, seconds: float, *, asked_for: bool) -> None:
        self._calls(code.name).inc()
        self._duration.observe(seconds)
        tracing.describe_span(self._name, {"rpc.system": "grpc", "rpc.grpc.status_code": code.value[0]})
        # Calls without a request id, such as polls for work, are logged only at debug level.
        write = log.info if asked_for or code is grpc.StatusCode.UNAUTHENTICATED else log.debug
        write("call", method=self._name, code=code.name, seconds=round(seconds, 4))


async def _write(context: Context, reply: Any) -> None:
    try:
        await context.write(reply)
    except grpc.aio.InternalError as error:
        # What gRPC raises when the caller has gone and the cancellation is still on its way.
        raise asyncio.CancelledError from error
