"""Evaluating teams under a stored selection's request."""

import functools
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from typing import NamedTuple

from consortia.gateway.caller import Call
from consortia.gateway.data_changes import changes_for
from consortia.gateway.fronts import stored_front
from consortia.gateway.selections import network_of, read_team
from consortia.model.compiler.compile import Compiled
from consortia.model.ranking.reranking import StoredFront
from consortia.model.schema.alternative import Alternative
from consortia.model.schema.evaluation import Evaluation, WhatIf
from consortia.model.schema.operation.acceptance import Appointment
from consortia.model.schema.operation.situation import Held
from consortia.runtime.clients.scenarios import ScenariosClient
from consortia.runtime.wire import unpack
from consortia.selection.evaluation import compile_job, evaluate
from consortia.selection.loading import StoredVersion
from consortia.v1.casebase_pb2 import GetSelectionInputRequest, SelectionRecord


class Evaluator(NamedTuple):
    """One selection's request, compiled on the network as it was then, and under today's bookings."""

    caller: Call
    record: SelectionRecord
    compiled: Compiled
    front: StoredFront

    @classmethod
    @asynccontextmanager
    async def of(cls, caller: Call, record: SelectionRecord) -> AsyncIterator["Evaluator"]:
        """For a selection that has a team, once there is memory for it."""
        version, fetch = (
            (record.network_id, record.network_version),
            functools.partial(network_of, caller, record),
        )
        stored = StoredVersion(version, fetch) if record.network_id else None
        given = await caller.casebase.GetSelectionInput(
            GetSelectionInputRequest(
                tenant=caller.tenant, id=record.id, omit_network=True, with_bookings=True
            )
        )
        front, held = await stored_front(caller, record.id), [unpack(booked, Held) for booked in given.held]
        async with caller.jobs.loaded(given.request, given.baseline, stored) as job:
            compiled = await compile_job(job._replace(held=held), ScenariosClient(caller.peers))
            yield cls(caller, record, compiled, front)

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
    async with Evaluator.of(caller, record) as evaluator:
        return await evaluator.evaluate(base, asked.partners)
