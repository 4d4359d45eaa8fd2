"""Webhooks and their delivery log."""

from typing import TYPE_CHECKING

from fastapi import APIRouter, Response

from consortia.gateway.caller import Call, Caller
from consortia.gateway.http.body import Body
from consortia.gateway.http.openapi import describe
from consortia.gateway.http.parameters import IdempotencyKey, Paging, fresh_key
from consortia.gateway.http.responses import Page, json_response, page_response
from consortia.model.schema.operation.webhook import (
    Delivery,
    DeliveryStatus,
    NewWebhook,
    Rotation,
    Subscription,
    Webhook,
)
from consortia.v1 import webhook_pb2 as pb
from consortia.v1.webhook_pb2_grpc import WebhookServiceStub

if TYPE_CHECKING:
    from consortia.v1.webhook_pb2_grpc import WebhookServiceAsyncStub

router = APIRouter(prefix="/v1", tags=["Webhooks"])

_EXAMPLE = {"url": "https://erp.example/consortia", "events": ["repair.failed"]}


@router.post(
    "/webhooks", **describe(body=Subscription, example=_EXAMPLE, answer=NewWebhook, status=201, errors=[409])
)
async def create_webhook(caller: Caller, body: Body, key: IdempotencyKey) -> Response:
    """Have messages sent to a URL, signed to the Standard Webhooks specification with the `secret` answered.

    A loopback, private or link-local address is refused unless `CONSORTIA_WEBHOOK_ALLOW` admits it.
    """
    subscription = (await body.parse(Subscription)).to_json()
    request = pb.CreateWebhookRequest(tenant=caller.tenant, idempotency=key, subscription=subscription)
    reply = await _stub(caller).CreateWebhook(request)
    return json_response(reply.webhook, 201, {"Location": f"/v1/webhooks/{reply.id}"})


@router.get("/webhooks", **describe(answer=Page[Webhook]))
async def list_webhooks(caller: Caller, paging: Paging) -> Response:
    """The newest first, without their secrets."""
    reply = await _stub(caller).ListWebhooks(pb.ListWebhooksRequest(tenant=caller.tenant, page=paging))
    return page_response(reply.webhooks, reply.next)


@router.get("/webhooks/{webhook_id}", **describe(answer=Webhook))
async def get_webhook(caller: Caller, webhook_id: str) -> Response:
    """One webhook, without its secret."""
    reply = await _stub(caller).GetWebhook(pb.GetWebhookRequest(tenant=caller.tenant, id=webhook_id))
    return json_response(reply.webhook)


@router.post(
    "/webhooks/{webhook_id}/secret",
    **describe(body=Rotation, example={"overlap_seconds": 3600}, answer=NewWebhook),
)
async def rotate_secret(caller: Caller, webhook_id: str, body: Body, key: IdempotencyKey) -> Response:
    """Give it a new secret. During the overlap each message has a signature for the old one too."""
    overlap = (await body.parse(Rotation)).overlap_seconds
    request = pb.RotateSecretRequest(tenant=caller.tenant, idempotency=key, id=webhook_id, overlap=overlap)
    return json_response((await _stub(caller).RotateSecret(request)).webhook)


@router.delete("/webhooks/{webhook_id}", **describe(status=204))
async def delete_webhook(caller: Caller, webhook_id: str) -> Response:
    """Delete it, with whatever has not yet been delivered to it."""
    request = pb.DeleteWebhookRequest(tenant=caller.tenant, idempotency=fresh_key(), id=webhook_id)
    await _stub(caller).DeleteWebhook(request)
    return Response(status_code=204)


@router.get("/webhooks/{webhook_id}/deliveries", **describe(answer=Page[Delivery]))
async def list_deliveries(
    caller: Caller, webhook_id: str, paging: Paging, status: DeliveryStatus | None = None
) -> Response:
    """The delivery log, the newest first. A delivery stays in it for 30 days after its last attempt."""
    request = pb.ListDeliveriesRequest(
        tenant=caller.tenant, webhook_id=webhook_id, page=paging, status=status or ""
    )
    reply = await _stub(caller).ListDeliveries(request)
    return page_response(reply.deliveries, reply.next)


@router.get("/webhooks/{webhook_id}/deliveries/{delivery_id}", **describe(answer=Delivery))
async def get_delivery(caller: Caller, webhook_id: str, delivery_id: str) -> Response:
    """One delivery, with its payload."""
    request = pb.GetDeliveryRequest(tenant=caller.tenant, webhook_id=webhook_id, id=delivery_id)
    return json_response((await _stub(caller).GetDelivery(request)).delivery)


@router.post(
    "/webhooks/{webhook_id}/deliveries/{delivery_id}/replay", **describe(answer=Delivery, status=202)
)
async def replay_delivery(caller: Caller, webhook_id: str, delivery_id: str, key: IdempotencyKey) -> Response:
    """Send it again now, with the same id and payload, and retry as if new. This enables the webhook."""
    request = pb.ReplayDeliveryRequest(
        tenant=caller.tenant, idempotency=key, webhook_id=webhook_id, id=delivery_id
    )
    return json_response((await _stub(caller).ReplayDelivery(request)).delivery, 202)


def _stub(caller: Call) -> "WebhookServiceAsyncStub":
    return WebhookServiceStub(caller.peers.channel("casebase"))
