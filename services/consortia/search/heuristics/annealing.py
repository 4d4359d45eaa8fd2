"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) on one scalarization, with adaptive penalties.

The search may visit infeasible teams. What it minimises is the sum of four parts:

    the energy, which is the scalarization's value;
    the options' dual costs, charged on all usage, so that low reduced costs are preferred;
    a penalty on each violated linear constraint;
    a penalty weight × the violation of the other rules: exclusions, windows and bounds.

Penalties rise while their rules are broken and fall while they are kept. This strategic oscillation holds the
search near the boundary of the feasible region, where the good teams are.
"""

import math

import numpy as np

from consortia.search.front.archive import SIZE
from consortia.search.heuristics.chains import try_chain
from consortia.search.heuristics.energy import (
    AnnealingPlan,
    added_dual_cost,
    energy_of,
    is_accepted,
    penalised_objective,
    violation_of,
)
from consortia.search.heuristics.proposals import pick_activity, propose_first, propose_second
from consortia.search.heuristics.replacement import estimate_replacement, list_replacement
from consortia.search.native.jit import inline, kernel, routine
from consortia.search.native.rng import random_index, uniform
from consortia.search.schedule.serial import promote
from consortia.search.space.layout import Space
from consortia.search.space.objectives import ABSENT
from consortia.search.space.partners import NO_OPTION
from consortia.search.state.moves import (
    evaluate,
    is_critical,
    keeps_rules,
    make_move,
    refresh,
    schedule_move,
    set_team,
    submit_move,
    submit_team,
)
from consortia.search.state.team import CONFLICTS, VIOLATED_ROWS, assign
from consortia.search.state.worker_state import LATENESS, WORK, WorkerState, work_done

_WORK_OF_PROPOSAL = 100
_PLATEAU = 300
"""The work at one temperature, for each activity."""

_LIST_CUTOFF = 6.0
"""An option whose reduced cost is more than so many times the temperature is seldom tried."""

_RISE, _FALL, _FALL_WHEN_ALL_FIT = 1.03, 0.999, 0.9
"""Factors on an adaptive penalty after a plateau: if its constraint is violated, if not, and if none is."""

_SMALL_ARCHIVE = 8_192
"""Up to so many values, the archive is cheap enough to be sent every feasible move that is tried."""


@kernel
def anneal(space: Space, state: WorkerState, plan: AnnealingPlan, effort: int) -> None:
    """Anneal from the current team, and submit the best feasible teams on the way to the archive.

    The temperature falls with the square root of the effort that is left.
    """
    began, best = work_done(state), np.inf
    list_length, penalty_weight = len(plan.ranked.reduced_cost), plan.initial_temperature
    while work_done(state) < began + effort and not state.halt[0]:
        temperature = plan.initial_temperature * math.sqrt(1 - (work_done(state) - began) / effort)
        while list_length > 8 and plan.ranked.reduced_cost[list_length - 1] > _LIST_CUTOFF * temperature:
            list_length -= 1
        _adjust_penalties(space, state, plan)
        violated, best = _run_plateau(space, state, plan, temperature, penalty_weight, list_length, best)
        if violated:
            penalty_weight = min(penalty_weight * 1.3, 1e9 * temperature)
        else:
            penalty_weight = max(penalty_weight / 1.1, temperature)


@inline
def _run_plateau(
    space: Space,
    state: WorkerState,
    plan: AnnealingPlan,
    temperature: float,
    penalty_weight: float,
    list_length: int,
    best: float,
) -> tuple[bool, float]:
    """Try moves at one temperature. Returns whether a violation remains, and the best energy so far.

    The Metropolis test is drawn before each move, as a threshold, so that a move can be rejected part-way
    through its evaluation.
    """
    refresh(space, state)
    team, outcome = state.team, state.activity_list.outcome
    energy = energy_of(space, state, plan)
    violation = violation_of(space, state, plan, team.counts[CONFLICTS], outcome[LATENESS])
    stop_at = work_done(state) + _PLATEAU * (len(team.choice) + 20) + 4 * len(team.used)
    while work_done(state) < stop_at:
        state.counts[WORK] += _WORK_OF_PROPOSAL
        threshold = energy + penalty_weight * violation - temperature * math.log(1.0 - uniform(state.stream))
        draw = uniform(state.stream)
        if draw < 0.03 and (outcome[LATENESS] > 0 or space.objectives.makespan != ABSENT):
            moved = _try_reordering(space, state, plan, penalty_weight, threshold)
        elif draw > 0.99 and space.constraints.first_rule < len(team.used):
            moved = try_chain(space, state, plan, penalty_weight, threshold, list_length)
        elif draw > 0.9 and (space.tracks_companies or len(space.pairwise.column)):
            moved = _try_replacement(space, state, plan, penalty_weight, threshold, list_length)
        else:
            moved = _try_move(space, state, plan, penalty_weight, threshold, list_length)
        if not moved:
            continue
        energy = energy_of(space, state, plan)
        violation = violation_of(space, state, plan, team.counts[CONFLICTS], outcome[LATENESS])
        if violation == 0 and energy < best + temperature / 2 and keeps_rules(state):
            best = min(best, energy)
            submit_team(space, state)
    return violation > 0, best


@inline
def _try_move(
    space: Space,
    state: WorkerState,
    plan: AnnealingPlan,
    penalty_weight: float,
    threshold: float,
    list_length: int,
) -> bool:
    first = propose_first(space, state, plan.ranked, list_length)
    if first == state.team.choice[space.activity[first]]:
        return False
    second = propose_second(space, state, plan.ranked, first, list_length)
    penalty, violated_rows, conflicts = evaluate(space, state, first, second)
    stored = state.archive.counts[SIZE] * len(space.objectives.weight)
    cheap = not space.needs_schedule and stored < _SMALL_ARCHIVE
    if cheap and violated_rows == 0 and conflicts == 0:
        submit_move(space, state, first, second)
    penalty += added_dual_cost(space, state, plan, first) + added_dual_cost(space, state, plan, second)
    # Scheduling is expensive. Test the move with an optimistic schedule first, and reject it if that fails.
    lateness = state.activity_list.outcome[LATENESS]
    if space.needs_schedule and is_critical(space, state, first, second):
        lateness = 0.0
        if space.objectives.makespan != ABSENT:
            state.point[space.objectives.makespan] -= plan.mean_duration
    if penalised_objective(space, state, plan, penalty_weight, conflicts, lateness) + penalty > threshold:
        return False
    if space.needs_schedule:
        lateness = schedule_move(space, state, first, second)
        objective = penalised_objective(space, state, plan, penalty_weight, conflicts, lateness)
        if objective + penalty > threshold:
            return False
    make_move(space, state, first, second)
    return True


@routine
def _try_replacement(
    space: Space,
    state: WorkerState,
    plan: AnnealingPlan,
    penalty_weight: float,
    threshold: float,
    list_length: int,
) -> bool:
    team, penalty = state.team, 0.0
    first = propose_first(space, state, plan.ranked, list_length)
    options = plan.incoming[: list_replacement(space, state, first, plan.incoming)]
    if len(options) < 2:
        return False
    for option in options:
        penalty += added_dual_cost(space, state, plan, option)
    estimate_replacement(space, state, options)
    if energy_of(space, state, plan) + penalty > threshold:
        return False
    for activity in range(len(team.choice)):
        plan.before[activity] = team.choice[activity]
    for option in options:
        penalty += evaluate(space, state, option, NO_OPTION)[0]
        assign(space, team, option)
    if is_accepted(space, state, plan, penalty_weight, threshold - penalty):
        return True
    set_team(space, state, plan.before, state.schedule.start[:0])
    return False


@routine
def _try_reordering(
    space: Space, state: WorkerState, plan: AnnealingPlan, penalty_weight: float, threshold: float
) -> bool:
    order = state.activity_list.order
    for position in range(len(order)):
        plan.before[position] = order[position]
    promote(space.timing, order, pick_activity(space, state), 1 + random_index(state.stream, len(order)))
    if is_accepted(space, state, plan, penalty_weight, threshold):
        return True
    for position in range(len(order)):
        order[position] = plan.before[position]
    refresh(space, state)
    return False


@inline
def _adjust_penalties(space: Space, state: WorkerState, plan: AnnealingPlan) -> None:
    team, adaptive_penalty = state.team, plan.adaptive_penalty
    decay = _FALL_WHEN_ALL_FIT if team.counts[VIOLATED_ROWS] == 0 else _FALL
    for row in range(len(adaptive_penalty)):
        if team.used[row] > space.constraints.limit[row]:
            adaptive_penalty[row] = min(adaptive_penalty[row] * _RISE, 1e12 * plan.min_penalty[row])
        else:
            adaptive_penalty[row] = max(adaptive_penalty[row] * decay, plan.min_penalty[row])
        team.penalty[row] = plan.duals[row] + adaptive_penalty[row]
