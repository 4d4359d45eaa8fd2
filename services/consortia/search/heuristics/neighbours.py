"""The neighbourhood of a team, for Pareto local search and tabu search: shifts, swaps and ejections.

A shift gives one activity another option. A swap exchanges the partners of two. An ejection is a shift that
would violate a constraint, together with a second shift that makes room for it.
"""

import numpy as np

from consortia.model.common.arrays import Ints
from consortia.search.native.bundle import Bundle
from consortia.search.native.jit import inline, routine
from consortia.search.native.rng import random_index
from consortia.search.space.constraints import LinearConstraints
from consortia.search.space.layout import Space
from consortia.search.space.partners import NO_OPTION, first_at_least, lead_company, option_with
from consortia.search.state.team import VIOLATED_ROWS, add_usage, fits
from consortia.search.state.worker_state import WORK, WorkerState

NO_ROW = -1
_WORK_OF_CHECK = 8


class Neighbourhood(Bundle):
    """The buffers of `list_moves`, and its result."""

    moves: Ints  # [any, 2] the first option, and the second or NO_OPTION
    entering: Ints  # scratch: the options to try that are not in the team
    fitting: Ints  # scratch: those of them that fit in place of their activity's option
    first_fitting: Ints  # [A + 1] scratch: into `fitting`, for each activity that has any


def new_neighbourhood(space: Space, options: int, pairs: int) -> Neighbourhood:
    """Buffers for lists of up to so many options, and so many two-option moves besides."""
    entering, fitting = np.zeros((2, options), np.int64)
    return Neighbourhood(
        np.zeros((options + pairs, 2), np.int64), entering, fitting, np.zeros_like(space.first_option)
    )


@routine
def list_moves(space: Space, state: WorkerState, options: Ints, neighbourhood: Neighbourhood) -> int:
    """Write into `neighbourhood.moves` those that bring in one of these ascending options. Returns how many.

    Each option gets an equal part of the buffer. Where that is too small, its ejections are a random sample.
    """
    team, moves, count = state.team, neighbourhood.moves, 0
    entering, activities = _classify_options(space, state, options, neighbourhood)
    for first in entering:
        if state.halt[0]:
            break
        end = count + len(moves) // len(entering)
        moves[count, 0], moves[count, 1] = first, NO_OPTION
        count = _add_swaps(space, state, first, entering, moves, count + 1, end)
        row = violated_row(space, state, first) if activities else NO_ROW
        if row != NO_ROW:
            former = team.choice[space.activity[first]]
            add_usage(space.constraints, team, former, -1, False)
            add_usage(space.constraints, team, first, 1, False)
            count = _add_ejections(space, state, first, row, neighbourhood, activities, count, end)
            add_usage(space.constraints, team, first, -1, False)
            add_usage(space.constraints, team, former, 1, False)
    return count


@inline
def violated_row(space: Space, state: WorkerState, option: int) -> int:
    """A constraint that the option would violate in place of its activity's present one, or NO_ROW."""
    constraints, former = space.constraints, state.team.choice[space.activity[option]]
    for entry in range(constraints.first_entry[option], constraints.first_entry[option + 1]):
        row = constraints.row[entry]
        usage = state.team.used[row] + constraints.amount[entry]
        if (
            usage > constraints.limit[row]
            and usage - amount_in(constraints, former, row) > constraints.limit[row]
        ):
            return int(row)
    return NO_ROW


@inline
def amount_in(constraints: LinearConstraints, option: int, row: int) -> float:
    """The option's coefficient in a constraint, or 0 if it has none."""
    for entry in range(constraints.first_entry[option], constraints.first_entry[option + 1]):
        if constraints.row[entry] == row:
            return float(constraints.amount[entry])
    return 0.0


@inline
def option_of_same_company(space: Space, activity: int, vacated: int) -> int:
    """The activity's option with the lead company of the option `vacated`, or NO_OPTION."""
    company = lead_company(space.partners, vacated)
    return option_with(
        space.partners, company, space.first_option[activity], space.first_option[activity + 1]
    )


@inline
def _classify_options(
    space: Space, state: WorkerState, options: Ints, neighbourhood: Neighbourhood
) -> tuple[Ints, int]:
    """Returns the options that are not in the team, and how many activities have one that fits by itself."""
    entering, fitting, activities, last = 0, 0, 0, -1
    for option in options:
        activity = space.activity[option]
        if option == state.team.choice[activity]:
            continue
        neighbourhood.entering[entering], entering = option, entering + 1
        if violated_row(space, state, option) == NO_ROW:
            if activity != last:
                neighbourhood.first_fitting[activities], activities, last = fitting, activities + 1, activity
            neighbourhood.fitting[fitting], fitting = option, fitting + 1
    neighbourhood.first_fitting[activities] = fitting
    state.counts[WORK] += 2 * len(options) + 4 * _WORK_OF_CHECK * entering
    return neighbourhood.entering[:entering], activities


@inline
def _add_swaps(
    space: Space, state: WorkerState, first: int, entering: Ints, moves: Ints, count: int, end: int
) -> int:
    partners, team, activity = space.partners, state.team, space.activity[first]
    company = lead_company(partners, first)
    state.counts[WORK] += (
        _WORK_OF_CHECK + partners.first_membership[company + 1] - partners.first_membership[company]
    )
    for held in partners.membership_option[
        partners.first_membership[company] : partners.first_membership[company + 1]
    ]:
        other = space.activity[held]
        if other == activity or team.choice[other] != held or count == end:
            continue
        second = option_of_same_company(space, other, team.choice[activity])
        if second in (NO_OPTION, held):
            continue
        # A swap of two entering options would be met again from its other end.
        place = first_at_least(entering, 0, len(entering), second)
        if other > activity or place == len(entering) or entering[place] != second:
            moves[count, 0], moves[count, 1] = first, second
            count += 1
    return count


@inline
def _add_ejections(
    space: Space,
    state: WorkerState,
    first: int,
    row: int,
    neighbourhood: Neighbourhood,
    activities: int,
    count: int,
    end: int,
) -> int:
    """With the first option's usage added, list the fitting options that make room for it in the row."""
    team, constraints = state.team, space.constraints
    excess, checks = team.used[row] - constraints.limit[row], 4 * (end - count)
    position = random_index(state.stream, activities)
    for _ in range(activities):
        position = position + 1 if position + 1 < activities else 0
        begin = neighbourhood.first_fitting[position]
        options = neighbourhood.first_fitting[position + 1] - begin
        other = space.activity[neighbourhood.fitting[begin]]
        state.counts[WORK] += _WORK_OF_CHECK // 2
        if other == space.activity[first] or amount_in(constraints, team.choice[other], row) < excess:
            continue
        add_usage(constraints, team, team.choice[other], -1, False)
        place = random_index(state.stream, options)
        for _ in range(min(options, checks) if team.counts[VIOLATED_ROWS] == 0 else 0):
            place = place + 1 if place + 1 < options else 0
            second = neighbourhood.fitting[begin + place]
            if count < end and fits(constraints, team, second):
                neighbourhood.moves[count, 0], neighbourhood.moves[count, 1] = first, second
                count += 1
        add_usage(constraints, team, team.choice[other], 1, False)
        state.counts[WORK] += _WORK_OF_CHECK * (2 + min(options, checks) // 2)
        checks -= options
        if checks <= 0 or count == end:
            break
    return count
