import asyncio

import pytest

from consortia.runtime.errors import Busy
from consortia.runtime.memory.budget import SMALL_BYTES, MemoryBudget

pytestmark = pytest.mark.anyio
UNIT = 2 * SMALL_BYTES


async def test_work_past_the_budget_runs_alone_but_beside_small_work_and_its_own_key():
    budget = MemoryBudget(3 * UNIT)
    alone, same, small = budget.now("a", 9 * UNIT), budget.now("a", 9 * UNIT), budget.now("b", SMALL_BYTES)
    with alone, same, small, pytest.raises(Busy), budget.now("b", UNIT):
        pass
    with budget.now("a", 2 * UNIT), budget.now("b", UNIT), pytest.raises(Busy), budget.now("c", UNIT):
        pass


async def test_waiters_take_turns_and_one_that_leaves_holds_nobody_up():
    budget, order = MemoryBudget(3 * UNIT), []

    async def work(name, units):
        async with budget.in_turn(name, units * UNIT):
            order.append(name)
            await asyncio.sleep(0)

    with budget.now("first", 2 * UNIT):
        tasks = [asyncio.create_task(work(*each)) for each in (("gone", 3), ("large", 3), ("would fit", 1))]
        await asyncio.sleep(0.01)
        tasks.pop(0).cancel()
        await asyncio.sleep(0.01)
        assert order == []
    await asyncio.gather(*tasks)
    assert order == ["large", "would fit"]
