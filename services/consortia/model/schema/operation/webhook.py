"""Webhooks, what is sent to them, and the log of their deliveries."""

import datetime
from typing import Annotated, Any, Literal

from pydantic import Field

from consortia.model.common.document import Answer, Document
from consortia.model.schema.alternative import Alternative
from consortia.model.schema.selection import Selection

MessageType = Literal[
    "selection.succeeded",
    "selection.infeasible",
    "selection.failed",
    "selection.cancelled",
    "repair.proposed",
    "repair.accepted",
    "repair.failed",
    "repair.stale",
]
DeliveryStatus = Literal["pending", "delivered", "failed"]


class Subscription(Document):
    """Where to send messages, and which."""

    url: Annotated[str, Field(min_length=1, max_length=2000)]
    """An http or https URL at a public address, or in a range that the operator allows."""
    events: list[MessageType] | None = Field(None, min_length=1, max_length=100)
    """The types of message to send. Without it, all."""


class Webhook(Answer):
    """A stored subscription, without its secret."""

    id: str
    url: str
    events: list[str] | None = None
    created_at: datetime.datetime
    disabled_at: datetime.datetime | None = None
    """When it answered 410. Its messages then fail unsent, until a delivery is replayed."""


class Rotation(Document):
    """How a webhook changes its secret."""

    overlap_seconds: Annotated[float, Field(strict=True, ge=0, le=30 * 86_400)] = 86_400
    """For so long, messages are signed with the earlier secrets too. Give 0 if one has leaked."""


class NewWebhook(Webhook):
    """A subscription with the secret that it has just been given."""

    secret: str
    """Verifies the signatures. It is shown only this once."""


class Announced(Selection):
    """A selection in a message. It has one team in place of its result."""

    alternative: Alternative | None = None
    """The accepted one, or else the best."""


class Message(Answer):
    """What a webhook receives."""

    type: str
    """One of the `events` that a subscription can name."""
    timestamp: datetime.datetime
    data: Announced


class Attempt(Answer):
    """One try at sending a delivery, and how it went."""

    at: datetime.datetime
    seconds: float
    status_code: int | None = None
    """The receiver's answer, if it gave one."""
    error: str | None = None


class Delivery(Answer):
    """One message to one webhook, with its attempts."""

    id: str
    """Also the `webhook-id` header, which is the same at every attempt."""
    type: str
    selection_id: str
    status: DeliveryStatus
    created_at: datetime.datetime
    next_attempt_at: datetime.datetime | None = None
    attempts: list[Attempt]
    """The last fifty, oldest first."""
    payload: dict[str, Any] | None = None
    """What is sent. Lists leave it out."""
