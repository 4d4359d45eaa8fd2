"""Acceptances and events in the queue and under retention, and what a selection costs the database."""

import asyncio
import functools
import json
from collections import Counter

import pymongo
import pytest

from consortia.casebase import retention
from consortia.casebase.db import database
from consortia.casebase.networks import networks
from consortia.casebase.operation.repairs import Repairs
from consortia.runtime.errors import Busy, Conflict, TooMany
from consortia.v1 import operation_pb2 as pb
from consortia.v1.operation_pb2_grpc import OperationServiceStub
from consortia.v1.queue_pb2 import RenewLeaseRequest
from tests.support import workshop
from tests.support.casebase import casebase, emptied, key

pytestmark = pytest.mark.anyio

WORK = {"project": "frame", "activity": "cut", "resource": "cut", "start": 0, "finish": 10, "cost": 10}
TEAM = {"id": "1", "rank": 1, "closeness": 1, "objectives": {}, "distances": {}, "projects": []}
TEAM["assignments"] = [WORK | {"partners": [{"company": "a-cut", "quantity": 10}]}]


@pytest.fixture(scope="module")
async def shared(mongodb_uri):
    async with casebase(mongodb_uri, queue_limit=3, lease_seconds=60) as client:
        yield client


@pytest.fixture
async def store(shared):
    async with emptied(shared):
        shared.network = (await shared.add_network(json.dumps(workshop.network()).encode())).id
        yield shared


def call(store, method, **fields):
    request = getattr(pb, f"{method}Request")(tenant=store.tenant, **fields)
    return getattr(OperationServiceStub(store.channel), method)(request)


def submit(store):
    request = json.dumps(workshop.request(store.network)).encode()
    return store.submit(request, network_id=store.network, network_version=1, idempotency=key())


async def finish_next(store):
    await store.finish(
        await store.claim(), result=b"{}", alternatives=[json.dumps(TEAM).encode()], alternative_ids="1"
    )


async def accepted(store):
    selection = await submit(store)
    await finish_next(store)
    await call(store, "AcceptSelection", id=selection)
    return selection


async def fail_cutting(store, selection, event_id):
    data = json.dumps({"selection_id": selection, "activity": "cut", "at": 5}).encode()
    answer = await call(
        store, "RecordEvent", source="erp", id=event_id, type="consortia.activity.failed", data=data
    )
    return answer.selection_ids[0]


async def test_a_repair_enters_a_full_queue_and_goes_first(store):
    parent = await accepted(store)
    for _ in range(3):
        await submit(store)
    with pytest.raises(TooMany):
        await call(store, "Reselect", id=parent, revision=b'{"at": 1}')
    overtaken, standing = [await fail_cutting(store, parent, event_id) for event_id in "12"]
    assert (await store.claim()).lease.selection_id == standing
    assert (await store.selection(overtaken)).items() >= {"status": "cancelled", "stale": True}.items()


async def test_a_repair_that_is_superseded_while_it_runs_is_not_accepted_automatically(store):
    parent = await accepted(store)
    await call(store, "AcceptSelection", id=parent, choice=b'{"auto_accept": {"max_changes": 9}}')
    overtaken, claim = await fail_cutting(store, parent, "1"), await store.claim()
    standing = await fail_cutting(store, parent, "2")
    await store.finish(claim, alternatives=[json.dumps(TEAM).encode()], alternative_ids="1")
    assert "acceptance" not in await store.selection(overtaken)
    await finish_next(store)
    assert await store.db["bookings"].distinct("selection_id", {}) == [standing]


async def test_a_long_event_is_not_undone_by_the_work_on_the_repairs_that_it_supersedes(store, monkeypatch):
    parent = await accepted(store)
    await fail_cutting(store, parent, "1")
    claim, answer, attempts = await store.claim(), Repairs.start_for_event, []

    async def meanwhile_renewed(*arguments):
        renewal = store.queue.RenewLease(RenewLeaseRequest(lease=claim.lease))
        attempts.append(asyncio.ensure_future(renewal))
        await asyncio.wait(attempts[-1:], timeout=0.3)
        return await answer(*arguments)

    monkeypatch.setattr(Repairs, "start_for_event", meanwhile_renewed)
    data = json.dumps({"network_id": store.network, "company": "a-cut", "at": 6}).encode()
    await call(store, "RecordEvent", source="erp", id="2", type="consortia.company.withdrawn", data=data)
    assert len(await asyncio.gather(*attempts)) == 1


async def test_writers_of_one_network_queue_for_its_lock_and_a_refusal_releases_it(store):
    attempts = Counter()

    async def write(number, tx):
        attempts[number] += 1
        await networks.locked(tx, store.tenant, store.network)
        await asyncio.sleep(0.01)
        if number % 2:
            raise Conflict("Refused.")

    writes = (store.db.transaction(functools.partial(write, number)) for number in range(20))
    answers = await asyncio.gather(*writes, return_exceptions=True)
    assert [type(answer) for answer in answers] == [type(None), Conflict] * 10
    assert max(attempts.values()) <= 2
    assert (await networks.head(store.db, store.tenant, store.network))["lock"] == 10


async def test_a_writer_that_cannot_get_the_lock_is_told_to_try_again(store, monkeypatch):
    monkeypatch.setattr(database, "_RETRY_SECONDS", 0.05)

    def lock(tx):
        return networks.locked(tx, store.tenant, store.network)

    async def hog(tx):
        await lock(tx)
        with pytest.raises(Busy):
            await store.db.transaction(lock)

    await store.db.transaction(hog)
    assert (await store.db.transaction(lock))["lock"] == 2


async def test_retention_spares_a_team_in_operation_and_its_open_repair(store):
    first = await accepted(store)
    repair = await fail_cutting(store, first, "1")
    await finish_next(store)
    await retention.sweep(store.db, retention_days=1e-12)
    assert await store.db["selections"].distinct("_id", {}) == [first, repair]
    assert await store.db["events"].count({}) == 0

    await call(store, "AcceptSelection", id=repair)
    await retention.sweep(store.db, retention_days=1e-12)
    assert await store.db["selections"].distinct("_id", {}) == [repair]
    # The sender still knows only the first id.
    assert (await store.selection(await fail_cutting(store, first, "2")))["parent"] == repair


async def test_a_selection_costs_few_commands_and_none_scans_a_collection(store, mongodb_uri):
    with pymongo.MongoClient(mongodb_uri) as client:
        db = client[store.database]
        # The role's periodic tasks are left out: its change stream, its gauges and its sweep.
        periodic = [{"op": "getmore"}, {"command.pipeline.$group.oldest": {"$exists": True}}]
        periodic.append({"command.filter.deleted_at.$lte": {"$exists": True}})
        db.command("profile", 2)
        selection = await submit(store)
        await finish_next(store)
        await store.selection(selection)
        db.command("profile", 0)
        commands = list(db["system.profile"].find({"$nor": periodic}))
    assert 10 < len(commands) <= 14, [command["command"] for command in commands]
    assert "COLLSCAN" not in {command.get("planSummary") for command in commands}
