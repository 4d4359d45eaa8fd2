"""Depth-first multi-objective branch and bound over the activities' options.

A node is pruned when the archive covers its ideal point, when it cannot keep a rule, or when its total
reduced cost exceeds the maximum (see `relaxation`). It branches on the activity with the fewest options left:
the first-fail rule.
"""

import numpy as np

from consortia.model.common.arrays import Floats, Ints
from consortia.model.messages.problem import FREE, TO_IDEAL, TO_WORST, VALUE
from consortia.search.front.archive import FEWEST_BREACHES
from consortia.search.front.dominance import is_covered
from consortia.search.front.update import insert_member, is_acceptable
from consortia.search.native.bundle import Bundle
from consortia.search.native.jit import inline, kernel, routine
from consortia.search.schedule.bookings import clear, earliest_times, makespan_of, schedule_end
from consortia.search.schedule.conflicts import exact_schedule
from consortia.search.schedule.decisions import Decisions
from consortia.search.schedule.serial import serial_schedule
from consortia.search.space.layout import Space
from consortia.search.space.objectives import (
    ABSENT,
    BREACHES,
    D_PLUS,
    MINUS_D_MINUS,
    bound_violation,
    closeness,
)
from consortia.search.state.team import CONFLICTS, VIOLATED_ROWS, apply_option, fits, write_point
from consortia.search.state.worker_state import EVALUATIONS, WORK, WorkerState, work_done

DONE, INCONCLUSIVE, UNFINISHED = range(3)
"""How an enumeration ends. INCONCLUSIVE: it saw every team, but gave up on the schedule of some."""

_PLACEMENTS_FOR_TEAM, _PLACEMENTS_FOR_PART = 400_000, 2_000


class BranchingCandidates(Bundle):
    """The options left by reduced-cost fixing, and the greatest total reduced cost that a team may have."""

    first: Ints  # [A + 1]
    option: Ints  # within an activity, by rising reduced cost
    reduced_cost: Floats
    dual_rows: Ints  # the constraints without tallies whose dual is not zero
    duals: Floats  # [R] the reduced cost of each unit of slack
    max_reduced_cost: float


class NodeStack(Bundle):
    """The path from the root: a level for each assigned activity, and one for the next."""

    activity: Ints  # [A] those of the levels first, then the open ones
    cursor: Ints  # [A] into the candidates: the next option to try
    spent: Floats  # [A + 1] the total reduced cost of the options above this level
    ahead: Floats  # [A] the least reduced cost of the activities that are open after this one
    bound: Floats  # [A, M + 3] the node's ideal point, less this activity's marginal values
    part: Floats  # [A + 1] of the whole tree that one branch of the level above stands for
    least: Floats  # [2, M + 3] scratch
    max_usage: Floats  # [R] scratch
    decisions: Decisions


@kernel
def branch_and_bound(
    space: Space, state: WorkerState, candidates: BranchingCandidates, stack: NodeStack, effort: int
) -> tuple[int, float, int]:
    """Insert into the archive every acceptable team of these candidates. `state.team` must be empty.

    Returns DONE, INCONCLUSIVE or UNFINISHED; about what share of the tree was searched; and the work done.
    """
    team, last = state.team, len(stack.activity) - 1
    began, ending, seen = work_done(state), DONE, 0.0
    depth = 0
    if not _open_level(space, state, candidates, stack, depth):
        depth = -1
    while depth >= 0:
        activity = stack.activity[depth]
        if team.choice[activity] != FREE:
            apply_option(space, team, team.choice[activity], -1, True)
        if work_done(state) > began + effort or state.halt[0]:
            ending, depth = UNFINISHED, depth - 1
            continue
        entry = stack.cursor[depth]
        stack.cursor[depth] += 1
        if (
            entry == candidates.first[activity + 1]
            or _least_reduced_cost(candidates, stack, depth, entry) > candidates.max_reduced_cost
        ):
            depth -= 1
            continue
        option = candidates.option[entry]
        if not fits(space.constraints, team, option):
            continue
        if _is_promising(space, state, stack.bound[depth], option):
            apply_option(space, team, option, 1, True)
            stack.spent[depth + 1] = stack.spent[depth] + candidates.reduced_cost[entry]
            compatible = team.counts[CONFLICTS] == 0 and (depth < last or team.counts[VIOLATED_ROWS] == 0)
            if compatible and depth == last and not _submit_leaf(space, state, stack.decisions):
                ending = INCONCLUSIVE
            if compatible and depth < last and _open_level(space, state, candidates, stack, depth + 1):
                depth += 1
                continue
        seen += stack.part[depth + 1]
    return ending, seen, work_done(state) - began


