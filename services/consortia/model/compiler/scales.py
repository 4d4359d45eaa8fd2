"""Who sets the objectives' scales: the eligible candidates, or under `scaling: network` everyone."""

import functools
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from consortia.model.common.arrays import Bools, Floats, Ints, ints
from consortia.model.common.builtin_objectives import TOTAL_COST, ObjectiveKind
from consortia.model.common.faults import Faults, quoted
from consortia.model.common.text import capitalized, counted, money, with_unit
from consortia.model.compiler.candidates import CandidateIndex, Candidates
from consortia.model.compiler.context import Context
from consortia.model.compiler.equivalent import DeterministicEquivalent
from consortia.model.compiler.objectives import CompiledObjective
from consortia.model.compiler.screening import Screen, ScreeningResult, missing_values
from consortia.model.compiler.tasks import Task
from consortia.model.compiler.timeline.listing import list_tasks
from consortia.model.compiler.unplanned import ContingentActivity, list_contingent_activities
from consortia.model.messages.problem import TOLERANCE
from consortia.model.network.index import Ratings
from consortia.model.network.outliers import SUSPECT_RATIO, Rated, outlier_warnings, ratio_fault
from consortia.model.network.scale import FittedScale
from consortia.model.schema.network import Network
from consortia.model.schema.request import Request

_MOST_PRICE_WARNINGS = 5


@dataclass(frozen=True)
class Pool:
    """The rows of a task's candidates that count for the scales."""

    task: Task
    candidates: Candidates
    rows: Ints

    @functools.cached_property
    def costs(self) -> Floats:
        """Each one's price for the whole activity."""
        return self.candidates.costs()[self.rows]


def pool_of(
    context: Context,
    task: Task,
    candidates: Candidates,
    screened: ScreeningResult,
    *,
    may_share: bool = False,
) -> Pool:
    """The eligible candidates: those that pass the rules and have the capacity, dates and bookings aside."""
    if task.is_frozen or not context.by_candidates:
        return Pool(task, candidates, np.arange(len(candidates.company)))
    rows = np.flatnonzero(screened.allowed)
    capacity = context.greatest_capacities(candidates.offer[rows])
    able: Bools = (candidates.quantity[rows] <= capacity + TOLERANCE) | (candidates.duration[rows] == 0)
    if may_share or context.request.options.groups or task.activity.split:
        able |= capacity > 0
    return Pool(task, candidates, ints(rows[able]))


def arrival_pools(
    context: Context,
    candidate_index: CandidateIndex,
    screen: Screen,
    contingents: Sequence[ContingentActivity],
) -> list[Pool]:
    """Those of the work that may arrive. Its quantity varies, so any capacity will do."""
    tasks = [contingent.task for contingent in contingents if not contingent.is_redo]
    found = [(task, candidate_index.candidates(task, fixed_quantity=True)) for task in tasks]
    return [pool_of(context, task, rows, screen.apply(task, rows), may_share=True) for task, rows in found]


def fit_scales(
    context: Context,
    candidate_index: CandidateIndex,
    objectives: Sequence[CompiledObjective],
    pools: Sequence[Pool],
    arrivals: Sequence[Pool],
) -> list[CompiledObjective]:
    """The objectives, each criterion among them with its scale. Warns of values that look like slips."""
    has_budget = any(project.budget is not None for project in context.request.projects)
    if context.by_candidates and (
        has_budget or any(objective.name == TOTAL_COST for objective in objectives)
    ):
        _warn_of_low_prices(context, pools)
    return [
        objective._replace(
            scale=_fitted(
                context, objective, _rated(context, candidate_index, objective.name, pools, arrivals)
            )
        )
        if objective.name in context.ratings.scales
        else objective
        for objective in objectives
    ]


