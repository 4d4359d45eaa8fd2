"""Rankings: of the user's own table or files, and of a stored selection under new weights."""

from fastapi import APIRouter, Response, UploadFile

from consortia.gateway.caller import Call, Reader
from consortia.gateway.fronts import stored_front
from consortia.gateway.http import examples
from consortia.gateway.http.body import Body
from consortia.gateway.http.openapi import describe
from consortia.gateway.http.responses import json_response, report_response
from consortia.gateway.http.uploads import Corrections, uploaded
from consortia.gateway.selections import read_team
from consortia.gateway.tables import TABLE, read_table
from consortia.model.messages.standings import RankingTask, Standings
from consortia.model.network.panel import pairwise_weights
from consortia.model.ranking.company_ranking import CompanyRanking, company_ranking
from consortia.model.ranking.matrix import ranking_of
from consortia.model.ranking.reranking import (
    check_reranking,
    front_matrix,
    reranking_of,
)
from consortia.model.schema.panel import Pairwise, Weights
from consortia.model.schema.ranking import Ranking, Reranking, Table
from consortia.model.validation.panel import check_pairwise
from consortia.runtime.wire import pack, unpack
from consortia.runtime.workers import off_loop
from consortia.sheets.importers.ranking import import_ranking
from consortia.v1.ranking_pb2 import RankRequest
from consortia.v1.ranking_pb2_grpc import RankingServiceStub
from consortia.web.report.render import render_ranking_report

router = APIRouter(prefix="/v1", tags=["Rankings"])

_NEW_WEIGHTS = {
    "objectives": [
        {"criterion": objective["criterion"], "weight": weight}
        for objective, weight in zip(examples.REQUEST["objectives"], ("low", "very high"), strict=False)
    ]
}
_PAIRWISE = {
    "pairwise": [
        {"a": "cost", "b": "quality", "ratio": 3},
        {"a": "cost", "b": "time", "ratio": 5},
        {"a": "quality", "b": "time", "ratio": 2},
    ]
}


@router.post("/rankings", **describe(body=Table, example=TABLE, answer=Ranking))
async def rank_table(caller: Reader, body: Body) -> Response:
    """Rank your own alternatives, with weight stability and second opinions. Nothing is stored."""
    matrix, options = await caller.compute(len(body.raw), read_table, body.raw, caller.limits)
    standings = await _rank(caller, matrix.task(options))
    return await off_loop(lambda: json_response(ranking_of(matrix, standings, options)))


@router.post("/rankings/import", **describe(answer=CompanyRanking, errors=[413]))
async def rank_files(caller: Reader, file: list[UploadFile], corrections: Corrections = None) -> Response:
    """Rank every company of a scorecard, a bid tabulation or a history, dominated ones too.

    Nothing is stored.
    """
    return await off_loop(json_response, await _company_ranking(caller, file, corrections))


@router.post("/rankings/import/report", **describe(media=["text/html"], errors=[413]))
async def report_on_files(
    caller: Reader, file: list[UploadFile], corrections: Corrections = None
) -> Response:
    """The same ranking as one HTML file that needs no network."""
    ranking = await _company_ranking(caller, file, corrections)
    html = await off_loop(render_ranking_report, ranking, [part.filename or "file" for part in file])
    return report_response(html, "ranking")


@router.post(
    "/selections/{selection_id}/rankings",
    **describe(body=Reranking, example=_NEW_WEIGHTS, answer=Ranking, errors=[409]),
)
async def rank_selection(caller: Reader, selection_id: str, body: Body) -> Response:
    """Rank a selection's alternatives again, without a new search. The selection stays as it is.

    A selection that has no alternatives, or none yet, answers 409.
    """
    front = await stored_front(caller, selection_id)
    result = front.result
    reranking = await body.parse(
        Reranking, lambda given, faults: check_reranking(given, result, caller.limits, faults)
    )
    matrix = front_matrix(front, reranking)
    standings = await _rank(caller, matrix.task(reranking, result.seed))
    leaders = [(await read_team(caller, selection_id, matrix.ids[row]))[0] for row in standings.order[:2]]
    return await off_loop(lambda: json_response(reranking_of(front, matrix, standings, reranking, leaders)))


@router.post("/weights", **describe(body=Pairwise, example=_PAIRWISE, answer=Weights))
async def weigh(caller: Reader, body: Body) -> Response:
    """Weights from comparisons in pairs, by the analytic hierarchy process, and how consistent those are."""
    given = await body.parse(Pairwise, lambda given, faults: check_pairwise(given, caller.limits, faults))
    return json_response(await off_loop(pairwise_weights, given.pairwise))


async def _company_ranking(
    caller: Call, parts: list[UploadFile], corrections: list[str] | None
) -> CompanyRanking:
    files, size = await uploaded(parts)
    read = await caller.compute(
        size, import_ranking, files, [*filter(None, corrections or ())], caller.limits
    )
    return await off_loop(company_ranking, read, await _rank(caller, read.matrix.task(read.options)))


async def _rank(caller: Call, task: RankingTask) -> Standings:
    reply = await RankingServiceStub(caller.peers.channel("ranking")).Rank(pack(task, RankRequest))
    return unpack(reply, Standings)
