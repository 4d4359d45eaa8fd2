"""Gathering what the export of one team's schedule needs."""

import datetime
from contextlib import suppress

from fastapi.exceptions import RequestValidationError

from consortia.gateway.caller import Call
from consortia.gateway.selections import network_of, read_selection, read_team
from consortia.model.common.document import Answer
from consortia.model.common.faults import InvalidInput, quoted
from consortia.model.network.dates import Dates
from consortia.model.schema.network import heading_of
from consortia.model.schema.request import Request
from consortia.model.schema.selection import Selection
from consortia.runtime.errors import Conflict, NotFound
from consortia.runtime.memory.documents import parse_stored
from consortia.runtime.workers import off_loop
from consortia.sheets.exporters.results import export_schedule
from consortia.sheets.exporters.schedule import Schedule, ScheduleFormat, epoch_fault
from consortia.sheets.formats.saving import Saved
from consortia.v1 import casebase_pb2 as pb


class _Parent(Answer):
    parent: str | None = None


async def schedule_file(
    caller: Call,
    record: pb.SelectionRecord,
    file_format: ScheduleFormat,
    alternative: str | None,
    epoch: datetime.date | None,
) -> Saved:
    """Of this alternative, or else of the accepted one, or else of the best."""
    selection = await off_loop(Selection.model_validate_json, record.document)
    if selection.result is None:
        raise Conflict(f"The selection is {selection.status}, and has no schedule to export.")
    given = await caller.casebase.GetSelectionInput(
        pb.GetSelectionInputRequest(tenant=caller.tenant, id=selection.id, omit_network=True)
    )
    request = await off_loop(parse_stored, Request, given.request)
    own = (request.network or heading_of(await network_of(caller, record))).epoch
    if fault := epoch_fault(own, epoch):
        raise _bad_parameter("epoch", fault)
    try:
        team, _ = await read_team(caller, selection.id, alternative)
    except InvalidInput:
        raise _bad_parameter(
            "alternative", f"the selection has none with the id {quoted(alternative)}"
        ) from None
    dates = Dates(own or epoch, selection.result.calendar)
    schedule = Schedule(selection, request, team, dates, await _family(caller, selection))
    return await off_loop(export_schedule, schedule, file_format)


async def _family(caller: Call, selection: Selection) -> tuple[str, ...]:
    """Its id and its ancestors', as far as they are still stored."""
    family, parent = [selection.id], selection.parent
    with suppress(NotFound):
        while parent:
            family.append(parent)
            parent = _Parent.model_validate_json((await read_selection(caller, parent)).document).parent
    return tuple(family)


def _bad_parameter(name: str, detail: str) -> RequestValidationError:
    return RequestValidationError([{"loc": ("query", name), "msg": detail}])
