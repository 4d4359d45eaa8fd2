"""What makes a problem hard, which decides the methods that it gets."""

from typing import NamedTuple

import numpy as np

from consortia.model.common.precedence import Precedences, ready_time
from consortia.model.messages.problem import TOLERANCE
from consortia.search.heuristics.construction import start_from
from consortia.search.milp.teams import MOST_OPTIONS
from consortia.search.parallel import ParallelSearch
from consortia.search.scalarization import for_first_rank
from consortia.search.schedule.windows import horizon_of
from consortia.search.space.objectives import ABSENT
from consortia.search.state.worker_state import LATENESS

_QUEUED = 0.3
"""The share of the activities that wait for capacity, from which a problem is like a job shop."""

_FEW_ACTIVITIES = 30
"""Up to so many, the program can order all the work."""

_LONGEST = 1e6
"""Days. Over a longer time, the program could not tell whether two activities overlap."""

_LARGE_AWARD, _MOST_FOR_CORE = 3_000, 100_000
"""In options."""

_FEW_ROWS = 3
"""Up to so many constraints, enumerating by reduced cost finds the best fillings."""


class Structure(NamedTuple):
    """Read from the team of each activity's best option, whatever rules that breaks."""

    time_decides: bool
    """Makespan counts, or that team is late."""
    is_queued: bool
    """Time decides, and much of the work waits for capacity even in a team that keeps the rules."""
    has_one_sum: bool
    """The only objective is a sum, such as the cost."""
    is_packing: bool
    """It has one sum, several linear constraints and no other rule."""
    fits_program: bool
    """The integer program is small, and needs few capacity rows."""
    needs_program: bool
    """It fits, and dates, the number of partners or rules matter, which the heuristics' bounds see poorly."""
    is_large_award: bool
    """It has rules, and so many options that one solution of the relaxation outweighs a short round."""
    has_core: bool
    """It is a large award of which the integer program can take a part."""


def structure_of(search: ParallelSearch) -> Structure:
    """It changes the main worker's current team."""
    worker, space = search.main_worker, search.space
    objectives, state, first = space.objectives, worker.state, space.first_option[:-1]
    time_decides = is_queued = False
    if space.needs_schedule:
        cost = worker.costs(for_first_rank(space, search.archive.leading), space.values)
        start_from(space, state, np.lexsort((cost, space.activity))[first], np.zeros(0))
        time_decides = objectives.makespan != ABSENT or bool(state.activity_list.outcome[LATENESS] > 0)
    if time_decides:
        worker.build(cost)
        is_queued = _waiting_share(search) >= _QUEUED
    has_one_sum = len(objectives.weight) == len(objectives.one_cell) == 1
    has_rules = space.constraints.has_rules
    has_rows_alone = not (space.needs_schedule or space.tracks_companies or has_rules)
    is_packing = has_one_sum and has_rows_alone and len(space.constraints.limit) > _FEW_ROWS
    is_modelled = len(first) <= _FEW_ACTIVITIES or not is_queued
    is_modelled &= not space.needs_schedule or horizon_of(space.timing) <= _LONGEST
    fits, is_large = (
        is_modelled and len(space.activity) <= MOST_OPTIONS,
        has_rules and len(space.activity) > _LARGE_AWARD,
    )
    is_needed = time_decides or objectives.partner_count != ABSENT or (has_rules and not is_large)
    has_core = is_large and is_modelled and len(space.activity) <= _MOST_FOR_CORE
    return Structure(
        time_decides, is_queued, has_one_sum, is_packing, fits, fits and is_needed, is_large, has_core
    )


def _waiting_share(search: ParallelSearch) -> float:
    """Of the current team's activities, those that start later than their links and dates allow."""
    activities, schedule = search.prepared.problem.activities, search.main_worker.state.schedule
    table, starts, finishes = (
        Precedences.from_arrays(activities),
        schedule.start.tolist(),
        schedule.finish.tolist(),
    )
    ready = [
        ready_time(table, activity, release, finishes[activity] - starts[activity], starts, finishes, max)
        for activity, release in enumerate(activities.earliest_start.tolist())
    ]
    return float(np.mean(schedule.start > np.add(ready, TOLERANCE)))
