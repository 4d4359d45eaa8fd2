"""The outermost layer: a request id, metrics and a log line for each request, and 500 for uncaught errors."""

import time

import structlog
from fastapi import FastAPI
from fastapi.routing import iter_route_contexts
from prometheus_client import Counter, Gauge, Histogram
from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from consortia.gateway.http.problems import problem
from consortia.runtime import tracing
from consortia.runtime.context import REQUEST_ID, continued, request_id
from consortia.runtime.metrics import DURATION_BUCKETS

log = structlog.get_logger()

REQUESTS = Counter("consortia_http_requests_total", "HTTP requests answered.", ["method", "route", "status"])
DURATION = Histogram(
    "consortia_http_request_duration_seconds",
    "Time to answer an HTTP request. `held` marks one that asked to wait, or to follow a stream.",
    ["method", "route", "held"],
    buckets=DURATION_BUCKETS,
)
IN_FLIGHT = Gauge("consortia_http_requests_in_flight", "HTTP requests being answered.")

_METHODS = {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}
_UNMATCHED = "unmatched"
_CLIENT_LEFT = 499


def export_known_series(app: FastAPI) -> None:
    """Create each route's metric series at zero, so that `rate()` sees their first increment."""
    REQUESTS.labels("GET", _UNMATCHED, 401)
    for route in iter_route_contexts(app.routes):
        if route.path_format and route.path_format.startswith("/v1/"):
            for method in route.methods or ():
                DURATION.labels(method, route.path_format, "false")
                for status in (route.status_code or 200, *route.responses, 422, 429, 500, 503, 504):
                    REQUESTS.labels(method, route.path_format, status)


class Observability:
    """ASGI middleware that gives each request an id and a span, and records its status and time."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers, began = Headers(scope=scope), time.perf_counter()
        status, held = None, "wait" in headers.get("prefer", "")

        async def send_marked(message: Message) -> None:
            nonlocal status, held
            if message["type"] == "http.response.start":
                sent = MutableHeaders(scope=message)
                sent[REQUEST_ID] = request_id() or ""
                sent["x-content-type-options"] = "nosniff"
                status = message["status"]
                held = held or sent.get("content-type", "").startswith("text/event-stream")
            await send(message)

        with continued(headers, scope["method"]), IN_FLIGHT.track_inprogress():
            try:
                await self._app(scope, receive, send_marked)
            except ClientDisconnect:
                pass
            except Exception:
                log.exception("request failed")
                if status is None:
                    await problem(500, "The gateway failed unexpectedly.")(scope, receive, send_marked)
            finally:
                _record(scope, status or _CLIENT_LEFT, time.perf_counter() - began, held)


def _record(scope: Scope, status: int, seconds: float, held: bool) -> None:
    # Labels come from closed sets, never from the caller's text.
    method = scope["method"] if scope["method"] in _METHODS else "OTHER"
    route = getattr(scope.get("route"), "path_format", _UNMATCHED)
    REQUESTS.labels(method, route, status).inc()
    DURATION.labels(method, route, str(held).lower()).observe(seconds)
    attributes = {"http.request.method": method, "http.route": route, "http.response.status_code": status}
    tracing.describe_span(f"{method} {route}", attributes)
    tenant = scope["access"].tenant if "access" in scope else None
    write = log.error if status == 500 else log.info if scope["path"].startswith("/v1/") else log.debug
    write(
        "request",
        method=method,
        path=scope["path"][:300],
        status=status,
        tenant=tenant,
        seconds=round(seconds, 4),
    )
