"""Evaluating and making moves. A move brings in one option, `first`, or two, `first` and `second`.

Evaluation is incremental, and leaves the team as it was. `second` is NO_OPTION in a move of one option.
"""

import math

from consortia.model.common.arrays import Floats, Ints
from consortia.search.front.update import insert_member, is_acceptable
from consortia.search.native.jit import inline, routine
from consortia.search.schedule.bookings import makespan_of, schedule_end
from consortia.search.schedule.serial import mark_critical, serial_schedule, sort_by_start
from consortia.search.space.layout import Space
from consortia.search.space.objectives import ABSENT, BREACHES, bound_violation, closeness
from consortia.search.space.pairwise import add_between
from consortia.search.space.partners import NO_OPTION
from consortia.search.state.team import (
    CONFLICTS,
    PARTNERS,
    VIOLATED_ROWS,
    TeamState,
    add_usage,
    assign,
    count_companies,
    write_point,
)
from consortia.search.state.worker_state import EVALUATIONS, LATENESS, MAKESPAN, WORK, WorkerState

_WORK_OF_EVALUATION, _WORK_OF_ASSIGNMENT = 40, 100


@inline
def evaluate(space: Space, state: WorkerState, first: int, second: int) -> tuple[float, int, int]:
    """Write into `state.point` the point that a move would reach, but with the current makespan.

    Returns the change in the linear constraints' penalty, and how many of them would be violated and how many
    excluded pairs present. For rows with a wide tally, these are estimates.
    """
    team, point, objectives = state.team, state.point, space.objectives
    state.counts[EVALUATIONS] += 1
    state.counts[WORK] += _WORK_OF_EVALUATION + len(point) + len(team.exposure)
    state.counts[WORK] += space.constraints.work_of_rules * (2 if second == NO_OPTION else 4)
    first_was = team.choice[space.activity[first]]
    second_was = NO_OPTION if second == NO_OPTION else team.choice[space.activity[second]]

    penalty = _exchange(space, team, first_was, first)
    if second != NO_OPTION:
        penalty += _exchange(space, team, second_was, second)
    violated_rows, conflicts = team.counts[VIOLATED_ROWS], team.counts[CONFLICTS]
    partner_count = team.counts[PARTNERS]
    if second != NO_OPTION:
        _exchange(space, team, second, second_was)
    _exchange(space, team, first, first_was)

    for column in range(len(point)):
        point[column] = team.sums[column] + team.marginal[first, column] - team.marginal[first_was, column]
    if second != NO_OPTION:
        for column in range(len(point)):
            point[column] += team.marginal[second, column] - team.marginal[second_was, column]
        add_interaction(space, state, first, second)
    if objectives.partner_count != ABSENT:
        point[objectives.partner_count] = partner_count
    if objectives.makespan != ABSENT:
        point[objectives.makespan] = state.activity_list.outcome[MAKESPAN]
    if objectives.risk != ABSENT:
        point[objectives.risk] = _risk_after(
            space.exposure, team.exposure, first_was, first, second_was, second
        )
    return penalty, int(violated_rows), int(conflicts)


@inline
def add_interaction(space: Space, state: WorkerState, first: int, second: int) -> None:
    """Correct the point for two options that enter together. Each was valued without the other."""
    pairwise, partners, activity, point = space.pairwise, space.partners, space.activity, state.point
    if len(pairwise.column):
        first_was, second_was = state.team.choice[activity[first]], state.team.choice[activity[second]]
        add_between(pairwise, partners, activity, first, second, 1.0, point)
        add_between(pairwise, partners, activity, first_was, second_was, 1.0, point)
        add_between(pairwise, partners, activity, first, second_was, -1.0, point)
        add_between(pairwise, partners, activity, first_was, second, -1.0, point)
        state.counts[WORK] += _WORK_OF_EVALUATION * (1 if len(pairwise.table) else 3)


@inline
def is_critical(space: Space, state: WorkerState, first: int, second: int) -> bool:
    """Whether the move could cut the lateness or the makespan."""
    critical = state.activity_list.critical
    return bool(critical[space.activity[first]] or (second != NO_OPTION and critical[space.activity[second]]))


@routine
def schedule_move(space: Space, state: WorkerState, first: int, second: int) -> float:
    """Schedule the team as the move would leave it, and note the makespan. Returns the lateness."""
    choice = state.team.choice
    one, other = space.activity[first], space.activity[first if second == NO_OPTION else second]
    one_was, other_was = choice[one], choice[other]
    choice[other] = second
    choice[one] = first
    lateness = serial_schedule(space.timing, state.schedule, choice, state.activity_list.order)
    choice[one], choice[other] = one_was, other_was
    if space.objectives.makespan != ABSENT:
        state.point[space.objectives.makespan] = _makespan(space, state)
    return lateness


