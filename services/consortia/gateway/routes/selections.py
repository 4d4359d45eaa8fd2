"""Selections: starting one, following it, and reading its alternatives."""

from typing import Annotated

from fastapi import APIRouter, Query, Response
from fastapi.responses import StreamingResponse

from consortia.gateway.caller import Caller
from consortia.gateway.data_changes import changes_for, with_changes
from consortia.gateway.http import examples
from consortia.gateway.http.body import Body
from consortia.gateway.http.openapi import describe
from consortia.gateway.http.parameters import IdempotencyKey, Paging, Wait, fresh_key
from consortia.gateway.http.progress import progress_events
from consortia.gateway.http.responses import Page, json_response, page_response
from consortia.gateway.selections import (
    CALL_MARGIN,
    create_selection,
    read_selection,
    read_team,
    started_response,
)
from consortia.model.common.faults import InvalidInput, quoted
from consortia.model.schema.alternative import Alternative
from consortia.model.schema.evaluation import CurrentAlternative
from consortia.model.schema.request import Request
from consortia.model.schema.selection import Naming, Selection, Status
from consortia.runtime.errors import NotFound
from consortia.v1 import casebase_pb2 as pb

router = APIRouter(prefix="/v1", tags=["Selections"])

_CANCEL_WAIT = 10


@router.post(
    "/selections",
    **describe(
        body=Request,
        example=examples.REQUEST,
        answer=Selection,
        status=202,
        also={201: "It ended within the wait."},
        errors=[404, 429],
    ),
)
async def start_selection(caller: Caller, body: Body, key: IdempotencyKey, wait: Wait) -> Response:
    """Select partners for projects, from the stored network `network_id` or from the request's own `network`.

    The selection is stored before it is acknowledged, and runs to its end even if the system restarts.
    """
    raw = await body.holding_network(caller.limits, "network")
    return await started_response(caller, await create_selection(caller, raw, key), wait)


@router.get("/selections", **describe(answer=Page[Selection]))
async def list_selections(
    caller: Caller,
    paging: Paging,
    status: Status | None = None,
    network_id: str = "",
    parent: Annotated[str, Query(description="Only the re-selections of this selection.")] = "",
) -> Response:
    """The newest first, without their results and diagnoses."""
    request = pb.ListSelectionsRequest(
        tenant=caller.tenant, page=paging, status=status or "", network_id=network_id, parent=parent
    )
    reply = await caller.casebase.ListSelections(request)
    return page_response((selection.document for selection in reply.selections), reply.next)


@router.get("/selections/{selection_id}", **describe(answer=Selection))
async def get_selection(caller: Caller, selection_id: str, wait: Wait) -> Response:
    """Its status, and once it has ended its result with the first ten alternatives, or its diagnosis."""
    return json_response(await with_changes(caller, await read_selection(caller, selection_id, wait)))


@router.patch(
    "/selections/{selection_id}", **describe(body=Naming, example={"name": "Cheapest"}, answer=Selection)
)
async def name_selection(caller: Caller, selection_id: str, body: Body) -> Response:
    """Give it another name. The Selection in the answer leaves out its result."""
    request = pb.NameSelectionRequest(
        tenant=caller.tenant, id=selection_id, name=(await body.parse(Naming)).name
    )
    return json_response((await caller.casebase.NameSelection(request)).selection.document)


@router.delete("/selections/{selection_id}", **describe(status=204, errors=[409]))
async def delete_selection(caller: Caller, selection_id: str) -> Response:
    """Delete it, and stop it if it runs. While it is accepted, the answer is 409."""
    request = pb.DeleteSelectionRequest(tenant=caller.tenant, idempotency=fresh_key(), id=selection_id)
    await caller.casebase.DeleteSelection(request)
    return Response(status_code=204)


@router.get("/selections/{selection_id}/request", **describe(answer=Request))
async def get_selection_request(caller: Caller, selection_id: str) -> Response:
    """What was asked, ready to be changed and sent again."""
    request = pb.GetSelectionInputRequest(tenant=caller.tenant, id=selection_id, omit_network=True)
    return json_response((await caller.casebase.GetSelectionInput(request)).request)


@router.get("/selections/{selection_id}/alternatives", **describe(answer=Page[Alternative], errors=[409]))
async def list_alternatives(caller: Caller, selection_id: str, paging: Paging) -> Response:
    """Every alternative, best first. Until the selection has ended, the answer is 409."""
    request = pb.ListAlternativesRequest(tenant=caller.tenant, selection_id=selection_id, page=paging)
    reply = await caller.casebase.ListAlternatives(request)
    return page_response(reply.alternatives, reply.next)


@router.get(
    "/selections/{selection_id}/alternatives/{alternative_id}",
    **describe(answer=CurrentAlternative, errors=[409]),
)
async def get_alternative(caller: Caller, selection_id: str, alternative_id: str) -> Response:
    """One alternative, or an accepted team that was made by hand, with its `data_changes`."""
    try:
        team, record = await read_team(caller, selection_id, alternative_id)
    except InvalidInput:
        raise NotFound(f"The selection has no alternative {quoted(alternative_id)}.") from None
    return json_response(
        CurrentAlternative(**dict(team), data_changes=await changes_for(caller, record, team))
    )


@router.get("/selections/{selection_id}/progress", **describe(media=["text/event-stream"]))
async def follow_selection(caller: Caller, selection_id: str) -> Response:
    """Server-sent events, each with the Selection as its data: `progress` now and at each change, then `end`.

    If the stream closes without `end`, open it again.
    """
    events = progress_events(caller, await read_selection(caller, selection_id))
    headers = {"Cache-Control": "no-cache", "X-Accel-Buffering": "no"}
    return StreamingResponse(events, headers=headers, media_type="text/event-stream")


@router.post("/selections/{selection_id}/cancel", **describe(answer=Selection))
async def cancel_selection(caller: Caller, selection_id: str) -> Response:
    """Stop the search and keep the best found so far. A selection that has ended stays as it is."""
    request = pb.CancelSelectionRequest(tenant=caller.tenant, id=selection_id, wait=_CANCEL_WAIT)
    reply = await caller.casebase.CancelSelection(request, timeout=_CANCEL_WAIT + CALL_MARGIN)
    return json_response(reply.selection.document)
