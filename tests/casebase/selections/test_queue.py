import asyncio
import json
import random
import sys

import pytest
from prometheus_client import REGISTRY

from consortia.casebase import metrics
from consortia.casebase.db import changes
from consortia.casebase.db.ids import after
from consortia.casebase.db.orphans import OrphanedTransactions
from consortia.model.common.faults import InvalidInput
from consortia.runtime.channels import streaming
from consortia.runtime.errors import Conflict, NotFound, TooMany
from consortia.v1 import queue_pb2 as pb
from consortia.v1.casebase_pb2 import Page
from tests.support.casebase import casebase, emptied

pytestmark = pytest.mark.anyio


@pytest.fixture(scope="module")
async def shared(mongodb_uri):
    async with casebase(mongodb_uri, replicas=2, queue_limit=8, max_crashes=3, lease_seconds=60) as client:
        yield client


@pytest.fixture
async def store(shared, monkeypatch):
    # With no fallback, only the change stream can wake a waiter before its deadline.
    monkeypatch.setattr(changes, "_POLL_SECONDS", 600)
    async with emptied(shared):
        yield shared


async def lapse(store, seconds=0):
    await store.db["selections"].update({"status": "running"}, {"$set": {"due_at": after(seconds)}})


async def waiting(call):
    task = asyncio.ensure_future(call)
    await asyncio.sleep(0.1)
    assert not task.done()
    return task


async def test_waiters_are_woken_through_another_replica(store):
    one, two = store.replicas
    claiming = await waiting(one.claim(wait=600))
    selection = await two.submit()
    claim = await claiming
    reading = await waiting(one.selection(selection, wait=600))
    subscribe = await waiting(one.queue.WatchLease(pb.WatchLeaseRequest(lease=claim.lease, wait=600)))
    assert (await two.call("CancelSelection", id=selection)).selection.status == "running"
    assert (await subscribe).cancelled
    await two.finish(claim, "cancelled", result=b'{"count":1}')
    assert (await reading).items() >= {"status": "cancelled", "result": {"count": 1}}.items()


async def test_a_watch_shows_each_step(store):
    selection = await store.submit()
    async with streaming(store.replicas[0].call("WatchSelection", id=selection)) as replies:
        seen = (json.loads(reply.selection.document) async for reply in replies)
        assert (await anext(seen))["status"] == "queued"
        claim = await store.claim()
        assert (await anext(seen))["status"] == "running"
        progress = {"phase": "$search", "elapsed": 1.5, "found": 7}
        await store.queue.RenewLease(
            pb.RenewLeaseRequest(lease=claim.lease, progress=json.dumps(progress).encode())
        )
        assert (await anext(seen))["progress"] == progress
        await store.finish(claim)
        assert [state["status"] async for state in seen] == ["succeeded"]


async def test_racing_claims_get_each_selection_once(store):
    ids = [await store.submit() for _ in range(8)]
    claims = await asyncio.gather(*(store.claim() for _ in range(12)))
    assert sorted(claim.lease.selection_id for claim in claims if claim) == ids


async def test_a_retried_claim_gets_the_same_selection(store):
    first, _ = await store.submit(), await store.submit()
    assert [(await store.claim(token="t")).lease.selection_id for _ in range(2)] == [first, first]


async def test_a_result_goes_to_its_own_selection_where_two_share_a_token(store):
    """As when a replica dies with its claim not yet confirmed, and the retry leases another."""
    orphan, meant = await store.submit(), await store.submit()
    await store.claim(token="t")
    claim = await store.claim()
    await store.db["selections"].update({"_id": meant}, {"$set": {"token": "t"}})
    claim.lease.token = "t"
    for _ in range(2):
        await store.finish(claim)
    assert [(await store.selection(one))["status"] for one in (orphan, meant)] == ["running", "succeeded"]


async def test_a_result_that_comes_too_late_leaves_nothing_behind(store):
    selection = await store.submit()
    claim = await store.claim()
    subscribe = await waiting(store.queue.WatchLease(pb.WatchLeaseRequest(lease=claim.lease, wait=600)))
    await store.call("DeleteSelection", id=selection)
    assert (await subscribe).lost
    with pytest.raises(Conflict):
        await store.finish(claim, result=random.randbytes(200_000))
    assert await store.db["chunks"].count({}) == 0


