"""Compound moves for rules under which every step but the last makes things worse.

An *ejection chain* brings in an option, and then makes room for it in one row after another. That takes or
drops a whole package. A *closing move* takes all the work out of an indicator that hinders a violated row.
"""

import numpy as np

from consortia.search.heuristics.energy import AnnealingPlan, added_dual_cost, energy_of, is_accepted
from consortia.search.heuristics.neighbours import NO_ROW, amount_in, violated_row
from consortia.search.heuristics.proposals import blocking_activity, propose_first
from consortia.search.native.jit import inline, routine
from consortia.search.native.rng import random_index, uniform
from consortia.search.space.layout import Space
from consortia.search.space.objectives import ABSENT
from consortia.search.space.partners import NO_OPTION, first_at_least
from consortia.search.space.tallies import Tallies
from consortia.search.state.moves import evaluate, set_team
from consortia.search.state.team import VIOLATED_ROWS, assign
from consortia.search.state.worker_state import WORK, WorkerState

_LONGEST_CHAIN, _OPTIONS_TRIED = 12, 30
_USUAL_CLOSING = 3
"""A closing move of more activities than this is tried ever less often."""


@routine
def try_chain(
    space: Space,
    state: WorkerState,
    plan: AnnealingPlan,
    penalty_weight: float,
    threshold: float,
    list_length: int,
) -> bool:
    """Make one compound move, and take it back unless it passes the threshold."""
    team = state.team
    for activity in range(len(team.choice)):
        plan.before[activity] = team.choice[activity]
    state.counts[WORK] += 2 * len(team.choice)
    tally = _hindering(space, state) if len(team.tallied) and team.counts[VIOLATED_ROWS] else ABSENT
    penalty = (
        _eject(space, state, plan, list_length) if tally == ABSENT else _close(space, state, plan, tally)
    )
    if is_accepted(space, state, plan, penalty_weight, threshold - penalty):
        return True
    set_team(space, state, plan.before, state.schedule.start[:0])
    return False


@inline
def _eject(space: Space, state: WorkerState, plan: AnnealingPlan, list_length: int) -> float:
    """Returns the added penalty, which is infinite if no chain was needed."""
    option, penalty = propose_first(space, state, plan.ranked, list_length), 0.0
    for length in range(_LONGEST_CHAIN):
        row = violated_row(space, state, option)
        if row == NO_ROW and length == 0:
            return np.inf
        penalty += _make(space, state, plan, option)
        other = ABSENT if row == NO_ROW else blocking_activity(space, state, option, row)
        if other == ABSENT or state.team.choice[other] != plan.before[other]:
            break
        option = _best_outside(space, state, plan, other, row, ABSENT)
    return penalty


@inline
def _hindering(space: Space, state: WorkerState) -> int:
    """An indicator that a random activity keeps on, and that adds to a violated row. Else ABSENT."""
    tallies, team = space.constraints.tallies, state.team
    option = team.choice[random_index(state.stream, len(team.choice))]
    for entry in range(tallies.first_part[option], tallies.first_part[option + 1]):
        tally = tallies.tally[entry]
        row = tallies.row[tallies.first_term[tally]]
        hinders = (
            tallies.cap[tally] == 1
            and tallies.sign[tally] > 0
            and team.used[row] > space.constraints.limit[row]
        )
        if hinders and uniform(state.stream) * team.tallied[tally] ** 2 < _USUAL_CLOSING**2:
            return int(tally)
    return ABSENT


@inline
def _close(space: Space, state: WorkerState, plan: AnnealingPlan, tally: int) -> float:
    penalty = 0.0
    state.counts[WORK] += 5 * len(plan.before)
    for activity, held in enumerate(plan.before):
        if _is_part(space.constraints.tallies, held, tally):
            penalty += _make(space, state, plan, _best_outside(space, state, plan, activity, NO_ROW, tally))
    return penalty


@routine
def _best_outside(
    space: Space, state: WorkerState, plan: AnnealingPlan, activity: int, row: int, tally: int
) -> int:
    """Of the activity's first options that take less of the row, or are no part of the tally, the best."""
    constraints, present = space.constraints, state.team.choice[activity]
    best, least, tried, taken = present, np.inf, 0, amount_in(constraints, present, row)
    for option in plan.ranked.by_activity[space.first_option[activity] : space.first_option[activity + 1]]:
        if tally == ABSENT:
            is_outside = amount_in(constraints, option, row) < taken
        else:
            is_outside = not _is_part(constraints.tallies, option, tally)
        state.counts[WORK] += 10
        if is_outside and tried < _OPTIONS_TRIED:
            tried += 1
            score = _penalty(space, state, plan, option)
            score += energy_of(space, state, plan)
            if score < least:
                best, least = option, score
    return int(best)


@routine
def _make(space: Space, state: WorkerState, plan: AnnealingPlan, option: int) -> float:
    penalty = _penalty(space, state, plan, option)
    assign(space, state.team, option)
    return penalty


@routine
def _penalty(space: Space, state: WorkerState, plan: AnnealingPlan, option: int) -> float:
    penalty, _, _ = evaluate(space, state, option, NO_OPTION)
    return float(penalty + added_dual_cost(space, state, plan, option))


@inline
def _is_part(tallies: Tallies, option: int, tally: int) -> bool:
    end = tallies.first_part[option + 1]
    entry = first_at_least(tallies.tally, tallies.first_part[option], end, tally)
    return bool(entry < end and tallies.tally[entry] == tally)
