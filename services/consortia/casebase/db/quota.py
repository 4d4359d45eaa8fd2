"""A quota on a tenant's documents, enforced by a unique index and not by a counter.

Each document takes one of the tenant's numbered slots, stored in its field `seat`. Concurrent writers choose
slots at random, so they seldom collide; when they do, one transaction conflicts and chooses again.
"""

import random

from consortia.casebase.db.database import Collection


def any_slot(limit: int) -> int:
    """A slot that is most likely free. If it is taken, the insert raises `Duplicate`.

    Just after the limit is lowered, this overlooks the documents in slots above it.
    """
    return random.randrange(limit)


async def free_slot(collection: Collection, tenant: str, limit: int) -> int | None:
    """A random slot below `limit` that no document of the tenant has, or None if the quota is used up."""
    taken = set(await collection.distinct("seat", {"tenant": tenant, "seat": {"$exists": True}}))
    if len(taken) >= limit:
        return None
    while (slot := any_slot(limit)) in taken:
        pass
    return slot
