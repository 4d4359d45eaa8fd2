"""A lower bound on the makespan, from the critical path and from the load on each offer.

It is a destructive bound (Klein and Scholl, 1999): the least makespan that cannot be refuted as a deadline.
Presolve refutes one that the critical path or an availability rules out. The linear relaxation refutes one by
which the offers cannot supply the work, however it is shared out, or the budget cannot pay for it.
"""

import numpy as np

from consortia.search.exact.region import SearchRegion
from consortia.search.front.archive import members
from consortia.search.linear_program import LinearRelaxation
from consortia.search.parallel import ParallelSearch
from consortia.search.relaxation import refutes
from consortia.search.schedule.windows import windows_of
from consortia.search.space.layout import prepare

_PRECISION = 1e-4
"""The share of the makespan to which it is bisected, where times have no coarser step."""

_WORK_OF_PRESOLVE, _WORK_OF_OPTION = 2_000_000, 2_000


class MakespanBound:
    """A bisection in progress, which raises the region's lower bound."""

    def __init__(self, search: ParallelSearch, region: SearchRegion) -> None:
        self._search, self._region, self._column = search, region, search.space.objectives.makespan
        self._unrefuted, self._has_begun = np.inf, False
        problem, timing = search.prepared.problem, search.space.timing
        starts, first = windows_of(timing).earliest, timing.first_option[:-1]
        soonest = (np.minimum.reduceat(times, first) for times in (starts, starts + timing.duration))
        region.bound(self._column, problem.makespan(float(problem.activities.end(*soonest))))

    def tighten(self, effort: int) -> None:
        """Bisect between the bound and the archive's least makespan, for about this much work."""
        search, region, column = self._search, self._region, self._column
        least = search.archive.values[members(search.archive), column].min(initial=np.inf)
        stop_at = search.main_worker.work + effort
        while least < np.inf and search.main_worker.work < stop_at and not search.control.halted:
            low, high = float(region.lower_bounds[column]), min(least, self._unrefuted)
            if high - low < max(region.resolution[column], _PRECISION * high):
                return
            # Where nobody has to queue, the critical path is all that can be had.
            trial = region.at_most(column, (low + high) / 2) if self._has_begun else low
            self._has_begun = True
            if self._refutes(trial):
                region.bound(column, trial + 0.01 * region.resolution[column])
            else:
                self._unrefuted = trial

    def _refutes(self, makespan: float) -> bool:
        search, problem = self._search, self._search.prepared.problem
        at_most = problem.objectives.at_most.copy()
        at_most[self._column] = makespan + 0.01 * self._region.resolution[self._column]
        search.main_worker.charge(_WORK_OF_PRESOLVE + _WORK_OF_OPTION * len(search.space.activity))
        limited = problem._replace(objectives=problem.objectives._replace(at_most=at_most))
        if (prepared := prepare(limited, keep_dominated=True)) is None:
            return True
        relaxation = LinearRelaxation(prepared.space, search.control.halt)
        dual_bound = relaxation.solve(np.zeros(len(prepared.original))).dual_bound
        search.main_worker.charge(relaxation.work)
        return refutes(prepared.space, dual_bound)
