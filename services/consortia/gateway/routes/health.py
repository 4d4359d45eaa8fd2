"""Probes and metrics. They need no key."""

from typing import Literal

import prometheus_client
from fastapi import APIRouter, Request, Response

from consortia.gateway.caller import gateway_of
from consortia.gateway.http.openapi import describe
from consortia.gateway.http.responses import json_response
from consortia.gateway.merged_metrics import merged_metrics
from consortia.model.common.document import Answer
from consortia.runtime.errors import NotFound, Unavailable
from consortia.runtime.workers import off_loop

router = APIRouter(tags=["Health"])


class Health(Answer):
    """The answer of a probe that passes."""

    status: Literal["ok"]


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz", **describe(answer=Health))
async def check_health() -> Response:
    """200 while the gateway runs."""
    return json_response(Health(status="ok"))


@router.head("/readyz", include_in_schema=False)
@router.get("/readyz", **describe(answer=Health, errors=[503]))
async def check_readiness(request: Request) -> Response:
    """200 while the gateway can do its work."""
    gateway = gateway_of(request)
    if gateway.stopping.is_set():
        raise Unavailable("The gateway is stopping.")
    if waiting := gateway.waiting_for():
        raise Unavailable(f"Not ready: {', '.join(waiting)}.")
    return json_response(Health(status="ok"))


@router.get("/metrics", **describe(media=["text/plain"], errors=[404]))
async def get_metrics(request: Request) -> Response:
    """Prometheus metrics: the gateway's, and under `consortia serve` those of every role."""
    settings = gateway_of(request).settings
    if not settings.public_metrics:
        raise NotFound("Metrics are served on the metrics port only.")
    text = await off_loop(merged_metrics, settings.merged_metrics)
    return Response(text, media_type=prometheus_client.CONTENT_TYPE_PLAIN_0_0_4)
