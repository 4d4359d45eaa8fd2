"""Who changed what, and when."""

import datetime
from typing import Literal

from consortia.model.common.document import Answer

Action = Literal[
    "network.created",
    "network.changed",
    "network.deleted",
    "cases.added",
    "case.deleted",
    "selection.accepted",
    "selection.amended",
    "selection.released",
    "selection.completed",
    "selection.deleted",
    "webhook.created",
    "webhook.rotated",
    "webhook.deleted",
]


class Actor(Answer):
    """Who made a change."""

    kind: Literal["user", "key", "anonymous", "system"]
    """`anonymous` where the gateway names nobody, and `system` for an acceptance under `auto_accept`."""
    name: str | None = None
    """A user's email address or user name, or a key's name."""
    subject: str | None = None
    """A user's `sub` at the identity provider, which outlasts a change of name."""


class AuditEntry(Answer):
    """One change. It was stored in the same transaction, and is never altered or removed."""

    id: str
    at: datetime.datetime
    actor: Actor
    action: str
    """Such as `network.changed` or `selection.accepted`."""
    network_id: str | None = None
    version: int | None = None
    """The network's version that the change made."""
    selection_id: str | None = None
    alternative: str | None = None
    reason: str | None = None
    cases: int | None = None
    """How many were added."""
    case_id: str | None = None
    webhook_id: str | None = None
    request_id: str | None = None
    """What to look for in the logs."""
