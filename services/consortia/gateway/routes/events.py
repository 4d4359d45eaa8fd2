"""Events from other systems."""

import json

from fastapi import APIRouter, Request, Response

from consortia.gateway.caller import Caller
from consortia.gateway.http.body import Body
from consortia.gateway.http.cloudevents import read_event
from consortia.gateway.http.openapi import describe
from consortia.gateway.http.parameters import IdempotencyKey
from consortia.gateway.http.responses import json_response
from consortia.gateway.offload import in_this_process
from consortia.model.common.faults import Fault, InvalidInput
from consortia.model.schema.operation.events import Event, StartedRepairs
from consortia.v1.operation_pb2 import RecordEventRequest
from consortia.v1.operation_pb2_grpc import OperationServiceStub

router = APIRouter(prefix="/v1", tags=["Operation"])

_EXAMPLE = {
    "specversion": "1.0",
    "id": "4711",
    "source": "urn:example:erp",
    "type": "consortia.company.withdrawn",
    "data": {"network_id": "{network_id}", "company": "cedar", "at": 12},
}


@router.post(
    "/events",
    **describe(
        body=Event,
        body_media=["application/cloudevents+json"],
        example=_EXAMPLE,
        answer=StartedRepairs,
        status=202,
        errors=[404],
    ),
)
async def record_event(caller: Caller, request: Request, body: Body, key: IdempotencyKey) -> Response:
    """Report a change as a CloudEvent, in structured mode or in binary mode with `ce-` headers.

    The event updates the network where it should, and starts one repair for each accepted selection that
    it affects. A repeat of its `source` and `id` gets the same ids and starts nothing.
    """
    event, data_pointer = await in_this_process(len(body.raw), read_event, request.headers, body.raw)
    call = RecordEventRequest(
        tenant=caller.tenant,
        idempotency=key,
        source=event.source,
        id=event.id,
        type=event.type,
        data=json.dumps(event.data).encode(),
    )
    try:
        reply = await OperationServiceStub(caller.peers.channel("casebase")).RecordEvent(call, timeout=60)
    except InvalidInput as error:
        raise InvalidInput(Fault(data_pointer + at, detail) for at, detail in error.faults) from None
    return json_response(StartedRepairs(selections=list(reply.selection_ids)), 202)
