"""A weighted semaphore for memory."""

import asyncio
import ctypes
import gc
import threading
from collections import defaultdict
from collections.abc import AsyncIterator, Hashable, Iterator
from contextlib import asynccontextmanager, contextmanager

from consortia.runtime.errors import Busy
from consortia.runtime.workers import off_loop

SMALL_BYTES = 32 * 2**20
"""Work up to this size is never held up, so that large work delays only its like."""

_ROOM_BYTES = 1280 * 2**20
"""A network at the default limits takes about this much."""
_LIBC = ctypes.CDLL(None)

COLLECTING = threading.RLock()
"""Held to collect, or to parse a large document. A collection would scan the half of it that is built."""


def reclaim() -> None:
    """Free what large work has left. The collector counts objects and not bytes, so it may wait for long."""
    with COLLECTING:
        gc.collect()
    # glibc keeps what a thread has freed for that thread alone.
    if hasattr(_LIBC, "malloc_trim"):
        _LIBC.malloc_trim(0)


async def reclaim_before(size: int) -> None:
    """Have earlier work's memory freed, if work of this size is about to begin."""
    if size > SMALL_BYTES:
        await off_loop(reclaim)


class MemoryBudget:
    """Admits work while its estimated memory stays within `most_bytes`, and larger work only alone.

    Holders with one key share a document, so only the largest of them counts.
    """

    def __init__(self, most_bytes: int = _ROOM_BYTES) -> None:
        self._most_bytes = most_bytes
        self._held: defaultdict[Hashable, list[int]] = defaultdict(list)
        self._queue, self._freed = asyncio.Lock(), asyncio.Event()
        self._reclaiming: asyncio.TimerHandle | None = None

    @contextmanager
    def now(self, key: Hashable, size: int) -> Iterator[None]:
        """Hold `size` bytes for the length of the block, or raise `Busy`."""
        if size <= SMALL_BYTES:
            yield
            return
        if not self._fits(key, size):
            raise Busy("Other large documents are being worked on.", retry_after=2)
        self._held[key].append(size)
        try:
            yield
        finally:
            self._held[key].remove(size)
            if not self._held[key]:
                del self._held[key]
            self._freed.set()
            self._reclaim_soon()

    @asynccontextmanager
    async def in_turn(self, key: Hashable, size: int) -> AsyncIterator[None]:
        """The same, but it waits for room: first come, first served."""
        if size > SMALL_BYTES:
            async with self._queue:
                while not self._fits(key, size):
                    self._freed.clear()
                    await self._freed.wait()
        with self.now(key, size):
            yield

    def admits(self, key: Hashable, size: int) -> bool:
        """Whether `in_turn` would not wait."""
        return size <= SMALL_BYTES or (not self._queue.locked() and self._fits(key, size))

    def _reclaim_soon(self) -> None:
        """Not at once, since the holder's variables still refer to its work; and once for several holds."""
        if self._reclaiming:
            self._reclaiming.cancel()
        loop = asyncio.get_running_loop()
        self._reclaiming = loop.call_later(0.5, loop.run_in_executor, None, reclaim)

    def _fits(self, key: Hashable, size: int) -> bool:
        others = sum(max(sizes) for other, sizes in self._held.items() if other != key)
        return not others or others + size <= self._most_bytes
