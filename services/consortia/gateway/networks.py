"""Storing networks, for every route that makes or changes one."""

import asyncio
import datetime
import random
import weakref
from collections.abc import Awaitable, Callable, Sequence

from fastapi import Response

from consortia.gateway.caller import Call
from consortia.gateway.documents import PreparedNetwork
from consortia.gateway.http.parameters import Versions, fresh_key
from consortia.gateway.http.responses import json_response
from consortia.gateway.stored_networks import StoredNetwork
from consortia.model.common.document import Answer
from consortia.model.common.limits import Limits
from consortia.model.common.stored import footprint
from consortia.runtime.errors import Busy, StaleVersion, TooLarge
from consortia.v1 import casebase_pb2 as pb

_ATTEMPTS = 20
_locks: weakref.WeakValueDictionary[tuple[str, str], asyncio.Lock] = weakref.WeakValueDictionary()


class NetworkSummary(Answer):
    """A stored network's version and size, without its content."""

    id: str
    version: int
    """1 at first, and one more with each change. It is also the ETag."""
    name: str | None = None
    company_count: int
    criterion_count: int
    edge_count: int
    created_at: datetime.datetime
    updated_at: datetime.datetime


def summary_of(record: pb.NetworkRecord) -> NetworkSummary:
    """The API's view of the casebase's record of a network."""
    return NetworkSummary(
        id=record.id,
        version=record.version,
        name=record.name if record.HasField("name") else None,
        company_count=record.companies,
        criterion_count=record.criteria,
        edge_count=record.edges,
        created_at=datetime.datetime.fromisoformat(record.created_at),
        updated_at=datetime.datetime.fromisoformat(record.updated_at),
    )


def etag(version: int) -> dict[str, str]:
    """The ETag header of a network, which is its version in quotes."""
    return {"ETag": f'"{version}"'}


def network_response(record: pb.NetworkRecord, status: int = 200) -> Response:
    """The answer to a write: the summary with its ETag, and with 201 its Location."""
    location = {"Location": f"/v1/networks/{record.id}"} if status == 201 else {}
    return json_response(summary_of(record), status, etag(record.version) | location)


async def create_network(
    caller: Call, network: PreparedNetwork, key: pb.Idempotency, cases: Sequence[bytes] = ()
) -> pb.NetworkRecord:
    """Store a new network together with any cases, which are given as validated JSON."""
    request = pb.CreateNetworkRequest(
        tenant=caller.tenant, idempotency=key, content=_content(network, caller.limits), cases=cases
    )
    return (await caller.casebase.CreateNetwork(request)).network


async def put_network(
    caller: Call, network_id: str, network: PreparedNetwork, expected_version: int | None
) -> pb.NetworkRecord:
    """Store a new version. Raises `StaleVersion` unless the latest is `expected_version`, or that is None."""
    request = pb.PutNetworkRequest(
        tenant=caller.tenant,
        idempotency=fresh_key(),
        id=network_id,
        content=_content(network, caller.limits),
        expected_version=expected_version,
    )
    return (await caller.casebase.PutNetwork(request)).network


async def expected_version(caller: Call, network_id: str, allowed: Versions) -> int | None:
    """The version to make a write conditional on, or None for any. Raises if If-Match already fails."""
    request = pb.GetNetworkRequest(tenant=caller.tenant, id=network_id, omit_document=True)
    latest = (await caller.casebase.GetNetwork(request)).network.version
    allowed.require(latest)
    return None if allowed.every else latest


async def change_network(
    caller: Call,
    network_id: str,
    allowed: Versions,
    change: Callable[[StoredNetwork], Awaitable[PreparedNetwork]],
) -> pb.NetworkRecord:
    """Read, modify and write a network with optimistic concurrency, retrying if another write came first.

    The version check in the database keeps this correct. The lock only stops one gateway from racing itself.
    """
    async with _locks.setdefault((caller.tenant, network_id), asyncio.Lock()):
        for attempt in range(_ATTEMPTS):
            stored = await caller.network(network_id)
            allowed.require(stored.version)
            try:
                return await put_network(caller, network_id, await change(stored), stored.version)
            except StaleVersion:
                await asyncio.sleep(random.uniform(0, 0.01 * attempt))
    raise Busy("The network keeps changing under this request.")


def _content(network: PreparedNetwork, limits: Limits) -> pb.NetworkContent:
    # Sheets, and changes to single companies, can make a network that no body could hold.
    if len(network.json) > 2 * limits.body_bytes or footprint(network.json) > limits.parsed_bytes:
        raise TooLarge(
            f"As JSON the network has {len(network.json) / 2**20:,.0f} MiB, which is over the limit on a "
            "stored one: twice body_bytes, and parsed_bytes of memory."
        )
    counts = {"companies": network.companies, "criteria": network.criteria, "edges": network.edges}
    return pb.NetworkContent(document=network.json, name=network.name, **counts)