def check_ratio_scales(request: Request, network: Network) -> None:
    """Raise `InvalidInput` if an objective has a ratio scale, and an eligible value that is not positive."""
    ratios = {criterion.id for criterion in network.criteria if criterion.scale == "ratio"}
    wanted = {index: o.criterion for index, o in enumerate(request.objectives) if o.criterion in ratios}
    if not wanted or request.options.scaling == "network":
        return
    # The distributions are not worked out yet, so whoever has an uncertain capacity counts as able.
    unknown = DeterministicEquivalent(
        durations=defaultdict(lambda: 1), capacities=defaultdict(lambda: math.inf)
    )
    context = Context(request, Ratings(network), (), None, unknown)
    index, tasks, faults = CandidateIndex(context), list_tasks(context).tasks, Faults()
    screen = Screen(context, index)
    candidates = [(task, index.candidates(task)) for task in tasks]
    pools = [pool_of(context, task, rows, screen.apply(task, rows)) for task, rows in candidates]
    arrivals = arrival_pools(context, index, screen, list(list_contingent_activities(context, tasks)))
    for position, name in wanted.items():
        if detail := ratio_fault(context.ratings.scales[name], _rated(context, index, name, pools, arrivals)):
            faults.add(("objectives", position, "criterion"), detail)
    faults.raise_any()


def _rated(
    context: Context,
    candidate_index: CandidateIndex,
    name: str,
    pools: Sequence[Pool],
    arrivals: Sequence[Pool],
) -> Rated:
    """A criterion's values among the pools' companies. Work that may arrive has no edge cells."""

    def company(index: int) -> str:
        return context.ratings.company_name(context.companies[index])

    is_edge = context.ratings.scales[name].criterion.on == "edge"
    pools = pools if is_edge else [*pools, *arrivals]
    companies = np.concatenate([pool.candidates.company[pool.rows] for pool in pools])
    if not is_edge:
        spans = np.concatenate([candidate_index.spans(pool.candidates, name)[pool.rows] for pool in pools])
        return Rated(spans, companies, company)
    edges, count = context.ratings.edge_values(name), len(context.companies)
    is_pooled = np.bincount(companies, minlength=count) > 0
    inside = is_pooled[edges.source] & is_pooled[edges.target]
    pairs = np.minimum(edges.source, edges.target) * count + np.maximum(edges.source, edges.target)
    return Rated(
        edges.spans[inside],
        pairs[inside],
        lambda pair: "the pair of " + " and ".join(sorted(map(company, divmod(pair, count)))),
    )


def _fitted(context: Context, objective: CompiledObjective, rated: Rated) -> FittedScale:
    scale, size = context.ratings.scales[objective.name], context.ratings.base_size
    if objective.kind == ObjectiveKind.NODE and np.isnan(rated.spans).any():
        context.warn(missing_values(objective.name))
    if not context.by_candidates:
        if scale.criterion.scale == "ratio":
            context.warn(
                f"The ratio scale of {quoted(objective.name)} is not used, as the scaling is network."
            )
        return FittedScale(scale, context.bounds(objective.name), size)
    # A new request is refused for this. A repair must go on, whatever has become of the network.
    if fault := ratio_fault(scale, rated):
        context.warn(f"{capitalized(fault)}, so a linear scale is used.")
    fitted = scale.fitted(rated.spans, "candidates", size)
    for warning in outlier_warnings(fitted, rated) if objective.weight else ():
        context.warn(warning)
    return fitted


def _warn_of_low_prices(context: Context, pools: Sequence[Pool]) -> None:
    found = []
    for pool in pools:
        costs = pool.costs
        if len(costs) > 1 and SUSPECT_RATIO * costs.min() < (following := np.partition(costs, 1)[1]):
            company = context.companies[pool.candidates.company[pool.rows[costs.argmin()]]]
            own, other = (
                with_unit(money(round(c, 6)), context.network.currency) for c in (costs.min(), following)
            )
            work = pool.task.activity
            found.append(
                f"{context.ratings.company_name(company)} asks {own} for {quoted(work.name or work.id)}, "
                f"under a third of the next price, {other}. Check it."
            )
    if more := found[_MOST_PRICE_WARNINGS:]:
        others = counted(len(more), "more activity", "more activities")
        found[_MOST_PRICE_WARNINGS:] = [f"The best price is under a third of the next for {others}."]
    for warning in found:
        context.warn(warning)