async def test_writes_that_wait_for_a_transaction_do_not_starve_it(store):
    ours = {"_id": await store.submit()}

    async def hold(tx):
        await tx["selections"].update(ours, {"$set": {"lock": 0}})
        blocked = asyncio.gather(
            *(store.db["selections"].update(ours, {"$inc": {"lock": 1}}) for _ in range(40))
        )
        await asyncio.sleep(0.2)
        async with asyncio.timeout(30):
            await tx["selections"].find_one(ours)
        return [blocked]

    await (await store.db.transaction(hold))[0]
    assert (await store.db["selections"].find_one(ours))["lock"] == 40


HOLDER = """
import asyncio, sys
from consortia.casebase.db.database import connect
uri, database, selection = sys.argv[1:]
async def hold(tx):
    await tx["selections"].update({"_id": selection}, {"$set": {"status": "failed"}})
    print(flush=True)
    await asyncio.sleep(300)
asyncio.run(connect(uri, database).transaction(hold))
"""


async def test_a_replica_killed_inside_a_transaction_does_not_block_the_queue(store, mongodb_uri):
    selection = await store.submit()
    arguments = ["-c", HOLDER, mongodb_uri, store.database, selection]
    holder = await asyncio.create_subprocess_exec(sys.executable, *arguments, stdout=asyncio.subprocess.PIPE)
    try:
        assert await holder.stdout.readline()
        claiming = await waiting(store.claim())
        await asyncio.sleep(1.1)
        await OrphanedTransactions(store.db).abort()
        assert not (await asyncio.wait([claiming], timeout=0.5))[0], "a live replica's transaction was ended"
    finally:
        holder.kill()
        await holder.wait()
    # The call's deadline is half of the minute for which the server would keep the transaction.
    assert (await claiming).lease.selection_id == selection


async def test_a_replica_ends_its_own_transaction_only_once_its_abort_was_lost(store, monkeypatch):
    selection, orphans = await store.submit(), OrphanedTransactions(store.db)

    async def write(tx):
        await tx["selections"].update({"_id": selection}, {"$set": {"status": "failed"}})
        await asyncio.sleep(1.1)
        await orphans.abort()
        assert await tx["selections"].count({"status": "failed"}) == 1
        raise ConnectionError

    with monkeypatch.context() as patch:
        patch.setattr("pymongo.client_session.ClientSession._finish_transaction_with_retry", lambda *_: None)
        with pytest.raises(ConnectionError):
            await store.db.transaction(write)
    claiming = await waiting(store.claim())
    await asyncio.sleep(1.1)
    await orphans.abort()
    async with asyncio.timeout(4):
        assert (await claiming).lease.selection_id == selection


async def test_a_lapsed_lease_is_taken_over_and_its_holder_fenced_out(store):
    selection = await store.submit()
    frozen = await store.claim()
    assert await store.claim() is None
    takeovers = REGISTRY.get_sample_value("consortia_lease_takeovers_total")
    await lapse(store, 0.2)
    successor = await store.claim(wait=600)
    assert REGISTRY.get_sample_value("consortia_lease_takeovers_total") == takeovers + 1

    with pytest.raises(Conflict):
        await store.queue.RenewLease(pb.RenewLeaseRequest(lease=frozen.lease))
    await store.queue.ReleaseLease(pb.ReleaseLeaseRequest(lease=frozen.lease))
    assert (await store.queue.WatchLease(pb.WatchLeaseRequest(lease=frozen.lease))).lost
    for line in (b'"first"', b'"repeat"'):
        await store.finish(successor, alternatives=[line], alternative_ids=["1"])
    with pytest.raises(Conflict):
        await store.finish(frozen, alternatives=[b'"late"'], alternative_ids=["1"])
    assert (await store.call("ListAlternatives", selection_id=selection)).alternatives == [b'"first"']


async def test_a_coordinator_of_the_first_release_is_not_given_a_field_that_it_refuses(store):
    early, late = await store.submit(), await store.submit()
    await store.db["selections"].update({"_id": early}, {"$unset": {"knows_scaling": 1}})
    assert ((await store.claim()).lease.selection_id, await store.claim()) == (late, None)
    assert (await store.claim(knows_scaling=True)).request == b'{"options":{"scaling":"network"}}'


