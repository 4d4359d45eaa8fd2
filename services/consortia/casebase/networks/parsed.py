"""Stored networks as objects, for the few writes that must look inside one."""

from consortia.casebase.db import blobs
from consortia.casebase.db.database import Database
from consortia.casebase.db.formats import Stored
from consortia.casebase.networks import networks
from consortia.model.common.stored import footprint, with_members
from consortia.model.schema.network import Network
from consortia.model.schema.request import Request
from consortia.runtime.memory.budget import SMALL_BYTES, MemoryBudget
from consortia.runtime.memory.documents import parse_stored
from consortia.runtime.memory.sized_cache import SizedCache
from consortia.runtime.workers import off_loop

_CACHED_BYTES, _MEMORY_PER_BYTE = 128 * 2**20, 15


class ParsedNetworks:
    """Parses within a budget, and caches versions, since parsing a large one takes seconds.

    A transaction holds its part of the budget until it ends. Without room it fails as `Busy`, since to wait
    would keep its locks.
    """

    def __init__(self) -> None:
        self._budget, self._cache = MemoryBudget(), SizedCache[Network](_CACHED_BYTES)

    async def get(self, tx: Database, head: Stored, version: int | None = None) -> Network:
        """This version or the head's, without its edges, which no write looks at.

        Never ask for one that the open transaction made: it may roll back.
        """
        key = (head["_id"], version or head["version"])
        tx.hold(self._budget.now(head["_id"], self._cache.size_of(key)))

        async def load() -> tuple[Network, int]:
            blob = (await networks.version_of(tx, head["tenant"], *key))["document"]
            # By a rough size first, so that a refusal costs no reading.
            tx.hold(self._budget.now(head["_id"], _MEMORY_PER_BYTE * blob["size"]))
            document = await off_loop(with_members, await blobs.get(tx, blob), {"edges": b"[]"})
            size = self._admit(tx, head["_id"], document)
            return await off_loop(parse_stored, Network, document), size

        return await self._cache.get(key, load)

    async def request(self, tx: Database, selection: Stored, document: bytes) -> Request:
        """A selection's request, which may hold a network of its own."""
        self._admit(tx, selection.get("network_id") or selection["family"], document)
        return await off_loop(parse_stored, Request, document)

    def _admit(self, tx: Database, owner: str, document: bytes) -> int:
        size = footprint(document)
        tx.hold(self._budget.now(owner, size))
        if size > SMALL_BYTES:
            self._cache.make_room(size)
        return size


async def store_version(tx: Database, head: Stored, network: Network) -> Stored:
    """Store a network's companies as the next version of a locked head, and return the new head."""
    before = await networks.document_of(tx, head["tenant"], head["_id"], head["version"])

    def written() -> bytes:
        companies = b"[%s]" % b",".join(company.to_json() for company in network.companies)
        return with_members(before, {"companies": companies})

    counts = len(network.companies), head["criteria"], head["edges"]
    return await networks.replace(tx, head, networks.Content(await off_loop(written), network.name, *counts))
