import asyncio
import threading

import pytest

from consortia.runtime.errors import Busy
from consortia.runtime.workers import Workers, off_loop

pytestmark = pytest.mark.anyio


async def test_a_cancelled_call_keeps_its_place_until_its_thread_ends():
    workers, began, release = Workers(threads=1, waiting=1), threading.Event(), threading.Event()

    def hold():
        began.set()
        release.wait(30)

    running = asyncio.create_task(workers.run(hold))
    waiting = asyncio.create_task(workers.run(pow, 2, 5))
    await asyncio.to_thread(began.wait, 30)
    running.cancel()
    await asyncio.sleep(0.01)
    with pytest.raises(Busy):
        await workers.run(pow, 2, 6)
    release.set()
    assert await waiting == 32
    assert await workers.run(pow, 2, 6) == 64


async def test_long_work_holds_up_nobody_and_moved_work_runs_once():
    release = threading.Event()
    held = asyncio.create_task(off_loop(release.wait, 60))
    calls = []
    await asyncio.gather(*(off_loop(calls.append, number) for number in range(3)))
    await off_loop(calls.append, 3)
    assert not held.done()
    release.set()
    assert await held
    assert sorted(calls) == [0, 1, 2, 3]


async def test_cancelled_work_that_has_not_begun_never_runs():
    release, calls = threading.Event(), []
    held = asyncio.create_task(off_loop(release.wait, 60))
    waiting = asyncio.create_task(off_loop(calls.append, 1))
    await asyncio.sleep(0)
    waiting.cancel()
    await asyncio.wait([waiting])
    release.set()
    await held
    await off_loop(calls.append, 2)
    assert calls == [2]
