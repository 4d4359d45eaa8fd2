"""What a run of simulated annealing minimises."""

from consortia.model.common.arrays import Floats, Ints
from consortia.search.heuristics.proposals import RankedOptions
from consortia.search.native.bundle import Bundle
from consortia.search.native.jit import inline
from consortia.search.space.layout import Space
from consortia.search.space.objectives import bound_violation, closeness
from consortia.search.space.partners import NO_OPTION
from consortia.search.state.moves import refresh
from consortia.search.state.team import CONFLICTS
from consortia.search.state.worker_state import LATENESS, WorkerState


class AnnealingPlan(Bundle):
    """One run's scalarization, parameters and buffers. `cooling.AnnealingPlanner` makes it."""

    weights: Floats  # [M + 3] on a point
    closeness_weight: float
    initial_temperature: float
    mean_duration: float  # a typical duration, the unit of lateness
    dual_cost: Floats  # [O]
    duals: Floats  # [R] the fixed part of the penalty for each unit of violation
    adaptive_penalty: Floats  # [R] the part that changes during the run
    min_penalty: Floats  # [R]
    ranked: RankedOptions
    incoming: Ints  # [A] scratch: the options or activities of a compound move
    before: Ints  # [A] scratch: the order or the team to go back to


@inline
def is_accepted(
    space: Space, state: WorkerState, plan: AnnealingPlan, penalty_weight: float, threshold: float
) -> bool:
    """Whether a change that has already been made passes the threshold."""
    refresh(space, state)
    conflicts, lateness = state.team.counts[CONFLICTS], state.activity_list.outcome[LATENESS]
    return penalised_objective(space, state, plan, penalty_weight, conflicts, lateness) <= threshold


@inline
def added_dual_cost(space: Space, state: WorkerState, plan: AnnealingPlan, option: int) -> float:
    """How much more is charged with this option in place of its activity's."""
    if option == NO_OPTION:
        return 0.0
    return float(plan.dual_cost[option] - plan.dual_cost[state.team.choice[space.activity[option]]])


@inline
def penalised_objective(
    space: Space,
    state: WorkerState,
    plan: AnnealingPlan,
    penalty_weight: float,
    conflicts: int,
    lateness: float,
) -> float:
    """The energy of `state.point`, with the penalty on the rules that are not linear constraints."""
    return energy_of(space, state, plan) + penalty_weight * violation_of(
        space, state, plan, conflicts, lateness
    )


@inline
def energy_of(space: Space, state: WorkerState, plan: AnnealingPlan) -> float:
    """The scalarization's value at `state.point`."""
    weight = plan.closeness_weight
    energy = -weight * closeness(space.objectives, state.point) if weight else 0.0
    for column in range(len(plan.weights)):
        energy += plan.weights[column] * state.point[column]
    return energy


@inline
def violation_of(
    space: Space, state: WorkerState, plan: AnnealingPlan, conflicts: int, lateness: float
) -> float:
    """How badly exclusions, windows and bounds are broken, in roughly the moves needed to keep them."""
    outside = bound_violation(space.objectives, state.point)
    return conflicts + lateness / plan.mean_duration + outside * len(state.team.choice)
