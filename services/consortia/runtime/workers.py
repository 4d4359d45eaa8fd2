"""CPU work in threads, so that the event loop goes on answering health checks and other calls."""

import asyncio
import contextvars
import functools
import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import ParamSpec, TypeVar

from consortia.runtime.errors import Busy

P = ParamSpec("P")
T = TypeVar("T")

_PATIENCE_SECONDS = 0.1


class _Turns:
    """Short work takes turns on one thread. Work that would wait long for it gets another.

    Only one thread runs Python at a time, and NumPy lets go of the interpreter so often that several busy
    threads spend a fifth of their time handing it over.
    """

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="turns")
        self._busy_since = math.inf

    async def run(self, function: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """Call the function in a thread, with the caller's logging context."""
        call = functools.partial(contextvars.copy_context().run, function, *args, **kwargs)
        if time.monotonic() < self._busy_since + _PATIENCE_SECONDS:
            job = self._thread.submit(self._timed, call)
            answer = asyncio.wrap_future(job)
            try:
                await asyncio.wait([answer], timeout=_PATIENCE_SECONDS)
                if not job.cancel():
                    return await answer
            finally:
                answer.cancel()
        return await asyncio.to_thread(call)

    def _timed(self, call: Callable[[], T]) -> T:
        self._busy_since = time.monotonic()
        try:
            return call()
        finally:
            self._busy_since = math.inf


off_loop = _Turns().run


class Workers:
    """A thread pool with a bounded queue. When it is full, `Busy` sends the caller to another replica."""

    def __init__(self, threads: int, waiting: int = 0) -> None:
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix="worker")
        self._slots = threading.BoundedSemaphore(threads + waiting)

    async def run(self, function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        """Call the function in a thread, with the caller's logging context.

        Raises `Busy` if there is no slot.
        """
        if not self._slots.acquire(blocking=False):
            raise Busy("Every worker is busy.", retry_after=1)
        job = self._pool.submit(contextvars.copy_context().run, functools.partial(function, *args, **kwargs))
        # A cancelled call does not stop its thread, so the slot is released when the job ends.
        job.add_done_callback(lambda _: self._slots.release())
        return await asyncio.wrap_future(job)
