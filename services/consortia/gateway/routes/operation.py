"""A selection in operation: accepting it, its bookings, re-selecting, its outcome, and who did what."""

import json

from fastapi import APIRouter, Response

from consortia.gateway.caller import Caller
from consortia.gateway.data_changes import with_changes
from consortia.gateway.evaluations import evaluate_what_if
from consortia.gateway.http.body import Body
from consortia.gateway.http.openapi import describe
from consortia.gateway.http.parameters import IdempotencyKey, Paging, Wait
from consortia.gateway.http.responses import Page, json_response, page_response
from consortia.gateway.selections import started_response
from consortia.model.schema.evaluation import WhatIf
from consortia.model.schema.operation.acceptance import Booking, Choice, OutcomeReport
from consortia.model.schema.operation.audit import Action, AuditEntry
from consortia.model.schema.operation.revision import Revision
from consortia.model.schema.selection import Selection
from consortia.runtime.errors import Conflict, Transient
from consortia.v1 import operation_pb2 as pb
from consortia.v1.operation_pb2_grpc import OperationServiceStub

router = APIRouter(prefix="/v1", tags=["Operation"])


@router.post(
    "/selections/{selection_id}/accept",
    **describe(body=Choice, example={"auto_accept": {"max_changes": 2}}, answer=Selection, errors=[409]),
)
async def accept_selection(caller: Caller, selection_id: str, body: Body, key: IdempotencyKey) -> Response:
    """Book an alternative's capacity over its dates, so that later selections see only what is left.

    The answer is 409 if the capacity has gone or the selection is stale. Accepting a re-selection frees
    what its parent held. The Selection in the answer leaves out its result, and has any `data_changes`.

    With `partners`, it is a team made by hand, and the answer is also 409 if that breaks a rule.
    """
    choice = await body.parse(Choice)
    request = pb.AcceptSelectionRequest(tenant=caller.tenant, idempotency=key, id=selection_id)
    # A null is kept, since it differs from leaving the field out.
    request.choice = choice.model_dump_json(exclude_unset=True).encode()
    if choice.partners:
        asked = WhatIf(alternative=choice.alternative, partners=choice.partners)
        team = await evaluate_what_if(caller, selection_id, asked)
        if team.broken:
            raise Conflict(
                f"This team cannot be accepted. {' '.join(each.detail for each in team.broken[:5])}"
            )
        request.team = team.to_json()
    reply = await OperationServiceStub(caller.peers.channel("casebase")).AcceptSelection(request)
    try:
        return json_response(await with_changes(caller, reply.selection))
    except Transient:
        # It has been accepted, and an error would tell the caller otherwise.
        return json_response(reply.selection.document)


@router.post(
    "/selections/{selection_id}/reselect",
    **describe(
        body=Revision,
        example={"at": 12, "withdrawn": ["cedar"]},
        answer=Selection,
        status=202,
        also={201: "It ended within the wait."},
        errors=[409, 429],
    ),
)
async def reselect(
    caller: Caller, selection_id: str, body: Body, key: IdempotencyKey, wait: Wait
) -> Response:
    """Start a new selection that meets a change with as few changes of partner as it can.

    Finished work stays. Each alternative lists its `changes` against the parent, with the reasons.
    """
    # The casebase checks it, since only there can the parent and the network be held still.
    revision = json.dumps(await body.data()).encode()
    request = pb.ReselectRequest(tenant=caller.tenant, idempotency=key, id=selection_id, revision=revision)
    reply = await OperationServiceStub(caller.peers.channel("casebase")).Reselect(request)
    return await started_response(caller, reply.selection, wait)


@router.post(
    "/selections/{selection_id}/outcome",
    **describe(
        body=OutcomeReport,
        example={"successful": True, "indicators": {"days_late": 0}},
        answer=Selection,
        errors=[409],
    ),
)
async def report_outcome(caller: Caller, selection_id: str, body: Body, key: IdempotencyKey) -> Response:
    """Close an accepted selection: free its bookings, and retain its team as a case of the network."""
    report = (await body.parse(OutcomeReport)).to_json()
    request = pb.ReportOutcomeRequest(tenant=caller.tenant, idempotency=key, id=selection_id, report=report)
    reply = await OperationServiceStub(caller.peers.channel("casebase")).ReportOutcome(request)
    return json_response(reply.selection.document)


@router.post("/selections/{selection_id}/release", **describe(answer=Selection, errors=[409]))
async def release_selection(caller: Caller, selection_id: str, key: IdempotencyKey) -> Response:
    """Take an acceptance back and free its bookings, without retaining a case."""
    request = pb.ReleaseSelectionRequest(tenant=caller.tenant, idempotency=key, id=selection_id)
    reply = await OperationServiceStub(caller.peers.channel("casebase")).ReleaseSelection(request)
    return json_response(reply.selection.document)


@router.get("/networks/{network_id}/bookings", **describe(answer=Page[Booking]))
async def list_bookings(
    caller: Caller,
    network_id: str,
    paging: Paging,
    company: str = "",
    resource: str = "",
    selection_id: str = "",
) -> Response:
    """The capacity that accepted selections hold, the newest first."""
    filters = {"company": company, "resource": resource, "selection_id": selection_id}
    request = pb.ListBookingsRequest(tenant=caller.tenant, network_id=network_id, page=paging, **filters)
    reply = await OperationServiceStub(caller.peers.channel("casebase")).ListBookings(request)
    return page_response(reply.bookings, reply.next)


@router.get("/audit", **describe(answer=Page[AuditEntry]))
async def list_audit_entries(
    caller: Caller, paging: Paging, network_id: str = "", selection_id: str = "", action: Action | None = None
) -> Response:
    """Who changed what, the newest first. Entries outlast what they are about."""
    filters = {"network_id": network_id, "selection_id": selection_id, "action": action or ""}
    request = pb.ListAuditEntriesRequest(tenant=caller.tenant, page=paging, **filters)
    reply = await OperationServiceStub(caller.peers.channel("casebase")).ListAuditEntries(request)
    return page_response(reply.entries, reply.next)
