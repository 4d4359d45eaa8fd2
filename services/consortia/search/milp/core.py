"""The integer program on the *core* of a large award: the best team's options, and the most promising others.

Reduced costs rule out most options once that team is near the bound. If the core holds all the rest, its
optimum is the whole problem's.
"""

import numpy as np

from consortia.search.exact.region import SearchRegion
from consortia.search.milp.teams import Query, TeamProgram
from consortia.search.parallel import ParallelSearch
from consortia.search.scalarization import Scalarization, best_member, is_linear, linear_weights, option_costs
from consortia.search.space.objectives import EXTRA_COLUMNS
from consortia.search.worker import SearchWorker

_SIZE = 400
"""The options beyond one for each activity. With many more, HiGHS overruns the time limit at its root."""

_NOISE = 0.7
"""After the first core, each activity's reduced costs are scaled by e to a normal deviate of this size."""


class CoreSearch:
    """Runs on one worker, while the other anneals. It leaves out ever more turns while it gains nothing."""

    def __init__(self, search: ParallelSearch, region: SearchRegion) -> None:
        self._search, self._region = search, region
        self._program: TeamProgram | None = None
        self._failures = self._turns_left_out = 0

    def improve(self, worker: SearchWorker, scalarization: Scalarization, effort: int) -> None:
        """Look for a better team than the archive's best for this scalarization."""
        space, archive = worker.space, worker.state.archive
        if (slot := best_member(archive, scalarization)) is None or self._turns_left_out < self._failures:
            self._turns_left_out += 1
            return
        noise = _NOISE * bool(self._program) * worker.random.standard_normal(len(space.first_option) - 1)
        self._program = self._program or TeamProgram(worker, self._search.control)
        weights, team = linear_weights(space, archive, scalarization), archive.choices[slot].copy()
        cost, has_one_sum = (
            option_costs(space, space.values, weights),
            weights[0] == 1 == len(space.objectives.weight),
        )
        has_one_sum &= is_linear(space, weights)
        cutoff = float(cost[team].sum()) - self._region.resolution[0] if has_one_sum else np.inf
        bound = worker.solve_relaxation(cost)[0]
        is_open = bound.reduced_cost <= (cutoff - bound.lower_bound) * (1 + 1e-6)
        regret = (bound.reduced_cost - bound.reduced_cost[team][space.activity]) * np.exp(noise)[
            space.activity
        ]
        regret[~is_open], regret[team] = np.inf, -np.inf
        is_core = np.zeros(len(cost), np.bool_)
        is_core[np.argsort(regret, kind="stable")[: len(team) + _SIZE]] = True
        query = Query(weights, np.full(len(weights) - EXTRA_COLUMNS, np.inf), cutoff, None, effort)
        least = self._program.solve_among(query, is_core & is_open)
        if has_one_sum and is_core[is_open].all():
            self._region.bound(0, least)
        has_gained = (archive.choices[best_member(archive, scalarization)] != team).any()
        self._failures, self._turns_left_out = 0 if has_gained else self._failures + 1, 0
