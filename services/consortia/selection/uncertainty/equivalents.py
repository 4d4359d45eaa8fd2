"""The deterministic equivalent of a request's chance constraints (Charnes and Cooper, 1963).

Each uncertain demand, duration and capacity becomes the number that meets the service level, so that the
compiler and the search can treat it as certain.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from consortia.model.common.faults import Faults
from consortia.model.compiler.compile import compile_request
from consortia.model.compiler.demand import Demand, SlicedBranch
from consortia.model.compiler.equivalent import CERTAIN, DeterministicEquivalent
from consortia.model.messages.slices import Slices
from consortia.model.messages.stochastic import (
    DistributionSpec,
    PlanningValues,
    PlanQuery,
    ProjectUncertainty,
    Tree,
    UncertainAmount,
)
from consortia.model.messages.trees import tree_document
from consortia.model.network.index import Ratings
from consortia.model.schema.operation.situation import Baseline, Held
from consortia.model.schema.request import Request
from consortia.model.schema.tree import ScenarioTree, TreeRequest
from consortia.runtime.workers import off_loop
from consortia.selection.roles import Scenarios
from consortia.selection.uncertainty.dates.padding import pad

MODEL_SEED = 0
"""For every sample that teams are judged on, so that the request's seed changes no team's objectives."""

_MOST_PRICES = 50_000_000
"""Candidates times nodes, each of which is a price held in memory."""


class Equivalents(NamedTuple):
    """Two sets of certain numbers for a request, and each uncertain project's scenario tree by its id."""

    equivalent: DeterministicEquivalent
    means: DeterministicEquivalent
    """The expected values, for the mean-value plan."""
    trees: dict[str, ScenarioTree]


