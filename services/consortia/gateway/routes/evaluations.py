"""What if: a team made by hand, and the teams of several selections side by side."""

from fastapi import APIRouter, Response

from consortia.gateway.caller import Reader
from consortia.gateway.evaluations import Evaluator, evaluate_what_if
from consortia.gateway.http.body import Body
from consortia.gateway.http.openapi import describe
from consortia.gateway.http.responses import json_response
from consortia.gateway.selections import read_team
from consortia.model.common.faults import Faults, InvalidInput, quoted
from consortia.model.common.text import amount, listed
from consortia.model.schema.alternative import Alternative
from consortia.model.schema.evaluation import ComparedTeam, Evaluation, SelectionList, SideBySide, WhatIf
from consortia.model.schema.selection import Selection
from consortia.runtime.workers import off_loop
from consortia.v1.casebase_pb2 import SelectionRecord

router = APIRouter(prefix="/v1", tags=["Rankings"])

_SWAP = {"partners": [{"activity": "machine", "company": "birch"}]}


@router.post(
    "/selections/{selection_id}/evaluations",
    **describe(body=WhatIf, example=_SWAP, answer=Evaluation, errors=[409]),
)
async def evaluate_team(caller: Reader, selection_id: str, body: Body) -> Response:
    """A team with other partners, on the selection's scales, with every rule that it breaks.

    Nothing is stored. To accept the team, send the same body to `accept`.
    """
    return await off_loop(
        json_response, await evaluate_what_if(caller, selection_id, await body.parse(WhatIf))
    )


@router.post(
    "/comparisons",
    **describe(
        body=SelectionList,
        example={"selections": ["{selection_id}"] * 2},
        answer=SideBySide,
        errors=[404, 409],
    ),
)
async def compare_selections(caller: Reader, body: Body) -> Response:
    """Each selection's accepted team, or else its best, under the first one's prices, rules and scales."""
    chosen = [await read_team(caller, name, None) for name in (await body.parse(SelectionList)).selections]
    async with Evaluator.of(caller, chosen[0][1]) as evaluator:
        return await off_loop(json_response, await _side_by_side(evaluator, chosen))


async def _side_by_side(
    evaluator: Evaluator, chosen: list[tuple[Alternative, SelectionRecord]]
) -> SideBySide:
    teams, warnings, faults = [], [], Faults()
    for index, (team, record) in enumerate(chosen):
        try:
            evaluated = await evaluator.evaluate(team)
        except InvalidInput as error:
            causes = listed([fault.detail for fault in error.faults], 3)
            faults.add(("selections", index), f"cannot be compared with the first: {causes}")
            continue
        own = Selection.model_validate_json(record.document)
        is_held = own.acceptance is not None and own.acceptance.status != "released"
        teams.append(ComparedTeam(**dict(evaluated), selection_id=own.id, name=own.name, accepted=is_held))
        if abs(team.cost - evaluated.cost) >= 0.005:
            warnings.append(
                f"In {quoted(own.name or own.id)} its team costs {amount(team.cost, 6)}. Under the prices "
                f"and work of the first selection, it costs {amount(evaluated.cost, 6)}."
            )
    faults.raise_any()
    result = evaluator.front.result
    scales = {name: getattr(result, name) for name in ("objectives", "weights", "currency")}
    return SideBySide(**scales, teams=teams, warnings=warnings)
