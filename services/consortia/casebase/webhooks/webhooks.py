"""A tenant's webhooks."""

import base64
import secrets
from collections.abc import Sequence

from consortia.casebase.db.database import Database
from consortia.casebase.db.formats import Stored
from consortia.casebase.db.ids import new_id, now
from consortia.casebase.db.quota import free_slot
from consortia.model.common.faults import Fault, InvalidInput, quoted
from consortia.model.schema.operation.webhook import Subscription, Webhook
from consortia.runtime.destinations import Range, Refused, checked_url
from consortia.runtime.errors import Conflict, NotFound


async def create(
    tx: Database, tenant: str, subscription: Subscription, allowed: Sequence[Range], limit: int
) -> Stored:
    """Store a webhook with a new signing secret, if its URL is permitted and the tenant has quota left."""
    try:
        checked_url(subscription.url, allowed)
    except Refused as refusal:
        raise InvalidInput([Fault("/url", str(refusal))]) from None
    slot = await free_slot(tx["webhooks"], tenant, limit)
    if slot is None:
        raise Conflict(f"You have {limit} webhooks, which is the limit for one tenant. Delete one first.")
    webhook = {
        "_id": new_id("whk"),
        "tenant": tenant,
        "seat": slot,
        "url": subscription.url,
        "events": subscription.events,
        "secret": "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode(),
        "created_at": now(),
    }
    await tx["webhooks"].insert(webhook)
    return webhook


async def get(db: Database, tenant: str, webhook_id: str) -> Stored:
    """A tenant's webhook, including its secret. Raises `NotFound`."""
    webhook = await db["webhooks"].find_one({"_id": webhook_id, "tenant": tenant})
    if webhook is None:
        raise NotFound(f"There is no webhook {quoted(webhook_id)}.")
    return webhook


def as_json(webhook: Stored, shown: type[Webhook] = Webhook) -> bytes:
    """The API's document. It has the secret only where `shown` is `NewWebhook`."""
    return shown.model_validate(webhook | {"id": webhook["_id"]}).to_json()
