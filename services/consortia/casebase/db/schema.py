"""The collections and their indexes. docs/storage.md describes what each holds."""

import asyncio

from consortia.casebase.db.database import Database, Index
from consortia.casebase.db.formats import FORMAT
from consortia.runtime.errors import CannotStart

_EXPIRY = Index(["expires_at"], expires=True)

INDEXES = {
    "networks": [Index(["tenant", "_id"]), Index(["deleted_at"], only_with="deleted_at")],
    "network_versions": [Index(["network_id"]), Index(["replaced_at"], only_with="replaced_at")],
    "selections": [
        Index(["tenant", "_id"]),
        Index(["tenant", "status", "_id"]),
        Index(["network_id", "_id"], only_with="network_id"),
        Index(["network_id", "network_version"], only_with="network_id"),
        Index(["network_id", "open_repair"], only_with="open_repair"),
        Index(["network_id", "withdrawn_at"], only_with="withdrawn_at"),
        Index(["parent", "_id"], only_with="parent"),
        Index(["family"]),
        Index(["tenant", "seat"], unique=True, only_with="seat"),  # The quota slot; see quota.py.
        Index(["tenant", "due_at"], only_with="due_at"),
        Index(["due_at", "tenant", "status", "created_at"], only_with="due_at"),
        Index(["token"], only_with="token"),
        Index(["finished_at"], only_with="finished_at"),
    ],
    "alternatives": [Index(["selection_id", "end"], unique=True)],
    "chunks": [Index(["owner"])],
    "receipts": [_EXPIRY],  # Idempotency records.
    "cases": [
        Index(["tenant", "network_id", "_id"]),
        Index(["tenant", "network_id", "resources", "_id"]),
        Index(["tenant", "network_id", "case_id"], unique=True),
        Index(["tenant", "network_id", "number"], unique=True),
    ],
    "case_digests": [Index(["tenant", "network_id", "first"], unique=True)],
    "bookings": [Index(["network_id", "company"]), Index(["network_id", "_id"]), Index(["family"])],
    "events": [Index(["received_at"])],
    "audit": [
        Index(["tenant", "_id"]),
        Index(["tenant", "action", "_id"]),
        Index(["network_id", "_id"], only_with="network_id"),
        Index(["selection_id", "_id"], only_with="selection_id"),
    ],
    "webhooks": [Index(["tenant", "_id"]), Index(["tenant", "seat"], unique=True)],
    "deliveries": [
        Index(["webhook_id", "_id"]),
        Index(["due_at", "webhook_id", "created_at"], only_with="due_at"),
        Index(["token"], only_with="token"),
        _EXPIRY,
    ],
}


async def prepare(db: Database) -> None:
    """Refuse a database that a newer release has taken over, and create whatever is missing."""
    await db.check_server()
    for newer in await db["meta"].aggregate({"$match": {"format": {"$gt": FORMAT}}}):
        raise CannotStart(
            f"The database is in format {newer['format']}, and this release reads formats up to {FORMAT}. "
            "Upgrade Consortia, or restore a backup from before the upgrade."
        )
    await asyncio.gather(*(db[name].ensure_indexes(indexes) for name, indexes in INDEXES.items()))
    await db.transaction(_mark_format)


async def _mark_format(tx: Database) -> None:
    await tx["meta"].update_one({"_id": "format"}, {"$set": {"format": FORMAT}}, upsert=True)