@inline
def submit_move(space: Space, state: WorkerState, first: int, second: int) -> bool:
    """Submit to the archive the team after a move that keeps every rule. True if it was inserted.

    The move must have been evaluated and, if the space needs schedules, scheduled.
    """
    point, choice = state.point, state.team.choice
    score = closeness(space.objectives, point)
    if bound_violation(space.objectives, point) > 0:
        return False
    if not is_acceptable(state.archive, point, score, point[BREACHES]):
        return False
    if len(state.team.tallied) and not _keeps_rows(space, state, first, second):
        return False
    slot = insert_member(state.archive, point, score, point[BREACHES], choice, state.schedule.start)
    state.archive.choices[slot, space.activity[first]] = first
    if second != NO_OPTION:
        state.archive.choices[slot, space.activity[second]] = second
    return True


@inline
def submit_neighbour(space: Space, state: WorkerState, first: int, second: int) -> bool:
    """Submit an evaluated move that is feasible but for its schedule. True if it was inserted.

    Scheduling is expensive, so it is skipped if the archive would refuse even an optimistic makespan.
    """
    if space.needs_schedule:
        point = state.point
        if space.objectives.makespan != ABSENT and is_critical(space, state, first, second):
            point[space.objectives.makespan] = 0.0
        if not is_acceptable(state.archive, point, closeness(space.objectives, point), point[BREACHES]):
            return False
        if schedule_move(space, state, first, second) > 0:
            return False
    return submit_move(space, state, first, second)


@inline
def make_move(space: Space, state: WorkerState, first: int, second: int) -> None:
    """Change the current team, and bring its point and schedule up to date."""
    assign(space, state.team, first)
    if second != NO_OPTION:
        assign(space, state.team, second)
    state.counts[WORK] += _WORK_OF_ASSIGNMENT + space.constraints.work_of_rules
    if space.needs_schedule:
        refresh(space, state)
    else:
        write_point(space, state.team, state.point)


@routine
def refresh(space: Space, state: WorkerState) -> None:
    """Recompute the point, the schedule and the critical activities of the current team."""
    activity_list, choice, order = state.activity_list, state.team.choice, state.activity_list.order
    has_makespan = space.objectives.makespan != ABSENT
    write_point(space, state.team, state.point)
    if not space.needs_schedule:
        return
    activity_list.outcome[LATENESS] = serial_schedule(space.timing, state.schedule, choice, order)
    activity_list.outcome[MAKESPAN] = _makespan(space, state)
    if has_makespan:
        state.point[space.objectives.makespan] = activity_list.outcome[MAKESPAN]
    if has_makespan or activity_list.outcome[LATENESS] > 0:
        mark_critical(space.timing, state.schedule, choice, order, has_makespan, activity_list.critical)
    else:
        activity_list.critical[:] = False


@inline
def keeps_rules(state: WorkerState) -> bool:
    """Whether the current team is feasible, bounds on objectives aside."""
    counts = state.team.counts
    return bool(
        counts[VIOLATED_ROWS] == 0 and counts[CONFLICTS] == 0 and state.activity_list.outcome[LATENESS] == 0
    )


@routine
def submit_team(space: Space, state: WorkerState) -> bool:
    """Submit the current team to the archive, after `refresh`. True if it was inserted."""
    return keeps_rules(state) and submit_move(space, state, state.team.choice[0], NO_OPTION)


@routine
def set_team(space: Space, state: WorkerState, choice: Ints, starts: Floats) -> None:
    """Make `choice` [A] the current team. If `starts` are given, it is booked in their order."""
    for activity in range(len(choice)):
        if state.team.choice[activity] != choice[activity]:
            assign(space, state.team, choice[activity])
            state.counts[WORK] += _WORK_OF_ASSIGNMENT
    if len(starts):
        sort_by_start(space.timing, state.activity_list.order, starts)
    refresh(space, state)


@routine
def _keeps_rows(space: Space, state: WorkerState, first: int, second: int) -> bool:
    """Whether the move keeps every linear constraint exactly."""
    team, keeps = state.team, True
    for sign in (1, -1):
        keeps = team.counts[VIOLATED_ROWS] == 0
        for option in (first, second):
            if option != NO_OPTION:
                add_usage(space.constraints, team, team.choice[space.activity[option]], -sign, True)
                add_usage(space.constraints, team, option, sign, True)
    return bool(keeps)


@inline
def _makespan(space: Space, state: WorkerState) -> float:
    return makespan_of(space.timing, schedule_end(space.timing, state.schedule))


@inline
def _exchange(space: Space, team: TeamState, leaving: int, entering: int) -> float:
    if space.tracks_companies:
        count_companies(space.partners, team, leaving, -1)
        count_companies(space.partners, team, entering, 1)
    return add_usage(space.constraints, team, leaving, -1, False) + add_usage(
        space.constraints, team, entering, 1, False
    )


@inline
def _risk_after(
    exposure: Floats, total: Floats, first_was: int, first: int, second_was: int, second: int
) -> float:
    # Without a second option both of its indices are the same, and cancel.
    squares = 0.0
    for node in range(len(total)):
        change = exposure[first, node] - exposure[first_was, node]
        change += exposure[second, node] - exposure[second_was, node]
        squares += (total[node] + change) ** 2
    return math.sqrt(squares)
