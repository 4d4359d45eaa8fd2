"""The reading side of the transactional outbox: claiming deliveries, retrying them, and their log.

As in the queue of selections, a claim moves `due_at` ahead, so a delivery whose sender died falls due again.
"""

import datetime
import json
import random
from collections.abc import Sequence
from typing import NamedTuple

from consortia.casebase import metrics
from consortia.casebase.db import blobs
from consortia.casebase.db.database import DUE, Database
from consortia.casebase.db.formats import Stored
from consortia.casebase.db.ids import after, now
from consortia.casebase.webhooks import webhooks
from consortia.model.common.faults import quoted
from consortia.model.schema.operation.webhook import Attempt, Delivery
from consortia.runtime.errors import NotFound

_MINUTE, _HOUR = 60, 3600
RETRY_SECONDS = (
    1,
    5,
    30,
    2 * _MINUTE,
    10 * _MINUTE,
    30 * _MINUTE,
    *(n * _HOUR for n in (1, 2, 5, 10, 24, 24)),
)
_LOG_SECONDS = 30 * 24 * _HOUR
_LOGGED_ATTEMPTS = 50
_GONE = 410


class Claimed(NamedTuple):
    """A leased delivery, with the webhook that gives its URL and secret."""

    delivery: Stored
    webhook: Stored


async def claimed_with(db: Database, token: str) -> Claimed | None:
    """The delivery that this token already holds, which makes a retried claim idempotent."""
    delivery = await db["deliveries"].find_one({"token": token})
    return await _with_webhook(db, delivery) if delivery else None


async def claim(db: Database, token: str, lease_seconds: float, busy: Sequence[str]) -> Claimed | None:
    """Lease the delivery that has been due longest, except those for the `busy` webhooks."""
    while True:
        due = {"due_at": {"$lte": now()}, "webhook_id": {"$nin": list(busy)}}
        lease = {"$set": {"token": token, "due_at": after(lease_seconds)}}
        delivery = await db["deliveries"].update_one(due, lease, sort=[("due_at", 1)])
        if delivery is None:
            return None
        if claimed := await _with_webhook(db, delivery):
            return claimed


async def next_due(db: Database, busy: Sequence[str]) -> datetime.datetime | None:
    """When the next delivery falls due, except those for the `busy` webhooks; None if none is pending."""
    query = DUE | {"webhook_id": {"$nin": list(busy)}}
    found = await db["deliveries"].find(query, sort=[("due_at", 1)], limit=1, fields=["due_at"])
    return found[0]["due_at"] if found else None


async def record(db: Database, delivery_id: str, token: str, attempt: Attempt, retry_after: float) -> None:
    """Log an attempt, then end the delivery or schedule its retry with backoff and jitter.

    Does nothing if the claim has been taken over, or if the attempt is already logged.
    """
    # A claim that is retried on another replica may lease two deliveries, of which only one is sent.
    held = {"_id": delivery_id, "token": token}
    delivery = await db["deliveries"].find_one(held, without=["payload", "attempts"])
    if delivery is None:
        return
    if attempt.status_code == _GONE:
        await db["webhooks"].update({"_id": delivery["webhook_id"]}, {"$min": {"disabled_at": now()}})
    outcome = _outcome(attempt, delivery["failures"])
    change: Stored = {
        "$push": {
            "attempts": {"$each": [attempt.model_dump(exclude_none=True)], "$slice": -_LOGGED_ATTEMPTS}
        },
        "$unset": {"token": 1},
    }
    if outcome == "retried":
        pause = max(RETRY_SECONDS[delivery["failures"]] * random.uniform(1, 1.2), min(retry_after, _HOUR))
        change["$set"] = {"due_at": after(pause), "failures": delivery["failures"] + 1}
    else:
        change["$set"] = {"status": outcome, "expires_at": after(_LOG_SECONDS)}
        change["$unset"]["due_at"] = 1
    if await db["deliveries"].update(held, change):
        metrics.WEBHOOK_ATTEMPTS.labels(outcome).inc()


async def get(db: Database, tenant: str, webhook_id: str, delivery_id: str) -> Stored:
    """One delivery of a tenant's webhook. Raises `NotFound` if either is missing."""
    await webhooks.get(db, tenant, webhook_id)
    delivery = await db["deliveries"].find_one(
        {"_id": delivery_id, "tenant": tenant, "webhook_id": webhook_id}
    )
    if delivery is None:
        raise NotFound(f"The webhook has no delivery {quoted(delivery_id)}.")
    return delivery


async def replay(tx: Database, delivery: Stored) -> Stored:
    """Make a delivery due now, with its retries reset and its log kept. That also enables its webhook."""
    await tx["webhooks"].update({"_id": delivery["webhook_id"]}, {"$unset": {"disabled_at": 1}})
    fresh = {"status": "pending", "due_at": now(), "failures": 0}
    change = {"$set": fresh, "$unset": {"token": 1, "expires_at": 1}}
    await tx["deliveries"].update({"_id": delivery["_id"]}, change)
    return delivery | fresh


async def drop_pending(db: Database, webhook_id: str) -> None:
    """Drop what is still to be sent to a deleted webhook. Its log expires by itself."""
    await db["deliveries"].delete(DUE | {"webhook_id": webhook_id})


async def as_json(db: Database, delivery: Stored) -> bytes:
    """The API's Delivery document, with the payload if that was read."""
    payload = json.loads(await blobs.get(db, delivery["payload"])) if "payload" in delivery else None
    shown = {"id": delivery["_id"], "next_attempt_at": delivery.get("due_at"), "payload": payload}
    return Delivery.model_validate(delivery | shown).to_json()


async def _with_webhook(db: Database, delivery: Stored) -> Claimed | None:
    webhook = await db["webhooks"].find_one({"_id": delivery["webhook_id"]})
    if webhook is None:
        await drop_pending(db, delivery["webhook_id"])
    elif "disabled_at" in webhook:
        # Kept in the log, so that it can be replayed. The token spares one that just has been.
        failed = {"status": "failed", "expires_at": after(_LOG_SECONDS)}
        held = {"_id": delivery["_id"], "token": delivery["token"]}
        await db["deliveries"].update(held, {"$set": failed, "$unset": {"due_at": 1, "token": 1}})
    else:
        return Claimed(delivery, webhook)
    return None


def _outcome(attempt: Attempt, failures: int) -> str:
    if attempt.status_code is not None and 200 <= attempt.status_code < 300:
        return "delivered"
    return "failed" if attempt.status_code == _GONE or failures >= len(RETRY_SECONDS) else "retried"
