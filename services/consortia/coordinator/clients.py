"""The gRPC clients through which a selection calls the other roles."""

import asyncio
from collections.abc import AsyncIterator

from consortia.model.common.arrays import Ints
from consortia.model.common.faults import InvalidInput
from consortia.model.messages.precedents import Matches, Probe, Reuse, ReuseTask
from consortia.model.messages.problem import Front, Problem
from consortia.model.messages.splits import Proposals, SplitProblem
from consortia.model.messages.standings import RankingTask, Standings
from consortia.model.messages.traits import Coefficients, CorrelationTask
from consortia.runtime.channels import streaming
from consortia.runtime.clients.scenarios import ScenariosClient
from consortia.runtime.errors import Internal, Outdated
from consortia.runtime.wire import pack, unpack
from consortia.runtime.workers import off_loop
from consortia.selection.roles import OnSearchProgress, Roles, SearchOptions
from consortia.v1 import problem_pb2, splits_pb2
from consortia.v1.array_pb2 import Integers
from consortia.v1.cases_pb2 import MatchCasesRequest
from consortia.v1.cases_pb2_grpc import CaseServiceStub
from consortia.v1.exploration_pb2 import CorrelateRequest, ReuseRequest
from consortia.v1.exploration_pb2_grpc import ExplorationServiceStub
from consortia.v1.ranking_pb2 import RankRequest
from consortia.v1.ranking_pb2_grpc import RankingServiceStub
from consortia.v1.search_pb2 import SearchParameters, SearchRequest, SearchResponse, SearchTask, SplitTask
from consortia.v1.search_pb2_grpc import SearchServiceStub

_SEARCH_QUEUE_SECONDS = 300
"""How long a search may wait for a free replica, on top of its own time limit."""


class GrpcRoles(ScenariosClient, Roles):
    """Packs each call's named tuples into messages, and unpacks the reply. A channel opens at first use."""

    async def match_cases(self, tenant: str, network_id: str, probe: Probe) -> Matches:
        """Calls `CaseService.MatchCases`."""
        stub = CaseServiceStub(self._peers.channel("casebase"))
        call = MatchCasesRequest(
            tenant=tenant, network_id=network_id, probe=pack(probe, MatchCasesRequest.Probe)
        )
        return unpack(await stub.MatchCases(call), Matches)

    async def correlate(self, task: CorrelationTask) -> Coefficients:
        """Calls `ExplorationService.Correlate`."""
        stub = ExplorationServiceStub(self._peers.channel("exploration"))
        return unpack(await stub.Correlate(pack(task, CorrelateRequest)), Coefficients)

    async def reuse(self, task: ReuseTask) -> Reuse:
        """Calls `ExplorationService.Reuse`. The task has many small parts, so a thread packs it."""
        stub = ExplorationServiceStub(self._peers.channel("exploration"))
        return unpack(await stub.Reuse(await off_loop(pack, task, ReuseRequest)), Reuse)

    async def search(
        self,
        problem: Problem,
        options: SearchOptions,
        seeds: Ints,
        cancel: asyncio.Event,
        on_progress: OnSearchProgress | None,
    ) -> Front:
        """Streams `SearchService.Search`: the task and perhaps a stop go out, progress and a front return."""
        task = SearchTask(
            problem=pack(problem, problem_pb2.Problem),
            parameters=pack(options, SearchParameters),
            seeds=pack(seeds, Integers),
        )
        answer = await self._ask_search(SearchRequest(task=task), options, cancel, on_progress)
        return unpack(answer.front, Front)

    async def propose(
        self, problem: SplitProblem, options: SearchOptions, cancel: asyncio.Event
    ) -> Proposals:
        """Streams `SearchService.Search`, with a task that has shares to choose."""
        task = SplitTask(
            problem=pack(problem, splits_pb2.SplitProblem), parameters=pack(options, SearchParameters)
        )
        try:
            answer = await self._ask_search(SearchRequest(split_task=task), options, cancel, None)
        except InvalidInput as error:
            # Release 0.1 sees no task at all in this message.
            raise Outdated("search") if error.faults[0].pointer == "/task" else error from None
        return unpack(answer.proposals, Proposals)

    async def _ask_search(
        self,
        first: SearchRequest,
        options: SearchOptions,
        cancel: asyncio.Event,
        on_progress: OnSearchProgress | None,
    ) -> SearchResponse:
        async def requests() -> AsyncIterator[SearchRequest]:
            yield first
            await cancel.wait()
            yield SearchRequest(stop=True)

        call = SearchServiceStub(self._peers.channel("search")).Search
        async with streaming(call(requests(), timeout=options.time_limit + _SEARCH_QUEUE_SECONDS)) as replies:
            answer: SearchResponse | None = None
            async for reply in replies:
                if not reply.HasField("progress"):
                    answer = reply
                elif on_progress:
                    progress = reply.progress
                    best = progress.best_closeness if progress.HasField("best_closeness") else None
                    on_progress(progress.found, best)
        if answer is None:
            raise Internal("The search ended without a front.")
        return answer

    async def rank(self, task: RankingTask) -> Standings:
        """Calls `RankingService.Rank`."""
        stub = RankingServiceStub(self._peers.channel("ranking"))
        return unpack(await stub.Rank(pack(task, RankRequest)), Standings)
