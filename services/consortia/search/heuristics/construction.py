"""Greedy construction of a team, from nothing or from part of one."""

import numpy as np

from consortia.model.common.arrays import Floats, Ints
from consortia.model.messages.problem import FREE
from consortia.search.native.jit import inline, kernel
from consortia.search.schedule.bookings import (
    Schedule,
    Timing,
    book,
    clear,
    earliest_fit,
    earliest_times,
    ready_time,
)
from consortia.search.space.layout import Space
from consortia.search.state.moves import keeps_rules, set_team, submit_team
from consortia.search.state.team import CONFLICTS, TeamState, add_usage, count_companies, fits
from consortia.search.state.worker_state import WORK, WorkerState


@kernel
def complete(
    space: Space, state: WorkerState, empty: TeamState, reduced_cost: Floats, latest: Floats, choice: Ints
) -> None:
    """Fill the FREE places of `choice` [A], in the order of the activity list. `empty` is scratch.

    Each gets the option of least reduced cost among those that break no rule so far and can start by `latest`
    [O]. If there is none, it gets the option of least violation.
    """
    timing, schedule = space.timing, state.schedule
    clear(timing, schedule)
    for option in choice:
        if option != FREE:
            _count(space, empty, option, 1)
    for activity in state.activity_list.order:
        if choice[activity] == FREE:
            choice[activity] = _best_option(space, state, empty, reduced_cost, latest, activity)
            _count(space, empty, choice[activity], 1)
        ready = ready_time(timing, schedule, activity, timing.duration[choice[activity]])
        start = earliest_fit(timing, schedule, choice[activity], ready) if space.needs_schedule else ready
        book(timing, schedule, activity, choice[activity], start if start < np.inf else ready)
    for option in choice:
        _count(space, empty, option, -1)
    state.counts[WORK] += 2 * len(reduced_cost)


@kernel
def start_from(space: Space, state: WorkerState, choice: Ints, starts: Floats) -> bool:
    """Make a whole team current, and submit it to the archive. True if it `keeps_rules`."""
    set_team(space, state, choice, starts)
    submit_team(space, state)
    return keeps_rules(state)


@kernel
def fill_starts(timing: Timing, schedule: Schedule, choices: Ints, starts: Floats) -> None:
    """Write the earliest starts [K, A] of teams, in a space where no activity waits for another's booking."""
    clear(timing, schedule)
    for row in range(len(choices)):
        earliest_times(timing, schedule, choices[row])
        for activity in range(len(schedule.start)):
            starts[row, activity] = schedule.start[activity]


@inline
def _best_option(
    space: Space,
    state: WorkerState,
    team: TeamState,
    reduced_cost: Floats,
    latest: Floats,
    activity: int,
) -> int:
    best, least_violation = space.first_option[activity], np.inf
    for option in range(space.first_option[activity], space.first_option[activity + 1]):
        if least_violation == 0 and reduced_cost[option] >= reduced_cost[best]:
            continue
        conflicts = team.counts[CONFLICTS]
        count_companies(space.partners, team, option, 1)
        violation = float(team.counts[CONFLICTS] - conflicts + (not fits(space.constraints, team, option)))
        count_companies(space.partners, team, option, -1)
        if space.needs_schedule:
            ready = ready_time(space.timing, state.schedule, activity, space.timing.duration[option])
            delay = min(earliest_fit(space.timing, state.schedule, option, ready), 1e12) - latest[option]
            violation += delay / (1 + delay) if delay > 0 else 0.0
        if violation < least_violation or (
            violation == least_violation and reduced_cost[option] < reduced_cost[best]
        ):
            best, least_violation = option, violation
    return int(best)


@inline
def _count(space: Space, team: TeamState, option: int, sign: int) -> None:
    add_usage(space.constraints, team, option, sign, True)
    count_companies(space.partners, team, option, sign)
