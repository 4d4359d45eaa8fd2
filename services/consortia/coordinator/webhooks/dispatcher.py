"""The relay of the transactional outbox: claims due deliveries, sends them and records each attempt."""

import asyncio
import time
import uuid
from collections import Counter

import structlog

from consortia.coordinator.polling import poll, unless
from consortia.coordinator.settings import CoordinatorSettings
from consortia.coordinator.webhooks.sender import Message, Sender
from consortia.runtime.channels import Peers
from consortia.runtime.context import continued
from consortia.v1 import webhook_pb2 as pb
from consortia.v1.webhook_pb2_grpc import WebhookServiceStub

log = structlog.get_logger()

_SLOTS = 400
_SLOTS_FOR_ONE_WEBHOOK = 4
_CLAIM_WAIT, _WAIT_WHILE_BUSY = 20, 0.5
_LEASE_MARGIN = 3


class WebhookDispatcher:
    """Sends many deliveries at once, but few to any one webhook, so a slow receiver delays no other."""

    def __init__(self, peers: Peers, settings: CoordinatorSettings) -> None:
        self._outbox = WebhookServiceStub(peers.channel("casebase"))
        self._sender = Sender(settings.webhook_allow, settings.webhook_timeout)
        self._lease_seconds = settings.webhook_timeout + _LEASE_MARGIN
        self._free = asyncio.Semaphore(_SLOTS)
        self._in_flight: Counter[str] = Counter()

    async def run(self, stopping: asyncio.Event) -> None:
        """Dispatch until `stopping` is set and the attempts under way have ended."""
        async with asyncio.TaskGroup() as attempts:
            while await unless(stopping, self._free.acquire()):
                token = uuid.uuid4().hex
                if delivery := await unless(stopping, self._claim(token)):
                    self._in_flight[delivery.webhook_id] += 1
                    attempts.create_task(self._deliver(token, delivery))

    async def _claim(self, token: str) -> pb.Parcel:
        while True:
            busy = [webhook for webhook, count in self._in_flight.items() if count >= _SLOTS_FOR_ONE_WEBHOOK]
            wait = _WAIT_WHILE_BUSY if busy else _CLAIM_WAIT
            call = pb.ClaimDeliveryRequest(
                token=token, wait=wait, lease_seconds=self._lease_seconds, busy_webhooks=busy
            )
            answer = await poll(self._outbox.ClaimDelivery(call, timeout=wait + 10))
            if answer and answer.HasField("parcel"):
                return answer.parcel

    async def _deliver(self, token: str, delivery: pb.Parcel) -> None:
        names = {"delivery": delivery.delivery_id, "webhook": delivery.webhook_id}
        with continued(delivery.context, "webhook"), structlog.contextvars.bound_contextvars(**names):
            try:
                await self._outbox.RecordAttempt(await self._attempt(token, delivery))
            except Exception:
                log.exception("attempt not recorded, so the delivery will be sent again")

    async def _attempt(self, token: str, delivery: pb.Parcel) -> pb.RecordAttemptRequest:
        began = time.monotonic()
        try:
            reply = await self._sender.send(
                Message(
                    delivery.delivery_id,
                    delivery.url,
                    delivery.secret,
                    delivery.payload,
                    delivery.earlier_secrets,
                )
            )
        finally:
            # Before the attempt is recorded, because that is what makes a waiting claim look again.
            self._in_flight -= Counter([delivery.webhook_id])
            self._free.release()
        log.info("webhook attempted", status_code=reply.status_code, error=reply.error)
        return pb.RecordAttemptRequest(
            delivery_id=delivery.delivery_id, token=token, seconds=time.monotonic() - began, **reply._asdict()
        )
