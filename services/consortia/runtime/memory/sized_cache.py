"""A least-recently-used cache, bounded in bytes, for values that never change, such as a network version."""

import asyncio
from collections import OrderedDict
from collections.abc import Awaitable, Callable, Hashable
from typing import Generic, TypeVar

T = TypeVar("T")


class SizedCache(Generic[T]):
    """Evicts the least recently used values while their total size is over `most_bytes`.

    With `keep_latest`, the value loaded last stays even if it is over the limit by itself.
    """

    def __init__(self, most_bytes: int, *, keep_latest: bool = True) -> None:
        self._most_bytes, self._fewest_entries = most_bytes, int(keep_latest)
        self._entries: OrderedDict[Hashable, tuple[T, int]] = OrderedDict()
        self._bytes = 0
        self._loading: dict[Hashable, asyncio.Future[tuple[T, int] | None]] = {}

    def __contains__(self, key: Hashable) -> bool:
        return key in self._entries

    def __getitem__(self, key: Hashable) -> T:
        self._entries.move_to_end(key)
        return self._entries[key][0]

    def size_of(self, key: Hashable) -> int:
        """That of a cached value, or else 0."""
        return self._entries[key][1] if key in self._entries else 0

    async def get(self, key: Hashable, load: Callable[[], Awaitable[tuple[T, int]]]) -> T:
        """The cached value, or else that of `load`, which returns a value and its size.

        Callers that miss together share one load. If it fails or is cancelled, the next runs its own.
        """
        while key in self._loading:
            # Shielded, so that a cancelled waiter does not cancel the future for the others.
            if shared := await asyncio.shield(self._loading[key]):
                return shared[0]
        if key in self._entries:
            return self[key]
        self._loading[key], entry = asyncio.get_running_loop().create_future(), None
        try:
            entry = await load()
        finally:
            self._loading.pop(key).set_result(entry)
        self.put(key, *entry)
        return entry[0]

    def put(self, key: Hashable, value: T, size: int) -> None:
        """Cache a value that the caller has loaded."""
        self.discard(key)
        self._entries[key] = value, size
        self._bytes += size
        while len(self._entries) > self._fewest_entries and self._bytes > self._most_bytes:
            self.discard(next(iter(self._entries)))

    def make_room(self, size: int) -> None:
        """Evict until `size` more bytes fit. A load calls it before it builds a large value."""
        while self._entries and self._bytes + size > self._most_bytes:
            self.discard(next(iter(self._entries)))

    def discard(self, key: Hashable) -> None:
        """Evict a value early. A key that is not cached is ignored."""
        if entry := self._entries.pop(key, None):
            self._bytes -= entry[1]
