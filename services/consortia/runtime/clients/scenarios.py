"""Calls to the scenarios service."""

from consortia.model.common.arrays import Floats
from consortia.model.messages.stochastic import (
    AssignmentProbabilities,
    ChanceQuery,
    PlanningValues,
    PlanQuery,
    RecourseQuery,
    SimulationFigures,
    SimulationQuery,
)
from consortia.runtime.channels import Peers
from consortia.runtime.wire import pack, unpack, unpack_array
from consortia.v1.scenarios_pb2 import AssessRequest, PlaceWorkRequest, PlanRequest, SimulateRequest
from consortia.v1.scenarios_pb2_grpc import ScenariosServiceStub

_DEADLINE_SECONDS = 600


class ScenariosClient:
    """Packs each call's named tuples into messages, and unpacks the reply."""

    def __init__(self, peers: Peers) -> None:
        self._peers = peers

    async def plan(self, query: PlanQuery) -> PlanningValues:
        """Calls `ScenariosService.Plan`."""
        stub = ScenariosServiceStub(self._peers.channel("scenarios"))
        return unpack(await stub.Plan(pack(query, PlanRequest), timeout=_DEADLINE_SECONDS), PlanningValues)

    async def assess(self, query: ChanceQuery) -> Floats:
        """Calls `ScenariosService.Assess`."""
        stub = ScenariosServiceStub(self._peers.channel("scenarios"))
        reply = await stub.Assess(pack(query, AssessRequest), timeout=_DEADLINE_SECONDS)
        return unpack_array(reply.chances)

    async def place_work(self, query: RecourseQuery) -> AssignmentProbabilities:
        """Calls `ScenariosService.PlaceWork`."""
        stub = ScenariosServiceStub(self._peers.channel("scenarios"))
        reply = await stub.PlaceWork(pack(query, PlaceWorkRequest), timeout=_DEADLINE_SECONDS)
        return unpack(reply, AssignmentProbabilities)

    async def simulate(self, query: SimulationQuery) -> list[SimulationFigures]:
        """Calls `ScenariosService.Simulate`."""
        stub = ScenariosServiceStub(self._peers.channel("scenarios"))
        reply = await stub.Simulate(pack(query, SimulateRequest), timeout=_DEADLINE_SECONDS)
        return [unpack(figures, SimulationFigures) for figures in reply.figures]
