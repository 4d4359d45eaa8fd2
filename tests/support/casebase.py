"""Replicas of the casebase in this process, on a real MongoDB, called through real gRPC."""

import asyncio
import functools
import json
import uuid
from contextlib import AsyncExitStack, asynccontextmanager

from consortia.casebase.db.database import connect
from consortia.casebase.service import CasebaseRole
from consortia.casebase.settings import CasebaseSettings
from consortia.runtime.addresses import free_port
from consortia.runtime.channels import Peers
from consortia.runtime.role import running
from consortia.runtime.settings import RuntimeSettings
from consortia.v1 import casebase_pb2 as pb
from consortia.v1 import queue_pb2
from consortia.v1.casebase_pb2_grpc import CasebaseServiceStub
from consortia.v1.queue_pb2_grpc import QueueServiceStub


def key(name=None, fingerprint=""):
    return pb.Idempotency(key=name or uuid.uuid4().hex, fingerprint=fingerprint)


class Client:
    """Calls as one tenant, spread over the given replicas."""

    def __init__(self, peers, db, tenant):
        self.peers, self.db, self.tenant = peers, db, tenant
        self.channel = peers.channel("casebase")
        self.casebase, self.queue = CasebaseServiceStub(self.channel), QueueServiceStub(self.channel)

    def other_tenant(self):
        return Client(self.peers, self.db, uuid.uuid4().hex)

    def call(self, method, **fields):
        return getattr(self.casebase, method)(getattr(pb, f"{method}Request")(tenant=self.tenant, **fields))

    async def add_network(self, document=b"{}", **fields):
        content = pb.NetworkContent(document=document)
        return (await self.call("CreateNetwork", content=content, **fields)).network

    async def submit(self, request=b"{}", **fields):
        return (await self.call("CreateSelection", request=request, **fields)).selection.id

    async def selection(self, selection_id, wait=0):
        return json.loads((await self.call("GetSelection", id=selection_id, wait=wait)).selection.document)

    async def claim(self, wait=0, token=None, **fields):
        call = queue_pb2.ClaimSelectionRequest(token=token or uuid.uuid4().hex, wait=wait, **fields)
        answer = await self.queue.ClaimSelection(call)
        return answer.claim if answer.HasField("claim") else None

    async def finish(self, claim, status="succeeded", **fields):
        call = queue_pb2.FinishSelectionRequest(lease=claim.lease, status=status, **fields)
        await self.queue.FinishSelection(call)


@asynccontextmanager
async def casebase(uri, replicas=1, database=None, **settings):
    """Gives a client of all the replicas. Its `replicas` are clients of one each."""
    database = database or f"test_{uuid.uuid4().hex}"
    own = CasebaseSettings(mongodb_uri=uri, mongodb_database=database, **settings)
    async with AsyncExitStack() as stack:
        db = connect(uri, database)
        stack.callback(db.close)
        addresses = []
        for _ in range(replicas):
            port = free_port()
            role = functools.partial(CasebaseRole, settings=own)
            await stack.enter_async_context(running(role, RuntimeSettings(shutdown_grace=5), port))
            addresses.append(f"127.0.0.1:{port}")

        def client(address):
            peers = Peers(RuntimeSettings(casebase_address=address))
            stack.push_async_callback(peers.close)
            return Client(peers, db, "acme")

        together = client(",".join(addresses))
        together.address, together.replicas = ",".join(addresses), [client(address) for address in addresses]
        together.database = database
        yield together


@asynccontextmanager
async def emptied(client):
    """For tests that share replicas, since creating the collections is the slow part."""
    yield client
    for name in ("selections", "alternatives", "networks", "network_versions", "chunks", "receipts"):
        await client.db[name].delete({})
    for name in ("bookings", "events", "webhooks", "deliveries", "cases", "audit"):
        await client.db[name].delete({})


async def eventually(look, seconds=20):
    """What `await look()` gives, once that is something."""
    async with asyncio.timeout(seconds):
        while not (found := await look()):  # noqa: ASYNC110
            await asyncio.sleep(0.02)
    return found
