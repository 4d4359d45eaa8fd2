"""Where CPU work runs, by the size of its input, so that a large document holds up nobody else.

A thread is not enough for the largest: decoding and validating hold the interpreter's lock for seconds.
"""

import asyncio
import multiprocessing
import os
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import ParamSpec, TypeVar

from consortia.model.common.faults import InvalidInput
from consortia.model.schema.network import Network
from consortia.runtime.errors import Busy, Unavailable
from consortia.runtime.memory.budget import reclaim
from consortia.runtime.memory.documents import collector_off, parse_stored
from consortia.runtime.workers import off_loop

P = ParamSpec("P")
T = TypeVar("T")

SMALL = 16 * 2**10
LARGE = 2**20
_HUGE = 8 * 2**20
_WAITING_PER_PROCESS = 16
_IDLE_SECONDS = 120

_last_network: dict[bytes, Network] = {}


async def in_this_process(size: int, function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
    """Call the function on the event loop if `size`, in bytes, is small, and otherwise in a thread."""
    return function(*args, **kwargs) if size < SMALL else await off_loop(function, *args, **kwargs)


class Offload:
    """A process pool for large inputs.

    It starts when first needed, and stops when idle to free its memory.
    """

    def __init__(self, processes: int) -> None:
        self._processes = processes
        self._pool: ProcessPoolExecutor | None = None
        self._jobs = 0
        self._idle_timer: asyncio.TimerHandle | None = None

    async def run(self, size: int, function: Callable[..., T], *args: object) -> T:
        """`function(*args)`. For a large input, all three and the result must be picklable."""
        if size < LARGE:
            return await off_loop(function, *args)
        if self._jobs >= self._processes * _WAITING_PER_PROCESS:
            raise Busy("Too many large documents are being read.", retry_after=5)
        pool = self._open()
        self._jobs += 1
        try:
            return await asyncio.wrap_future(pool.submit(_without_gc, size, function, *args))
        except BrokenProcessPool as error:
            if pool is self._pool:
                self.close()
            raise Unavailable(
                "The process that was reading the document died, perhaps of too little memory."
            ) from error
        finally:
            self._jobs -= 1
            if not self._jobs:
                self._idle_timer = asyncio.get_running_loop().call_later(_IDLE_SECONDS, self.close)

    def close(self) -> None:
        """Shut the pool down without waiting. The next large input starts a new one."""
        if self._pool is not None:
            self._pool.shutdown(wait=False, cancel_futures=True)
            self._pool = None

    def _open(self) -> ProcessPoolExecutor:
        if self._idle_timer is not None:
            self._idle_timer.cancel()
        if self._pool is None:
            # Spawned, because gRPC hangs after a fork.
            self._pool = ProcessPoolExecutor(
                self._processes, multiprocessing.get_context("spawn"), _exit_with_parent
            )
        return self._pool


def with_network(json: bytes, function: Callable[..., T], *args: object) -> T:
    """`function(network, *args)`, for a worker process, which keeps the network that it parsed last."""
    if json not in _last_network:
        _last_network.clear()
        _last_network[json] = parse_stored(Network, json)
    return function(_last_network[json], *args)


def _without_gc(size: int, function: Callable[..., T], *args: object) -> T:
    """Call with the garbage collector off.

    Parsing makes millions of objects, and it would double the time.
    """
    if size >= _HUGE and function is not with_network:
        _last_network.clear()
    try:
        with collector_off():
            return function(*args)
    except InvalidInput as error:
        # Its traceback holds the whole document, and the pool would keep that until the next job ends.
        faults = error.faults
    finally:
        if size >= _HUGE:
            # Once the answer has gone.
            threading.Timer(0.2, reclaim).start()
    raise InvalidInput(faults)


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None

    def end_with_parent() -> None:
        parent.join()
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()
