import asyncio

import pytest

from consortia.runtime.memory.sized_cache import SizedCache

pytestmark = pytest.mark.anyio


def loading(value, size, loads=None):
    async def load():
        if loads is not None:
            loads.append(value)
        await asyncio.sleep(0)
        return value, size

    return load


async def test_the_least_recently_used_is_evicted_and_a_discard_frees_its_bytes():
    cache = SizedCache(10)
    for key in "abac":
        assert await cache.get(key, loading(key, 4)) == key
    assert [key for key in "abcd" if key in cache] == ["a", "c"]

    cache.discard("c")
    await cache.get("d", loading("d", 6))
    assert [key for key in "abcd" if key in cache] == ["a", "d"]


@pytest.mark.parametrize("keep_latest", [True, False])
async def test_callers_share_one_load_even_of_a_value_over_the_limit(keep_latest):
    cache, loads = SizedCache(10, keep_latest=keep_latest), []
    values = await asyncio.gather(*(cache.get("key", loading(number, 11, loads)) for number in range(5)))
    assert (values, loads, "key" in cache) == ([0] * 5, [0], keep_latest)


@pytest.mark.parametrize(("cancelled", "value"), [(0, 1), (1, 0)], ids=["loader", "waiter"])
async def test_a_cancelled_caller_does_not_fail_the_others(cancelled, value):
    cache = SizedCache(10)
    calls = [asyncio.create_task(cache.get("key", loading(number, 1))) for number in range(3)]
    await asyncio.sleep(0)
    calls.pop(cancelled).cancel()
    assert await asyncio.gather(*calls) == [value, value]


async def test_a_failure_is_not_cached():
    async def fail():
        await asyncio.sleep(0)
        raise LookupError

    cache = SizedCache(10)
    calls = cache.get("key", fail), cache.get("key", loading("value", 1))
    failure, value = await asyncio.gather(*calls, return_exceptions=True)
    assert (type(failure), value) == (LookupError, "value")


async def test_room_is_made_before_a_large_value_is_built():
    cache = SizedCache(10)

    async def load(size):
        cache.make_room(size)
        return [key for key in "ab" if key in cache], size

    await cache.get("a", lambda: load(4))
    assert await cache.get("b", lambda: load(4)) == ["a"]
    assert await cache.get("c", lambda: load(5)) == ["b"]
    assert await cache.get("d", lambda: load(50)) == []
