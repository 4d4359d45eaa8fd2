import asyncio
import random

import pymongo
import pytest

from consortia.casebase import retention
from consortia.model.common.faults import InvalidInput
from consortia.runtime.clients.networks import network_json
from consortia.runtime.errors import NotFound, StaleVersion, TooLarge
from consortia.runtime.mongod import embedded_mongodb
from consortia.v1.casebase_pb2 import NetworkContent, Page
from tests.support.casebase import casebase, emptied, key

pytestmark = pytest.mark.anyio

HUGE = random.Random(0).randbytes(17 * 2**20)
"""Past MongoDB's limit on a document, even when compressed."""


@pytest.fixture(scope="module")
async def shared(mongodb_uri):
    async with casebase(mongodb_uri, replicas=2) as client:
        yield client


@pytest.fixture
async def store(shared):
    async with emptied(shared):
        yield shared


def put(store, network, document, **fields):
    return store.call("PutNetwork", id=network.id, content=NetworkContent(document=document), **fields)


async def test_every_version_stays_readable(store):
    network = await store.add_network(b"first")
    assert (await put(store, network, b"second")).network.version == 2
    assert (await store.call("GetNetwork", id=network.id)).document == b"second"
    first = await store.call("GetNetwork", id=network.id, version=1)
    assert (first.network.id, first.network.version, first.document) == (network.id, 1, b"first")
    with pytest.raises(NotFound, match="no version 3"):
        await store.call("GetNetwork", id=network.id, version=3)


async def test_of_racing_changes_to_one_version_one_wins(store):
    network = await store.add_network()
    changes = [put(store, network, b"%d" % number, expected_version=1) for number in range(10)]
    answers = await asyncio.gather(*changes, return_exceptions=True)
    (winner,) = [number for number, answer in enumerate(answers) if not isinstance(answer, StaleVersion)]
    assert (await store.call("GetNetwork", id=network.id)).document == b"%d" % winner


async def test_racing_repeats_of_a_key_make_one_network(store):
    made = await asyncio.gather(*(store.add_network(idempotency=key("k", "body")) for _ in range(10)))
    assert len({network.id for network in made}) == 1 == await store.db["networks"].count({})
    with pytest.raises(InvalidInput, match="another request"):
        await store.add_network(idempotency=key("k", "other body"))
    assert (await store.other_tenant().add_network(idempotency=key("k", "body"))).id != made[0].id


async def test_a_retried_change_or_deletion_happens_once(store):
    network = await store.add_network()
    for _ in range(2):
        assert (
            await put(store, network, b"x", expected_version=1, idempotency=key("a"))
        ).network.version == 2
    for _ in range(2):
        await store.call("DeleteNetwork", id=network.id, idempotency=key("b"))
    with pytest.raises(NotFound):
        await store.call("DeleteNetwork", id=network.id, idempotency=key("c"))


async def test_pages_are_not_shifted_by_additions(store):
    ids = [(await store.add_network()).id for _ in range(4)]
    first = await store.call("ListNetworks", page=Page(limit=2))
    await store.add_network()
    second = await store.call("ListNetworks", page=Page(limit=2, cursor=first.next))
    assert [network.id for network in (*first.networks, *second.networks)] == ids[::-1]
    assert second.next == ""
    with pytest.raises(InvalidInput, match="cursor"):
        await store.call("ListNetworks", page=Page(cursor="$gt"))


async def test_another_tenant_sees_nothing(store):
    network, other = await store.add_network(), store.other_tenant()
    assert not (await other.call("ListNetworks")).networks
    for method in ("GetNetwork", "PutNetwork", "DeleteNetwork"):
        with pytest.raises(NotFound):
            await other.call(method, id=network.id)
    with pytest.raises(NotFound):
        await other.submit(network_id=network.id, network_version=1)


async def test_a_huge_version_lasts_as_long_as_a_selection_that_ran_on_it(store):
    network = await store.add_network(HUGE)
    selection = await store.submit(network_id=network.id, network_version=1)
    await put(store, network, b"later")
    await store.call("DeleteNetwork", id=network.id)
    await retention.sweep(store.db, None, grace=0)
    assert await store.db["network_versions"].distinct("version", {}) == [1]
    assert (await store.call("GetSelectionInput", id=selection)).network == HUGE
    assert await network_json(store.casebase, store.tenant, network.id, 1) == HUGE
    with pytest.raises(NotFound):
        await network_json(store.casebase, "another", network.id, 1)

    await store.call("DeleteSelection", id=selection)
    await retention.sweep(store.db, None, grace=0)
    assert [await store.db[name].count({}) for name in ("networks", "network_versions", "chunks")] == [
        0,
        0,
        0,
    ]


async def test_a_huge_request_and_result_leave_nothing_behind(store):
    selection = await store.submit(HUGE)
    claim = await store.claim()
    assert claim.request == HUGE
    lines = [HUGE.replace(b"\n", b" "), b"small"]
    await store.finish(claim, alternatives=lines, alternative_ids=["1", "2"])
    assert (await store.call("ListAlternatives", selection_id=selection)).alternatives == lines
    await store.call("DeleteSelection", id=selection)
    assert [await store.db[name].count({}) for name in ("selections", "alternatives", "chunks")] == [0, 0, 0]


async def test_retention_removes_what_is_old_and_unused(store):
    network = await store.add_network()
    ended = await store.submit(network_id=network.id, network_version=1)
    await store.finish(await store.claim(), alternatives=[b"{}"], alternative_ids=["1"])
    await put(store, network, b"second")
    queued = await store.submit(network_id=network.id, network_version=2)
    await put(store, network, b"third")

    await retention.sweep(store.db, retention_days=1, grace=0)
    assert (await store.selection(ended))["status"] == "succeeded"
    await retention.sweep(store.db, retention_days=1e-12, grace=0)
    assert await store.db["selections"].distinct("_id", {}) == [queued]
    assert await store.db["network_versions"].distinct("version", {}) == [2, 3]
    assert await store.db["alternatives"].count({}) == 0


async def test_a_write_too_large_for_mongodbs_cache_is_refused_and_leaves_nothing(tmp_path):
    with embedded_mongodb(tmp_path) as uri, pymongo.MongoClient(uri) as client:
        if client.server_info()["versionArray"] < [6, 3]:
            pytest.skip("this MongoDB reports it as a write conflict")
        async with casebase(uri) as store:
            client.admin.command("setParameter", wiredTigerEngineRuntimeConfig="cache_size=256M")
            with pytest.raises(TooLarge, match="larger cache"):
                await store.add_network(4 * HUGE)
            assert [await store.db[name].count({}) for name in ("networks", "chunks", "audit")] == [0, 0, 0]
            assert await store.add_network()
