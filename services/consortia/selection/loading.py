"""From stored JSON to a `Job`, within a process's memory."""

from collections.abc import AsyncIterator, Awaitable, Callable, Hashable
from contextlib import asynccontextmanager
from typing import NamedTuple

from consortia.model.common.stored import footprint
from consortia.model.network.index import Ratings
from consortia.model.schema.network import Network
from consortia.model.schema.operation.situation import Baseline
from consortia.model.schema.request import Request
from consortia.runtime.memory.budget import SMALL_BYTES, MemoryBudget, reclaim_before
from consortia.runtime.memory.documents import parse_stored
from consortia.runtime.memory.sized_cache import SizedCache
from consortia.runtime.workers import off_loop
from consortia.selection.job import Job
from consortia.selection.sizes import working_bytes

_CACHED_BYTES = 256 * 2**20
_QUICK_BYTES = 16 * 2**10
"""So little JSON is parsed in less time than a thread takes to wake."""


class StoredVersion(NamedTuple):
    """A version of a stored network: what tells it from all others, and how to fetch its JSON."""

    key: Hashable
    fetch: Callable[[], Awaitable[bytes]]


class JobLoader:
    """Parses jobs, and caches their stored networks. A large job waits until there is memory for it."""

    def __init__(self, *, keep_latest: bool) -> None:
        self._documents, self._work = MemoryBudget(), MemoryBudget()
        self._ratings = SizedCache[Ratings](_CACHED_BYTES, keep_latest=keep_latest)

    @asynccontextmanager
    async def loaded(
        self, request: bytes, baseline: bytes, stored: StoredVersion | None
    ) -> AsyncIterator[Job]:
        """The job, for the length of the block. Without `stored`, the request holds its own network."""
        json, network_size = b"", self._ratings.size_of(stored.key) if stored else 0
        if stored and not network_size:
            json = await stored.fetch()
            network_size = await off_loop(footprint, json)

        async def load() -> tuple[Ratings, int]:
            assert stored
            self._ratings.make_room(network_size)
            document = json or await stored.fetch()
            return await off_loop(lambda: Ratings(parse_stored(Network, document))), network_size

        own_size = footprint(request)
        # Jobs on one network share its memory, unless their own requests are large too.
        key = stored.key if stored and own_size < network_size // 8 else object()
        if not self._documents.admits(key, own_size + network_size):
            json = b""  # It is fetched again in its turn, or each waiting job would hold a copy.
        async with self._documents.in_turn(key, own_size + network_size):
            if not stored:
                self._make_room(own_size)
            parts = request, baseline, await self._ratings.get(stored.key, load) if stored else None
            json = b""
            is_quick = len(request) + len(baseline) < _QUICK_BYTES and network_size <= SMALL_BYTES
            job, size = _sized_job(*parts) if is_quick else await off_loop(_sized_job, *parts)
            async with self._work.in_turn(object(), size):
                self._make_room(size)
                await reclaim_before(size)
                yield job

    def _make_room(self, size: int) -> None:
        """Small work may stand beside a large cached network."""
        if size > _CACHED_BYTES:
            self._ratings.make_room(size)


def _sized_job(request_json: bytes, baseline: bytes, stored: Ratings | None) -> tuple[Job, int]:
    request = parse_stored(Request, request_json)
    ratings = Ratings(request.network) if request.network else stored
    assert ratings, "a request holds a network or names one"
    job = Job(request, ratings, baseline=Baseline.model_validate_json(baseline) if baseline else None)
    return job, working_bytes(job)