@inline
def _least_reduced_cost(candidates: BranchingCandidates, stack: NodeStack, depth: int, entry: int) -> float:
    return float(stack.spent[depth] + candidates.reduced_cost[entry] + stack.ahead[depth])


@inline
def _is_promising(space: Space, state: WorkerState, bound: Floats, option: int) -> bool:
    state.counts[EVALUATIONS] += 1
    state.counts[WORK] += 40
    for column in range(len(bound)):
        state.point[column] = bound[column] + state.team.marginal[option, column]
    return _might_be_acceptable(space, state)


@routine
def _might_be_acceptable(space: Space, state: WorkerState) -> bool:
    """Whether the archive could accept a team of which `state.point` is a lower bound."""
    objectives, point, fewest = space.objectives, state.point, state.archive.counts[FEWEST_BREACHES]
    for objective in objectives.bounded:
        if point[objective] > objectives.at_most[objective]:
            return False
    if point[BREACHES] != fewest:
        return bool(point[BREACHES] < fewest)
    return not is_covered(state.archive, point, closeness(objectives, point))


@routine
def _open_level(
    space: Space, state: WorkerState, candidates: BranchingCandidates, stack: NodeStack, depth: int
) -> bool:
    """Bound the team's completions and pick the activity to branch on. False if the node is pruned."""
    activity = stack.activity[depth]
    if candidates.first[activity + 1] - candidates.first[activity] == 1:
        # There is nothing to choose, so the next level may as well do the bounding.
        stack.cursor[depth] = candidates.first[activity]
        stack.ahead[depth], stack.part[depth + 1] = 0.0, stack.part[depth]
        for column in range(len(state.point)):
            stack.bound[depth, column] = -np.inf
        return True
    point, least, chosen_least = state.point, stack.least[0], stack.least[1]
    write_point(space, state.team, point)
    for row in candidates.dual_rows:
        stack.max_usage[row] = state.team.used[row]
    slack = candidates.max_reduced_cost - stack.spent[depth]
    chosen, fewest, ahead, chosen_reduced_cost = depth, len(candidates.option) + 1, 0.0, 0.0
    for position in range(depth, len(stack.activity)):
        count, reduced_cost = _scan_options(
            space, state, candidates, stack, stack.activity[position], slack - ahead
        )
        if count == 0:
            return False
        ahead += reduced_cost
        for column in range(len(point)):
            point[column] += least[column]
        if count < fewest:
            chosen, fewest, chosen_reduced_cost = position, count, reduced_cost
            for column in range(len(point)):
                chosen_least[column] = least[column]
    for row in candidates.dual_rows:
        slack -= candidates.duals[row] * max(space.constraints.limit[row] - stack.max_usage[row], 0.0)
    if ahead > slack:
        return False
    if len(space.pairwise.column):
        _add_open_links(space, state, stack.activity[depth:])
    if not _might_be_acceptable(space, state):
        return False
    if space.needs_schedule and not _might_be_schedulable(space, state, stack.decisions):
        return False

    activity = stack.activity[chosen]
    for position in range(chosen, depth, -1):
        stack.activity[position] = stack.activity[position - 1]
    stack.activity[depth], stack.cursor[depth] = activity, candidates.first[activity]
    stack.ahead[depth], stack.part[depth + 1] = ahead - chosen_reduced_cost, stack.part[depth] / fewest
    for column in range(len(point)):
        stack.bound[depth, column] = point[column] - chosen_least[column]
    return True


