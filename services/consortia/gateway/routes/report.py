"""A selection's report."""

from fastapi import APIRouter, Response

from consortia.gateway.caller import Call, Caller
from consortia.gateway.data_changes import with_changes
from consortia.gateway.http.openapi import describe
from consortia.gateway.http.responses import report_response
from consortia.gateway.selections import network_of, read_selection, read_team
from consortia.runtime.errors import Conflict
from consortia.runtime.workers import off_loop
from consortia.v1.casebase_pb2 import GetSelectionInputRequest, ListAlternativesRequest, Page
from consortia.web.report.render import render_stored_report
from consortia.web.report.sources import ChartPoint, read_points

router = APIRouter(prefix="/v1", tags=["Selections"])

_PAGE_SIZE = 500
_POINT_BYTES = 500


@router.get("/selections/{selection_id}/report", **describe(media=["text/html"], errors=[409]))
async def get_report(caller: Caller, selection_id: str) -> Response:
    """One HTML file that needs no network: the decision or the recommendation, or else the diagnosis.

    Until the selection has ended, the answer is 409.
    """
    record = await read_selection(caller, selection_id)
    if not record.ended:
        raise Conflict(f"The selection is {record.status}. Its report is ready once it has ended.")
    given = await caller.casebase.GetSelectionInput(
        GetSelectionInputRequest(tenant=caller.tenant, id=selection_id, omit_network=True)
    )
    network = await network_of(caller, record)
    points = await _points(caller, selection_id)
    team = (await read_team(caller, selection_id, None))[0] if points else None
    document = await with_changes(caller, record)
    size = len(document) + len(given.request) + len(network) + _POINT_BYTES * len(points)
    html = await caller.compute(size, render_stored_report, document, points, given.request, network, team)
    return report_response(html, f"report-{record.id}")


async def _points(caller: Call, selection_id: str) -> list[ChartPoint]:
    """A page at a time, since whole alternatives may be far too large to hold together."""
    points: list[ChartPoint] = []
    request = ListAlternativesRequest(
        tenant=caller.tenant, selection_id=selection_id, page=Page(limit=_PAGE_SIZE)
    )
    while True:
        reply = await caller.casebase.ListAlternatives(request)
        points += await off_loop(read_points, reply.alternatives)
        if not reply.next:
            return points
        request.page.cursor = reply.next
