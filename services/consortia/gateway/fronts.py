"""A selection's alternatives as figures. They never change, so they are read once and cached."""

from consortia.gateway.caller import Call
from consortia.gateway.selections import read_selection
from consortia.model.ranking.reranking import FrontRow, StoredFront, read_rows
from consortia.model.schema.selection import Selection
from consortia.runtime.errors import Conflict
from consortia.runtime.workers import off_loop
from consortia.v1.casebase_pb2 import ListAlternativesRequest, Page

_PAGE_SIZE, _ROW_BYTES = 500, 1500


async def stored_front(caller: Call, selection_id: str) -> StoredFront:
    """Raises `Conflict` if it has no alternatives, or none yet. A hit does not show that it still exists."""

    async def load() -> tuple[StoredFront, int]:
        record = await read_selection(caller, selection_id)
        result = (await off_loop(Selection.model_validate_json, record.document)).result
        if result is None or not result.count:
            advice = "" if record.ended else " Wait until it has ended."
            raise Conflict(f"The selection is {record.status}, and has no alternatives to rank.{advice}")
        rows: list[FrontRow] = []
        request = ListAlternativesRequest(
            tenant=caller.tenant, selection_id=selection_id, page=Page(limit=_PAGE_SIZE)
        )
        while True:
            reply = await caller.casebase.ListAlternatives(request)
            rows += await caller.compute(
                sum(map(len, reply.alternatives)), read_rows, list(reply.alternatives), result.objectives
            )
            if not reply.next:
                break
            request.page.cursor = reply.next
        return StoredFront.of(result, rows), (len(rows) + 20) * _ROW_BYTES

    return await caller.fronts.get((caller.tenant, selection_id), load)