@inline
def _scan_options(
    space: Space,
    state: WorkerState,
    candidates: BranchingCandidates,
    stack: NodeStack,
    activity: int,
    slack: float,
) -> tuple[int, float]:
    """How many of an open activity's options still fit, and their least reduced cost.

    Their least marginal values are left in `stack.least[0]`, and their amounts are added to
    `stack.max_usage`.
    """
    constraints, least = space.constraints, stack.least[0]
    count, reduced_cost = 0, 0.0
    for entry in range(candidates.first[activity], candidates.first[activity + 1]):
        option = candidates.option[entry]
        if candidates.reduced_cost[entry] > slack:
            break
        state.counts[WORK] += 10 + len(least) + constraints.work_of_rules // 16
        if not fits(constraints, state.team, option):
            continue
        for column in range(len(least)):
            marginal = state.team.marginal[option, column]
            least[column] = min(least[column], marginal) if count else marginal
        for own in range(constraints.first_entry[option], constraints.first_entry[option + 1]):
            stack.max_usage[constraints.row[own]] += constraints.amount[own]
        reduced_cost, count = reduced_cost if count else candidates.reduced_cost[entry], count + 1
    return count, reduced_cost


@inline
def _add_open_links(space: Space, state: WorkerState, open_activities: Ints) -> None:
    """Bound every link between two open activities by the best pairwise term there is."""
    pairwise = space.pairwise
    state.counts[WORK] += len(open_activities) ** 2 * len(pairwise.column)
    for edge in range(len(pairwise.column)):
        weight = 0.0
        for one in open_activities:
            for other in open_activities:
                weight += pairwise.link[one, other, edge]
        state.point[pairwise.column[edge]] += weight * pairwise.least[edge, VALUE]
        state.point[D_PLUS] += weight * pairwise.least[edge, TO_IDEAL]
        state.point[MINUS_D_MINUS] += weight * pairwise.least[edge, TO_WORST]


@routine
def _might_be_schedulable(space: Space, state: WorkerState, scratch: Decisions) -> bool:
    """False if a partial team has no acceptable schedule, even if open activities need no capacity."""
    timing, schedule, choice = space.timing, state.schedule, state.team.choice
    clear(timing, schedule)
    end = earliest_times(timing, schedule, choice)
    if end == np.inf:
        return False
    if space.objectives.makespan != ABSENT:
        state.point[space.objectives.makespan] = makespan_of(timing, end)
        if not _might_be_acceptable(space, state):
            return False
    if serial_schedule(timing, schedule, choice, state.activity_list.order) == 0:
        return True
    end, conclusive = exact_schedule(timing, schedule, scratch, choice, np.inf, np.inf, _PLACEMENTS_FOR_PART)
    return end < np.inf or not conclusive


@routine
def _submit_leaf(space: Space, state: WorkerState, scratch: Decisions) -> bool:
    """Submit a whole team to the archive, with its best schedule. False if the scheduler gave up."""
    timing, schedule, choice, objectives = space.timing, state.schedule, state.team.choice, space.objectives
    point, has_makespan, conclusive = state.point, objectives.makespan != ABSENT, True
    write_point(space, state.team, point)
    if space.needs_schedule:
        clear(timing, schedule)
        soonest = earliest_times(timing, schedule, choice)
        if has_makespan:
            point[objectives.makespan] = makespan_of(timing, soonest)
        if soonest == np.inf or not _might_be_acceptable(space, state):
            return True
        lateness = serial_schedule(timing, schedule, choice, state.activity_list.order)
        end = schedule_end(timing, schedule) if lateness == 0 else np.inf
        for activity in range(len(choice)):
            scratch.best[activity] = schedule.start[activity]
        good_enough = max(soonest, timing.least_end) if has_makespan else np.inf
        if end == np.inf or end > good_enough:
            end, conclusive = exact_schedule(
                timing, schedule, scratch, choice, end, good_enough, _PLACEMENTS_FOR_TEAM
            )
        if end == np.inf:
            return conclusive
        if has_makespan:
            point[objectives.makespan] = makespan_of(timing, end)
    score = closeness(objectives, point)
    within_bounds = bound_violation(objectives, point) == 0
    if within_bounds and is_acceptable(state.archive, point, score, point[BREACHES]):
        insert_member(state.archive, point, score, point[BREACHES], choice, scratch.best)
    return conclusive
