"""A tenant's webhooks."""

import base64
import secrets
from collections.abc import Sequence

from consortia.casebase import audit
from consortia.casebase.db.database import Database
from consortia.casebase.db.formats import Stored
from consortia.casebase.db.ids import after, new_id, now
from consortia.casebase.db.quota import free_slot
from consortia.model.common.faults import Fault, InvalidInput, quoted
from consortia.model.schema.operation.webhook import Subscription, Webhook
from consortia.runtime.destinations import Range, Refused, checked_url
from consortia.runtime.errors import Conflict, NotFound

_MOST_EARLIER = 4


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
        "secret": _new_secret(),
        "created_at": now(),
    }
    await tx["webhooks"].insert(webhook)
    await audit.record(tx, tenant, "webhook.created", webhook_id=webhook["_id"])
    return webhook


async def rotate(tx: Database, webhook: Stored, overlap: float) -> Stored:
    """Give it a new secret. The earlier ones sign too, for `overlap` seconds at most."""
    until = after(overlap)
    earlier = [{"secret": webhook["secret"], "until": until}, *_in_overlap(webhook)][:_MOST_EARLIER]
    fields = {"secret": _new_secret(), "earlier": [e | {"until": min(e["until"], until)} for e in earlier]}
    await tx["webhooks"].update({"_id": webhook["_id"]}, {"$set": fields})
    await audit.record(tx, webhook["tenant"], "webhook.rotated", webhook_id=webhook["_id"])
    return webhook | fields


async def delete(tx: Database, webhook: Stored) -> None:
    """Delete it with its secrets, but not its deliveries."""
    await tx["webhooks"].delete({"_id": webhook["_id"]})
    await audit.record(tx, webhook["tenant"], "webhook.deleted", webhook_id=webhook["_id"])


def earlier_secrets(webhook: Stored) -> list[str]:
    """Those that still sign beside its `secret`."""
    return [earlier["secret"] for earlier in _in_overlap(webhook)]


async def get(db: Database, tenant: str, webhook_id: str) -> Stored:
    """A tenant's webhook, including its secret. Raises `NotFound`."""
    webhook = await db["webhooks"].find_one({"_id": webhook_id, "tenant": tenant})
    if webhook is None:
        raise NotFound(f"There is no webhook {quoted(webhook_id)}.")
    return webhook


def as_json(webhook: Stored, shown: type[Webhook] = Webhook) -> bytes:
    """The API's document. It has the secret only where `shown` is `NewWebhook`."""
    return shown.model_validate(webhook | {"id": webhook["_id"]}).to_json()


def _in_overlap(webhook: Stored) -> list[Stored]:
    return [earlier for earlier in webhook.get("earlier", ()) if earlier["until"] > now()]


def _new_secret() -> str:
    return "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()