class EquivalentBuilder:
    """Gets deterministic equivalents from the scenarios role, and caches them for the diagnosis's trials."""

    def __init__(self, roles: Scenarios, ratings: Ratings) -> None:
        self._roles, self._ratings = roles, ratings
        self._plans: dict[str, PlanningValues] = {}

    async def build(self, request: Request, held: Sequence[Held], baseline: Baseline | None) -> Equivalents:
        """The numbers to compile the request with. A request without distributions makes no remote call.

        Raises `InvalidInput` if the trees have too many nodes to price every candidate in each.
        """
        equivalents = await self.at_service_level(request, held, baseline)
        if not equivalents.equivalent.durations:
            return equivalents
        padded = await off_loop(
            compile_request, request, self._ratings, held, baseline, equivalents.equivalent
        )
        return equivalents._replace(equivalent=await off_loop(pad, padded))

    async def at_service_level(
        self, request: Request, held: Sequence[Held], baseline: Baseline | None
    ) -> Equivalents:
        """As `build`, but with every duration padded in full."""
        uncertainties = [ProjectUncertainty.of(project) for project in request.projects]
        durations = dict(_uncertain_durations(request))
        users = self._capacity_users(request, uncertainties, held, baseline)
        if not (durations or users or any(uncertainty.stages for uncertainty in uncertainties)):
            return Equivalents(CERTAIN, CERTAIN, {})
        capacities = [
            UncertainAmount(DistributionSpec.of(self._ratings.offers[offer].capacity), sorted(users[offer]))
            for offer in users
        ]
        # Each project has a copy without stages, which stands for loads that do not follow its demand.
        certain_copies = [uncertainty._replace(stages=[]) for uncertainty in uncertainties]
        plan = await self._plan(
            PlanQuery([*uncertainties, *certain_copies], list(durations.values()), capacities, MODEL_SEED)
        )
        uncertain = [
            row
            for row in zip(request.projects, plan.trees, plan.demands.tolist(), strict=False)
            if row[1].layers
        ]
        self._check_size(request, plan)
        equivalent = DeterministicEquivalent(
            {
                project.id: _demand(ProjectUncertainty.of(project), tree, planned)
                for project, tree, planned in uncertain
            },
            dict(zip(durations, plan.durations.tolist(), strict=True)),
            dict(zip(users, plan.capacities.tolist(), strict=True)),
        )
        means = DeterministicEquivalent(
            {project.id: _mean_demand(tree) for project, tree, _ in uncertain},
            dict(zip(durations, plan.mean_durations.tolist(), strict=True)),
            dict(zip(users, plan.mean_capacities.tolist(), strict=True)),
        )
        trees = {
            project.id: tree_document(tree, TreeRequest(stages=project.uncertainty.stages))
            for project, tree, _ in uncertain
            if project.uncertainty
        }
        resources = Counter(r for project, *_ in uncertain for r in {a.needed_resource for a in project.work})
        why = ""
        if any(count > 1 for count in resources.values()):
            why = "uncertain projects that share a resource are planned on the safe side"
        elif any(len(own) > 1 for own in users.values()):
            why = "an uncertain capacity that carries unlike loads is planned on the safe side"
        return Equivalents(equivalent._replace(cautious_loads=why), means, trees)

    async def _plan(self, query: PlanQuery) -> PlanningValues:
        key = repr(query)  # It holds only lists, strings and numbers, which print in full.
        if key not in self._plans:
            self._plans[key] = await self._roles.plan(query)
        return self._plans[key]

    def _capacity_users(
        self,
        request: Request,
        uncertainties: Sequence[ProjectUncertainty],
        held: Sequence[Held],
        baseline: Baseline | None,
    ) -> dict[int, set[int]]:
        """For each offer with an uncertain capacity, the projects and certain copies that may load it."""
        ratings, users = self._ratings, defaultdict(set)
        booked = {ratings.offer_index(booking.company, booking.resource) for booking in held}
        for work in baseline.assignments if baseline else ():
            if baseline and baseline.stays(work):
                booked |= {ratings.offer_index(partner.company, work.resource) for partner in work.partners}
        for index, project in enumerate(request.projects):
            for activity in project.all_work:
                fixed = {
                    ratings.offer_index(b.company, activity.needed_resource)
                    for b in activity.bids
                    if b.quantity is not None
                }
                for offer in ratings.uncertain_offers(activity.needed_resource):
                    users[offer].add(index)
                    if uncertainties[index].stages and (offer in booked or offer in fixed):
                        users[offer].add(len(uncertainties) + index)
        return users

    def _check_size(self, request: Request, plan: PlanningValues) -> None:
        nodes = sum(len(layer.probability) for tree in plan.trees for layer in tree.layers)
        activities = (activity for project in request.projects for activity in project.work)
        candidates = sum(
            len(a.bids or self._ratings.offers_of.get(a.needed_resource, ())) for a in activities
        )
        faults = Faults()
        faults.within(
            ("projects",), "candidates × tree nodes; ask for fewer nodes", candidates * nodes, _MOST_PRICES
        )
        faults.raise_any()


def _uncertain_durations(request: Request) -> Iterator[tuple[tuple[str, bytes], UncertainAmount]]:
    for index, project in enumerate(request.projects):
        for activity in project.all_work:
            for amount in (activity.duration, *(bid.duration for bid in activity.bids)):
                if amount is not None and not isinstance(amount, int | float):
                    yield (
                        (project.id, amount.to_json()),
                        UncertainAmount(DistributionSpec.of(amount), [index]),
                    )


def _demand(uncertainty: ProjectUncertainty, tree: Tree, planned: float) -> Demand:
    """The nodes of a branch ascend, so each stands for the next slice of its distribution."""
    stages = [
        [
            SlicedBranch(b.probability, Slices.of_shares(b.demand, layer.probability[layer.branch == number]))
            for number, b in enumerate(stage.branches)
            if b.probability
        ]
        for stage, layer in zip(uncertainty.stages, tree.layers, strict=True)
    ]
    return Demand(planned, stages)


def _mean_demand(tree: Tree) -> Demand:
    return Demand.certain([float(layer.mean[0]) for layer in tree.layers])
