"""Storing a selection, and answering with one, for every route that starts or shows it."""

import time
from contextlib import suppress

from fastapi import Response

from consortia.gateway import documents
from consortia.gateway.caller import Call
from consortia.gateway.http.responses import json_response
from consortia.gateway.offload import LARGE
from consortia.model.common.faults import InvalidInput
from consortia.model.schema.alternative import Alternative
from consortia.runtime.clients.networks import network_json
from consortia.runtime.errors import NotFound, Outdated, StaleVersion, Transient
from consortia.runtime.workers import off_loop
from consortia.v1.casebase_pb2 import (
    CreateSelectionIfLatestRequest,
    CreateSelectionRequest,
    GetAlternativeRequest,
    GetSelectionRequest,
    Idempotency,
    SelectionRecord,
)

CALL_MARGIN = 10
"""Seconds by which a call's deadline outlasts the wait that it asks for."""

_SHORTEST_WAIT = 0.05


async def create_selection(caller: Call, raw: bytes, key: Idempotency) -> SelectionRecord:
    """Validate a request's body, against its stored network if it names one, and queue the selection."""
    creation = CreateSelectionRequest(tenant=caller.tenant, idempotency=key)
    read = await caller.compute(len(raw), documents.read_own_request, raw, caller.limits)
    if isinstance(read, documents.NetworkReference):
        if created := await _on_cached_network(caller, raw, read.network_id, key):
            return created
        try:
            stored = await caller.network(read.network_id)
            read = await stored.compute(documents.read_request, raw, caller.limits)
        except (NotFound, InvalidInput):
            # A repeat gets its first answer, even if the network has changed or gone since.
            if key.fingerprint:
                creation.idempotency.replay_only = True
                with suppress(NotFound):
                    return (await caller.casebase.CreateSelection(creation)).selection
            raise
        creation.network_id, creation.network_version = stored.id, stored.version
    creation.request, creation.heading = read
    return (await caller.casebase.CreateSelection(creation)).selection


async def _on_cached_network(
    caller: Call, raw: bytes, network_id: str, key: Idempotency
) -> SelectionRecord | None:
    """Queue a small selection in one call. None if it is refused, as the cache may be the cause."""
    if (stored := caller.last_seen(network_id)) and max(len(raw), len(stored.json)) < LARGE:
        with suppress(InvalidInput, NotFound, StaleVersion, Outdated):
            request, heading = await stored.compute(documents.read_request, raw, caller.limits)
            creation = CreateSelectionRequest(
                tenant=caller.tenant, idempotency=key, request=request, heading=heading
            )
            creation.network_id, creation.network_version = stored.id, stored.version
            call = CreateSelectionIfLatestRequest(creation=creation)
            return (await caller.casebase.CreateSelectionIfLatest(call)).selection
    return None


async def read_selection(caller: Call, selection_id: str, wait: float = 0) -> SelectionRecord:
    """The selection once it has ended, or as it stands after `wait` seconds or when the gateway stops."""
    until = time.monotonic() + wait
    # A casebase that stops answers early, and the next takes over the rest of the wait.
    while (left := until - time.monotonic()) > _SHORTEST_WAIT:
        request = GetSelectionRequest(tenant=caller.tenant, id=selection_id, wait=left)
        reply = await caller.unless_stopping(
            caller.casebase.GetSelection(request, timeout=left + CALL_MARGIN)
        )
        if reply is None:
            break
        if reply.selection.ended:
            return reply.selection
    return (
        await caller.casebase.GetSelection(GetSelectionRequest(tenant=caller.tenant, id=selection_id))
    ).selection


async def read_team(
    caller: Call, selection_id: str, alternative: str | None
) -> tuple[Alternative, SelectionRecord]:
    """This alternative, or else the accepted one, or else the best; and the selection without its result.

    Raises `Conflict` if the selection has no team, and `InvalidInput` if it has none of this id.
    """
    request = GetAlternativeRequest(tenant=caller.tenant, selection_id=selection_id, id=alternative or "")
    reply = await caller.casebase.GetAlternative(request)
    return await off_loop(Alternative.model_validate_json, reply.alternative), reply.selection


async def network_of(caller: Call, selection: SelectionRecord) -> bytes:
    """The JSON of the stored version that it ran on. Empty if its request holds its own network."""
    if not selection.network_id:
        return b""
    version = selection.network_id, selection.network_version
    return await network_json(caller.casebase, caller.tenant, *version, selection.id)


async def started_response(caller: Call, stored: SelectionRecord, wait: float) -> Response:
    """202 for a selection that has just been stored, or 201 if it ends within the wait."""
    selection = stored
    if wait:
        try:
            selection = await read_selection(caller, stored.id, wait)
        except (Transient, NotFound):
            selection = stored  # It has been stored, and an error would tell the caller otherwise.
    headers = {"Location": f"/v1/selections/{stored.id}"}
    return json_response(selection.document, 201 if selection.ended else 202, headers)
