"""Random moves for simulated annealing, biased towards options of low reduced cost."""

from consortia.model.common.arrays import Floats, Ints
from consortia.search.heuristics.neighbours import NO_ROW, amount_in, option_of_same_company, violated_row
from consortia.search.native.bundle import Bundle
from consortia.search.native.jit import inline
from consortia.search.native.rng import biased_index, random_index, uniform
from consortia.search.space.layout import Space
from consortia.search.space.objectives import ABSENT
from consortia.search.space.partners import NO_OPTION, lead_company
from consortia.search.state.worker_state import LATENESS, WORK, WorkerState

_TRIES = 20


class RankedOptions(Bundle):
    """The options in order of their reduced cost under one scalarization."""

    by_activity: Ints  # [O] each activity's options, by rising reduced cost
    runners_up: Ints  # all options but each activity's best, by rising reduced cost
    reduced_cost: Floats  # of the runners-up


@inline
def propose_first(space: Space, state: WorkerState, ranked: RankedOptions, list_length: int) -> int:
    """Draw an option to bring in, which may be in the team already.

    At least half of the draws come from the first `list_length` runners-up, or their activities' best.
    """
    choice, draw = state.team.choice, uniform(state.stream)
    if draw < (0.5 if has_interactions(space) else 0.8) and list_length:
        return _listed_option(space, state, ranked, list_length)
    activity = pick_activity(space, state)
    if draw > 0.9 and has_interactions(space):
        option = option_of_same_company(space, activity, choice[random_index(state.stream, len(choice))])
        if option != NO_OPTION:
            return option
    return _ranked_option(space, state, ranked, activity)


@inline
def propose_second(
    space: Space, state: WorkerState, ranked: RankedOptions, first: int, list_length: int
) -> int:
    """Draw an option to bring in beside the first, or NO_OPTION. Mostly it completes a swap of partners."""
    choice, draw = state.team.choice, uniform(state.stream)
    row = violated_row(space, state, first)
    if draw < (0.05 if row != NO_ROW else 0.7) or (row == NO_ROW and not has_interactions(space)):
        return NO_OPTION
    if draw < 0.2 and list_length:
        for _ in range(_TRIES):
            second = _listed_option(space, state, ranked, list_length)
            other = space.activity[second]
            if other != space.activity[first] and amount_in(space.constraints, choice[other], row) > 0:
                return NO_OPTION if second == choice[other] else second
    other = blocking_activity(space, state, first, row)
    if other == ABSENT:
        return NO_OPTION
    second = option_of_same_company(space, other, choice[space.activity[first]])
    if second == NO_OPTION or second == choice[other]:
        second = _ranked_option(space, state, ranked, other)
    return NO_OPTION if second == choice[other] else second


@inline
def has_interactions(space: Space) -> bool:
    """Whether options affect each other in ways that reduced costs do not show."""
    return space.needs_schedule or space.tracks_companies or len(space.pairwise.column) > 0


@inline
def pick_activity(space: Space, state: WorkerState) -> int:
    """Draw an activity, preferring a critical one while the team is late, and often if makespan counts."""
    count = len(state.team.choice)
    activity = random_index(state.stream, count)
    late = state.activity_list.outcome[LATENESS] > 0
    if late or (space.objectives.makespan != ABSENT and uniform(state.stream) < 0.5):
        for _ in range(count):
            if state.activity_list.critical[activity]:
                break
            activity = random_index(state.stream, count)
    return activity


@inline
def _listed_option(space: Space, state: WorkerState, ranked: RankedOptions, list_length: int) -> int:
    """One of the first runners-up or, if that is in the team, its activity's best."""
    option = ranked.runners_up[random_index(state.stream, list_length)]
    activity = space.activity[option]
    best = ranked.by_activity[space.first_option[activity]]
    return int(best if option == state.team.choice[activity] else option)


@inline
def _ranked_option(space: Space, state: WorkerState, ranked: RankedOptions, activity: int) -> int:
    """One of the activity's options, and not the present one if the next in rank will do."""
    begin, end = space.first_option[activity], space.first_option[activity + 1]
    place = begin + biased_index(state.stream, end - begin)
    if ranked.by_activity[place] == state.team.choice[activity] and place + 1 < end:
        place += 1
    return int(ranked.by_activity[place])


@inline
def blocking_activity(space: Space, state: WorkerState, option: int, row: int) -> int:
    """Another activity that uses the row or, without a row, that has the option's company. Else ABSENT."""
    choice = state.team.choice
    if row >= space.constraints.first_rule:
        return _user_of_rule(space, state, space.activity[option], row - space.constraints.first_rule)
    company, other = lead_company(space.partners, option), random_index(state.stream, len(choice))
    for _ in range(len(choice)):
        other = other + 1 if other + 1 < len(choice) else 0
        if other == space.activity[option]:
            continue
        if row == NO_ROW and lead_company(space.partners, choice[other]) == company:
            return other
        if row != NO_ROW and amount_in(space.constraints, choice[other], row) > 0:
            return other
    state.counts[WORK] += 2 * len(choice)
    return ABSENT


@inline
def _user_of_rule(space: Space, state: WorkerState, activity: int, rule_row: int) -> int:
    """Most rows of rules have far fewer options than there are activities."""
    begin, end = space.constraints.first_user[rule_row], space.constraints.first_user[rule_row + 1]
    place = begin + random_index(state.stream, max(end - begin, 1))
    for _ in range(end - begin):
        place = place + 1 if place + 1 < end else begin
        option = space.constraints.user[place]
        state.counts[WORK] += 2
        if state.team.choice[space.activity[option]] == option and space.activity[option] != activity:
            return int(space.activity[option])
    return ABSENT
