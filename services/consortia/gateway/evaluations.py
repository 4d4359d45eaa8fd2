"""Evaluating teams under a stored selection's request."""

from collections.abc import Sequence
from typing import NamedTuple

from consortia.gateway.caller import Call
from consortia.gateway.data_changes import changes_for
from consortia.gateway.fronts import stored_front
from consortia.gateway.selections import read_team
from consortia.model.compiler.compile import Compiled
from consortia.model.network.index import Ratings
from consortia.model.ranking.reranking import StoredFront
from consortia.model.schema.alternative import Alternative
from consortia.model.schema.evaluation import Evaluation, WhatIf
from consortia.model.schema.network import Network
from consortia.model.schema.operation.acceptance import Appointment
from consortia.model.schema.operation.situation import Baseline, Held
from consortia.model.schema.request import Request
from consortia.runtime.clients.scenarios import ScenariosClient
from consortia.runtime.wire import unpack
from consortia.runtime.workers import off_loop
from consortia.selection.evaluation import compile_job, evaluate
from consortia.selection.job import Job
from consortia.v1.casebase_pb2 import GetSelectionInputRequest, GetSelectionInputResponse, SelectionRecord


class Evaluator(NamedTuple):
    """One selection's request, compiled on the network as it was then, and under today's bookings."""

    caller: Call
    record: SelectionRecord
    compiled: Compiled
    front: StoredFront

    @classmethod
    async def of(cls, caller: Call, record: SelectionRecord) -> "Evaluator":
        """For a selection that has a team."""
        request = GetSelectionInputRequest(tenant=caller.tenant, id=record.id, with_bookings=True)
        job = await off_loop(_job, await caller.casebase.GetSelectionInput(request))
        compiled = await compile_job(job, ScenariosClient(caller.peers))
        return cls(caller, record, compiled, await stored_front(caller, record.id))

    async def evaluate(self, base: Alternative, partners: Sequence[Appointment] = ()) -> Evaluation:
        """The base team with these partners. Raises `InvalidInput` if one of them is no candidate."""
        team = await evaluate(self.compiled, ScenariosClient(self.caller.peers), base, partners)
        team.rank, team.data_changes = (
            self.front.rank_of(team),
            await changes_for(self.caller, self.record, team),
        )
        return team


async def evaluate_what_if(caller: Call, selection_id: str, asked: WhatIf) -> Evaluation:
    """One of a selection's teams with other partners."""
    base, record = await read_team(caller, selection_id, asked.alternative)
    return await (await Evaluator.of(caller, record)).evaluate(base, asked.partners)


def _job(given: GetSelectionInputResponse) -> Job:
    request = Request.model_validate_json(given.request)
    return Job(
        request,
        Ratings(request.network or Network.model_validate_json(given.network)),
        held=[unpack(booked, Held) for booked in given.held],
        baseline=Baseline.model_validate_json(given.baseline) if given.baseline else None,
    )
