"""The search role: gRPC around `solve`."""

import asyncio
import importlib
import time
from collections.abc import AsyncIterator
from typing import Any, NamedTuple

import grpc
import structlog
from prometheus_client import Counter, Gauge, Histogram

from consortia.model.common.arrays import Ints
from consortia.model.common.faults import Fault, InvalidInput
from consortia.model.messages.problem import Front, Problem
from consortia.model.messages.splits import Proposals, SplitProblem
from consortia.runtime.memory.budget import MemoryBudget, reclaim_before
from consortia.runtime.metrics import DURATION_BUCKETS
from consortia.runtime.role import Role
from consortia.runtime.wire import pack, unpack
from consortia.runtime.workers import Workers, off_loop
from consortia.search.control import Control, ProgressReport
from consortia.search.parameters import Parameters
from consortia.search.settings import SearchSettings
from consortia.search.warmup import must_compile, warm
from consortia.v1 import problem_pb2, splits_pb2
from consortia.v1.search_pb2 import SearchProgress, SearchRequest, SearchResponse, SearchTask, SplitTask
from consortia.v1.search_pb2_grpc import SearchServiceServicer, add_SearchServiceServicer_to_server

log = structlog.get_logger()

SEARCHES = Counter("consortia_searches", "Searches that ended, by what ended them.", ["stopped_by"])
EVALUATIONS = Counter("consortia_search_evaluations", "Whole and partial teams that were evaluated.")
SECONDS = Histogram("consortia_search_seconds", "The length of a search.", buckets=DURATION_BUCKETS)
SLOTS = Gauge("consortia_search_slots", "Searches that this replica can run at a time.")
BUSY = Gauge("consortia_search_slots_busy", "Searches that are running.")
for _reason in ("proof", "effort", "time_limit", "cancel"):
    SEARCHES.labels(_reason)

_PROGRESS_INTERVAL = 0.1
_MEMORY_PER_BYTE = 8
"""What a search takes for each byte of its task."""


class SolveArguments(NamedTuple):
    """The first three arguments of `solve`. It mirrors the `SearchTask` message."""

    problem: Problem
    parameters: Parameters
    seeds: Ints


class ProposeArguments(NamedTuple):
    """The first two arguments of `propose`. It mirrors the `SplitTask` message."""

    problem: SplitProblem
    parameters: Parameters


class SearchService(SearchServiceServicer):
    """Runs each search on a thread, and refuses callers while all of its slots or its memory are taken."""

    def __init__(self, settings: SearchSettings) -> None:
        self._workers, self._memory = Workers(settings.search_slots), MemoryBudget()
        SLOTS.set(settings.search_slots)

    async def Search(
        self, requests: AsyncIterator[SearchRequest], context: Any
    ) -> AsyncIterator[SearchResponse]:
        """Read one task, stream progress while it is solved, and end with the front or the proposals.

        A later `stop` message ends the search early, with the best found so far.
        """
        first = await anext(requests := aiter(requests), None)
        if first is None or first.WhichOneof("message") not in ("task", "split_task"):
            raise InvalidInput([Fault("/task", "A search begins with its task.")])
        # An early reply tells the caller's channel that this call has begun, and must not be sent again.
        reports = [ProgressReport(elapsed=0, found=0, evaluations=0, best_closeness=None)]
        control = Control(reports.append)
        search = asyncio.create_task(self._run(first, control))
        listener = asyncio.create_task(_cancel_on_stop(requests, control))
        try:
            sent = 0
            while not (await asyncio.wait([search], timeout=_PROGRESS_INTERVAL))[0]:
                if len(reports) > sent:
                    sent = len(reports)
                    yield SearchResponse(progress=pack(reports[-1], SearchProgress))
            yield search.result()
        finally:
            # Reached early when the caller has gone, or its deadline has passed.
            control.cancel()
            search.cancel()
            listener.cancel()

    async def _run(self, request: SearchRequest, control: Control) -> SearchResponse:
        with self._memory.now(control, size := _MEMORY_PER_BYTE * request.ByteSize()):
            await reclaim_before(size)
            return await self._workers.run(_answer, request, control)


async def _cancel_on_stop(requests: AsyncIterator[SearchRequest], control: Control) -> None:
    async for request in requests:
        if request.stop:
            control.cancel()


@BUSY.track_inprogress()
def _answer(request: SearchRequest, control: Control) -> SearchResponse:
    if request.HasField("split_task"):
        return SearchResponse(proposals=pack(_propose(request.split_task, control), splits_pb2.Proposals))
    return SearchResponse(front=pack(_search(request.task, control), problem_pb2.Front))


def _propose(message: SplitTask, control: Control) -> Proposals:
    from consortia.search.splits.propose import propose

    began = time.perf_counter()
    proposals = propose(*unpack(message, ProposeArguments), control)
    seconds = round(time.perf_counter() - began, 3)
    log.info("shares chosen", stopped_by=proposals.stopped_by, teams=len(proposals.teams), seconds=seconds)
    return proposals


def _search(message: SearchTask, control: Control) -> Front:
    # Imported late, so that the role can listen and answer probes while numba loads.
    from consortia.search.solve import solve

    began = time.perf_counter()
    front = solve(*unpack(message, SolveArguments), control)
    seconds = time.perf_counter() - began
    SEARCHES.labels(front.stopped_by).inc()
    EVALUATIONS.inc(front.evaluations)
    SECONDS.observe(seconds)
    log.info("search ended", stopped_by=front.stopped_by, found=front.found, seconds=round(seconds, 3))
    return front


class SearchRole(Role):
    """The process that serves `SearchService`."""

    def register(self, server: grpc.aio.Server) -> None:
        """Add the service, with as many slots as the settings give."""
        add_SearchServiceServicer_to_server(SearchService(SearchSettings()), server)

    async def start(self) -> None:
        """Compile or load the kernels, so that the first search does not wait for them."""
        if must_compile():
            log.info("compiling the search kernels; this takes about half a minute, once")
        await off_loop(_load)


def _load() -> None:
    warm()
    importlib.import_module("consortia.search.solve")
    importlib.import_module("consortia.search.splits.propose")
