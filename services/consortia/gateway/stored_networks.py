"""Reading stored networks.

A version never changes, so it is cached, and only its number is asked for again.
"""

import asyncio
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar
from weakref import WeakValueDictionary

from prometheus_client import Counter

from consortia.gateway.offload import LARGE, Offload, in_this_process, with_network
from consortia.model.schema.network import Network
from consortia.runtime.clients.networks import network_json
from consortia.runtime.memory.sized_cache import SizedCache
from consortia.runtime.workers import off_loop
from consortia.v1.casebase_pb2 import GetNetworkRequest, NetworkRecord

if TYPE_CHECKING:
    from consortia.v1.casebase_pb2_grpc import CasebaseServiceAsyncStub

T = TypeVar("T")

LOOKUPS = Counter("consortia_network_cache_lookups_total", "Look-ups in the gateway's networks.", ["outcome"])
_HITS, _MISSES = LOOKUPS.labels("hit"), LOOKUPS.labels("miss")


class StoredNetwork:
    """One version of a network as JSON, which is parsed only when first needed."""

    def __init__(self, record: NetworkRecord, json: bytes, offload: Offload) -> None:
        self.id, self.version, self.record, self.json = record.id, record.version, record, json
        self._offload = offload
        self._document: Network | None = None
        self._parsing = asyncio.Lock()

    async def document(self) -> Network:
        """The parsed network. Prefer `compute`, since parsing a large one here slows every other request."""
        async with self._parsing:
            if self._document is None:
                self._document = await in_this_process(len(self.json), Network.model_validate_json, self.json)
        return self._document

    async def compute(self, function: Callable[..., T], *args: object) -> T:
        """`function(network, *args)` off the loop: in a worker process if an input is large."""
        size = max(len(given) for given in (self.json, *args) if isinstance(given, bytes))
        if size < LARGE:
            return await off_loop(function, await self.document(), *args)
        return await self._offload.run(size, with_network, self.json, function, *args)


class NetworkReader:
    """Reads stored networks from the casebase, and caches up to `cache_bytes` of their JSON."""

    def __init__(self, casebase: "CasebaseServiceAsyncStub", offload: Offload, cache_bytes: int) -> None:
        self._casebase, self._offload = casebase, offload
        self._cache = SizedCache[StoredNetwork](cache_bytes, keep_latest=False)
        self._latest = WeakValueDictionary[tuple[str, str], StoredNetwork]()

    def last_seen(self, tenant: str, network_id: str) -> StoredNetwork | None:
        """The version that was the latest when last asked for, if it is cached. It may be outdated by now."""
        if (
            not (network := self._latest.get((tenant, network_id)))
            or (tenant, network.id, network.version) not in self._cache
        ):
            return None
        _HITS.inc()
        return self._cache[tenant, network.id, network.version]

    async def get(self, tenant: str, network_id: str, version: int | None) -> StoredNetwork:
        """This version, or the latest. Even on a hit, the casebase confirms that the network still exists."""
        asked = GetNetworkRequest(tenant=tenant, id=network_id, version=version, omit_document=True)
        record = (await self._casebase.GetNetwork(asked)).network

        async def load() -> tuple[StoredNetwork, int]:
            json = await network_json(self._casebase, tenant, record.id, record.version)
            # The version before is seldom asked for again.
            self._cache.discard((tenant, record.id, record.version - 1))
            return StoredNetwork(record, json, self._offload), len(json)

        key = (tenant, record.id, record.version)
        (_HITS if key in self._cache else _MISSES).inc()
        network = await self._cache.get(key, load)
        if version is None:
            self._latest[tenant, record.id] = network
        return network
