"""WebhookService: webhooks, the delivery log and the outbox."""

from typing import Any

from consortia.casebase.db import blobs, changes
from consortia.casebase.db.database import Database
from consortia.casebase.db.ids import after
from consortia.casebase.rpc.idempotency import run_once
from consortia.casebase.rpc.paging import page_of
from consortia.casebase.settings import CasebaseSettings
from consortia.casebase.webhooks import outbox, webhooks
from consortia.model.schema.operation.webhook import Attempt, NewWebhook, Subscription
from consortia.v1 import webhook_pb2 as pb
from consortia.v1.webhook_pb2_grpc import WebhookServiceServicer


class WebhookServicer(WebhookServiceServicer):
    """Webhooks and their log for the gateway, and the outbox for the coordinators."""

    def __init__(self, db: Database, notifier: changes.ChangeNotifier, settings: CasebaseSettings) -> None:
        self._db, self._notifier, self._settings = db, notifier, settings

    async def CreateWebhook(self, call: pb.CreateWebhookRequest, _: Any) -> pb.CreateWebhookResponse:
        """Subscribe a URL. The reply holds the signing secret."""
        subscription, settings = Subscription.model_validate_json(call.subscription), self._settings

        async def write(tx: Database) -> pb.CreateWebhookResponse:
            made = await webhooks.create(
                tx, call.tenant, subscription, settings.webhook_allow, settings.webhook_limit
            )
            return pb.CreateWebhookResponse(id=made["_id"], webhook=webhooks.as_json(made, NewWebhook))

        return await run_once(self._db, call, pb.CreateWebhookResponse, write)

    async def GetWebhook(self, call: pb.GetWebhookRequest, _: Any) -> pb.GetWebhookResponse:
        """One webhook, without its secret."""
        return pb.GetWebhookResponse(
            webhook=webhooks.as_json(await webhooks.get(self._db, call.tenant, call.id))
        )

    async def ListWebhooks(self, call: pb.ListWebhooksRequest, _: Any) -> pb.ListWebhooksResponse:
        """A page of the tenant's webhooks, newest first, without their secrets."""
        found, cursor = await page_of(self._db["webhooks"], {"tenant": call.tenant}, call.page)
        return pb.ListWebhooksResponse(webhooks=map(webhooks.as_json, found), next=cursor)

    async def RotateSecret(self, call: pb.RotateSecretRequest, _: Any) -> pb.RotateSecretResponse:
        """Give a webhook a new signing secret, which the reply holds."""

        async def write(tx: Database) -> pb.RotateSecretResponse:
            rotated = await webhooks.rotate(tx, await webhooks.get(tx, call.tenant, call.id), call.overlap)
            return pb.RotateSecretResponse(webhook=webhooks.as_json(rotated, NewWebhook))

        return await run_once(self._db, call, pb.RotateSecretResponse, write)

    async def DeleteWebhook(self, call: pb.DeleteWebhookRequest, _: Any) -> pb.DeleteWebhookResponse:
        """Delete the webhook, and drop its pending deliveries."""

        async def write(tx: Database) -> pb.DeleteWebhookResponse:
            await webhooks.delete(tx, await webhooks.get(tx, call.tenant, call.id))
            return pb.DeleteWebhookResponse()

        answer = await run_once(self._db, call, pb.DeleteWebhookResponse, write)
        # Outside the transaction, since there may be very many. A claim drops any that this misses.
        await outbox.drop_pending(self._db, call.id)
        return answer

    async def GetDelivery(self, call: pb.GetDeliveryRequest, _: Any) -> pb.GetDeliveryResponse:
        """One delivery, with its attempts and its payload."""
        delivery = await outbox.get(self._db, call.tenant, call.webhook_id, call.id)
        return pb.GetDeliveryResponse(delivery=await outbox.as_json(self._db, delivery))

    async def ListDeliveries(self, call: pb.ListDeliveriesRequest, _: Any) -> pb.ListDeliveriesResponse:
        """A page of a webhook's deliveries, newest first, without their payloads."""
        await webhooks.get(self._db, call.tenant, call.webhook_id)
        query = {"tenant": call.tenant, "webhook_id": call.webhook_id}
        query |= {"status": call.status} if call.status else {}
        found, cursor = await page_of(self._db["deliveries"], query, call.page, without=["payload"])
        return pb.ListDeliveriesResponse(
            deliveries=[await outbox.as_json(self._db, d) for d in found], next=cursor
        )

    async def ReplayDelivery(self, call: pb.ReplayDeliveryRequest, _: Any) -> pb.ReplayDeliveryResponse:
        """Queue a delivery again, with the same id and payload."""

        async def write(tx: Database) -> pb.ReplayDeliveryResponse:
            delivery = await outbox.replay(tx, await outbox.get(tx, call.tenant, call.webhook_id, call.id))
            del delivery["payload"]
            return pb.ReplayDeliveryResponse(delivery=await outbox.as_json(tx, delivery))

        return await run_once(self._db, call, pb.ReplayDeliveryResponse, write)

    async def ClaimDelivery(self, call: pb.ClaimDeliveryRequest, _: Any) -> pb.ClaimDeliveryResponse:
        """Lease a delivery, waiting up to `wait` seconds for one. The reply is empty if none came.

        With `busy_webhooks` it returns at the first wake-up, so that the caller can send a fresh list.
        """
        busy = call.busy_webhooks
        with self._notifier.subscribe(changes.OUTBOX, call.wait) as waiter:
            earlier = await outbox.claimed_with(self._db, call.token)
            while not (
                claimed := earlier or await outbox.claim(self._db, call.token, call.lease_seconds, busy)
            ):
                if not await waiter.woken(await outbox.next_due(self._db, busy)) or busy:
                    return pb.ClaimDeliveryResponse()
        delivery = pb.Parcel(
            delivery_id=claimed.delivery["_id"],
            webhook_id=claimed.webhook["_id"],
            url=claimed.webhook["url"],
            secret=claimed.webhook["secret"],
            earlier_secrets=webhooks.earlier_secrets(claimed.webhook),
            payload=await blobs.get(self._db, claimed.delivery["payload"]),
            context=claimed.delivery["context"],
        )
        return pb.ClaimDeliveryResponse(parcel=delivery)

    async def RecordAttempt(self, call: pb.RecordAttemptRequest, _: Any) -> pb.RecordAttemptResponse:
        """Log how a leased delivery went, which ends it or schedules its retry."""
        attempt = Attempt(
            at=after(-call.seconds),
            seconds=round(call.seconds, 3),
            status_code=call.status_code or None,
            error=call.error or None,
        )
        await outbox.record(self._db, call.delivery_id, call.token, attempt, call.retry_after)
        return pb.RecordAttemptResponse()