async def test_a_coordinator_does_not_take_over_from_itself(store):
    await store.submit()
    claim = await store.claim()
    await lapse(store)
    assert await store.claim(tokens_in_hand=[claim.lease.token]) is None
    await store.finish(claim)


async def test_a_selection_that_keeps_crashing_is_isolated_and_then_fails(store):
    selection = await store.submit()
    for _ in range(2):
        assert not (await store.claim(refuse_suspects=True)).suspect
        await lapse(store)
    assert await store.claim(refuse_suspects=True) is None
    assert (await store.claim()).suspect
    await lapse(store)
    assert await store.claim() is None
    assert "crashed 3 times" in (await store.selection(selection))["error"]


async def test_giving_a_selection_back_is_no_crash(store):
    await store.submit()
    for _ in range(5):
        claim = await store.claim(wait=600)
        await store.queue.ReleaseLease(pb.ReleaseLeaseRequest(lease=claim.lease, delay=0.02))
    assert not (await store.claim(wait=600)).suspect


async def test_cancelling_needs_no_live_coordinator(store):
    orphan = await store.submit()
    await store.claim()
    queued = await store.submit()
    assert (await store.call("CancelSelection", id=queued)).selection.status == "cancelled"
    await store.call("CancelSelection", id=orphan)
    await lapse(store)
    assert await store.claim() is None
    assert (await store.selection(orphan))["status"] == "cancelled"


async def test_the_queue_limit_holds_under_a_race_and_for_one_tenant_only(store):
    answers = await asyncio.gather(*(store.submit() for _ in range(20)), return_exceptions=True)
    assert sorted(type(answer).__name__ for answer in answers) == ["TooMany"] * 12 + ["str"] * 8
    await store.finish(await store.claim())
    await store.submit()
    with pytest.raises(TooMany) as refusal:
        await store.submit()
    assert refusal.value.retry_after
    await store.other_tenant().submit()
    await metrics.measure(store.db)
    assert REGISTRY.get_sample_value("consortia_queue_depth") == 9


async def test_a_backlog_does_not_starve_another_tenant(store):
    one, late = store.replicas[0], store.other_tenant()
    for client in [store] * 6 + [late] * 4:
        await client.submit()
    served = []
    for _ in range(4):
        claim = await one.claim()
        served.append(claim.tenant)
        await one.finish(claim)
    assert served[0] != served[1]
    assert served[:2] == served[2:]


async def test_a_tenant_with_slow_selections_gets_no_more_slots(store):
    quick = store.other_tenant()
    await store.submit()
    await store.claim()
    for client in [store] * 4 + [quick] * 4:
        await client.submit()
    for _ in range(4):
        claim = await store.claim()
        assert claim.tenant == quick.tenant
        await store.finish(claim)


@pytest.mark.parametrize("limit", [7, 100, 10_000])
async def test_pages_of_alternatives_cross_blocks(store, limit):
    selection = await store.submit()
    with pytest.raises(Conflict, match="still queued"):
        await store.call("ListAlternatives", selection_id=selection)
    lines = [b'"%d %s"' % (number, b"x" * 20_000) for number in range(100)]
    await store.finish(await store.claim(), alternatives=lines, alternative_ids=map(str, range(100)))
    found, page = [], None
    while page is None or page.next:
        asked = Page(limit=limit, cursor=page and page.next)
        page = await store.call("ListAlternatives", selection_id=selection, page=asked)
        assert page.alternatives
        found += page.alternatives
    assert found == lines
    with pytest.raises(InvalidInput, match="cursor"):
        await store.call("ListAlternatives", selection_id=selection, page=Page(cursor="-1"))


async def test_another_tenant_sees_no_selection(store):
    selection, other = await store.submit(), store.other_tenant()
    assert not (await other.call("ListSelections")).selections
    for method in ("GetSelection", "CancelSelection", "DeleteSelection", "GetSelectionInput"):
        with pytest.raises(NotFound):
            await other.call(method, id=selection)
    assert [found.id for found in (await store.call("ListSelections", status="queued")).selections] == [
        selection
    ]
