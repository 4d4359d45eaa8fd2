"""The calls that a selection makes to other roles, without their transport."""

import asyncio
from collections.abc import Callable
from typing import NamedTuple, Protocol

from consortia.model.common.arrays import Floats, Ints
from consortia.model.messages.precedents import Matches, Probe, Reuse, ReuseTask
from consortia.model.messages.problem import Front, Problem
from consortia.model.messages.splits import Proposals, SplitProblem
from consortia.model.messages.standings import RankingTask, Standings
from consortia.model.messages.stochastic import (
    AssignmentProbabilities,
    ChanceQuery,
    PlanningValues,
    PlanQuery,
    RecourseQuery,
    SimulationFigures,
    SimulationQuery,
)
from consortia.model.messages.traits import Coefficients, CorrelationTask

OnSearchProgress = Callable[[int, float | None], None]
"""Takes the number of non-dominated teams so far and their best closeness, if there is any team."""


class SearchOptions(NamedTuple):
    """How to run one search. It mirrors the message `SearchParameters`."""

    method: str
    seed: int
    time_limit: float
    max_alternatives: int


class Scenarios(Protocol):
    """The calls to the scenarios service, which are all that it takes to evaluate a given team."""

    async def plan(self, query: PlanQuery) -> PlanningValues:
        """Scenarios: the trees, and the certain numbers that stand for each distribution."""

    async def assess(self, query: ChanceQuery) -> Floats:
        """Scenarios: the probability that each load fits its offer, then that all of each group do."""

    async def place_work(self, query: RecourseQuery) -> AssignmentProbabilities:
        """Scenarios: the probability that each candidate gets each piece of unplanned work."""

    async def simulate(self, query: SimulationQuery) -> list[SimulationFigures]:
        """Scenarios: each team's cost and punctuality in a Monte Carlo simulation."""


class Roles(Scenarios, Protocol):
    """One method for each remote call. `coordinator.clients` implements them over gRPC.

    A call that fails raises a `DomainError`, which is `Transient` if it may succeed later.
    """

    async def match_cases(self, tenant: str, network_id: str, probe: Probe) -> Matches:
        """Casebase: the network's past cases that share a resource with the project."""

    async def correlate(self, task: CorrelationTask) -> Coefficients:
        """Exploration: the correlation of each pair of criteria over the companies."""

    async def reuse(self, task: ReuseTask) -> Reuse:
        """Exploration: whole and partial teams that past cases suggest."""

    async def search(
        self,
        problem: Problem,
        options: SearchOptions,
        seeds: Ints,
        cancel: asyncio.Event,
        on_progress: OnSearchProgress | None,
    ) -> Front:
        """Search: the Pareto front, from `seeds` [n, A]. Setting `cancel` returns the best found so far."""

    async def propose(
        self, problem: SplitProblem, options: SearchOptions, cancel: asyncio.Event
    ) -> Proposals:
        """Search: teams whose shares an integer program has chosen, and the bounds that it has proven."""

    async def rank(self, task: RankingTask) -> Standings:
        """Ranking: the order of the alternatives, with its sensitivity to the weights and the method."""
