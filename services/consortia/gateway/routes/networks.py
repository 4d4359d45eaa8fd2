"""Networks, their versions, and changes to one company."""

from typing import Annotated

from fastapi import APIRouter, Header, Query, Response

from consortia.gateway import documents
from consortia.gateway.caller import Call, Caller
from consortia.gateway.http import examples
from consortia.gateway.http.body import Body, JsonBody
from consortia.gateway.http.openapi import describe
from consortia.gateway.http.parameters import IdempotencyKey, IfMatch, Paging, Versions, fresh_key
from consortia.gateway.http.responses import Page, encoded, json_response, merged, page_response
from consortia.gateway.networks import (
    NetworkSummary,
    change_network,
    create_network,
    etag,
    expected_version,
    network_response,
    put_network,
    summary_of,
)
from consortia.model.schema.network import Company, Network
from consortia.v1.casebase_pb2 import DeleteNetworkRequest, ListNetworksRequest

router = APIRouter(prefix="/v1", tags=["Networks"])

# A company's id may hold a slash, as in "Vestergaard A/S".
_COMPANY = "/networks/{network_id}/companies/{company_id:path}"


class NetworkVersion(Network):
    """A network as it is stored. It can be edited and sent back as it is."""

    id: str
    version: int


@router.post(
    "/networks", **describe(body=Network, example=examples.NETWORK, answer=NetworkSummary, status=201)
)
async def add_network(caller: Caller, body: Body, key: IdempotencyKey) -> Response:
    """Store a network, for selections to name by its id."""
    network = await _read(caller, body)
    return network_response(await create_network(caller, network, key), 201)


@router.get("/networks", **describe(answer=Page[NetworkSummary]))
async def list_networks(caller: Caller, paging: Paging) -> Response:
    """The newest first."""
    reply = await caller.casebase.ListNetworks(ListNetworksRequest(tenant=caller.tenant, page=paging))
    return page_response(map(summary_of, reply.networks), reply.next)


@router.get("/networks/{network_id}", **describe(answer=NetworkVersion, empty={304: "It has not changed."}))
async def get_network(
    caller: Caller,
    network_id: str,
    version: Annotated[int | None, Query(ge=1, lt=2**31, description="Without it, the latest.")] = None,
    if_none_match: Annotated[str, Header(description="The ETag of a version that you have.")] = "",
) -> Response:
    """The whole network, with its `id` and `version`."""
    stored = await caller.network(network_id, version)
    if Versions.named_in(if_none_match).include(stored.version):
        return Response(status_code=304, headers=etag(stored.version))
    head = encoded({"id": stored.id, "version": stored.version})
    return json_response(merged(head, stored.json), headers=etag(stored.version))


@router.put(
    "/networks/{network_id}",
    **describe(body=Network, example=examples.NETWORK, answer=NetworkSummary, errors=[409, 412]),
)
async def replace_network(caller: Caller, network_id: str, body: Body, allowed: IfMatch) -> Response:
    """Make a new version. Selections keep the version that they ran on. Bookings hold the epoch in place."""
    expected = await expected_version(caller, network_id, allowed)
    network = await _read(caller, body)
    return network_response(await put_network(caller, network_id, network, expected))


@router.delete("/networks/{network_id}", **describe(status=204, errors=[409, 412]))
async def delete_network(caller: Caller, network_id: str, allowed: IfMatch) -> Response:
    """Delete it with its cases. Its selections stay; while one of them is accepted, the answer is 409."""
    expected = await expected_version(caller, network_id, allowed)
    await caller.casebase.DeleteNetwork(
        DeleteNetworkRequest(
            tenant=caller.tenant, idempotency=fresh_key(), id=network_id, expected_version=expected
        )
    )
    return Response(status_code=204)


@router.get(_COMPANY, **describe(answer=Company))
async def get_company(caller: Caller, network_id: str, company_id: str) -> Response:
    """One company of the latest version."""
    stored = await caller.network(network_id)
    return json_response(
        await stored.compute(documents.company_json, company_id), headers=etag(stored.version)
    )


@router.put(_COMPANY, **describe(body=Company, example=examples.COMPANY, answer=NetworkSummary, errors=[412]))
async def put_company(
    caller: Caller, network_id: str, company_id: str, body: Body, allowed: IfMatch
) -> Response:
    """Add or replace one company, in a new version. The body may leave out `id`."""
    arguments = (company_id, body.raw, caller.limits)
    record = await change_network(
        caller, network_id, allowed, lambda stored: stored.compute(documents.with_company, *arguments)
    )
    return network_response(record)


@router.delete(_COMPANY, **describe(answer=NetworkSummary, errors=[412]))
async def delete_company(caller: Caller, network_id: str, company_id: str, allowed: IfMatch) -> Response:
    """Remove one company and its edges, in a new version."""
    record = await change_network(
        caller, network_id, allowed, lambda stored: stored.compute(documents.without_company, company_id)
    )
    return network_response(record)


async def _read(caller: Call, body: JsonBody) -> documents.PreparedNetwork:
    raw = await body.holding_network(caller.limits)
    return await caller.compute(len(raw), documents.read_network, raw, caller.limits)
