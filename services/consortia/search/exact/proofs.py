"""What can be proven of the archive: that it is the whole front, or at least that it holds the winner."""

from functools import cached_property

import numpy as np

from consortia.model.common.arrays import Floats
from consortia.search.exact.dinkelbach import DinkelbachStep
from consortia.search.exact.enumeration import EnumerationResult, enumerate_in_parallel, enumerate_teams
from consortia.search.exact.makespan_bound import MakespanBound
from consortia.search.exact.region import SearchRegion
from consortia.search.exact.two_phase import TwoPhaseProof, granularity
from consortia.search.front.archive import FEWEST_BREACHES, members
from consortia.search.parallel import ParallelSearch
from consortia.search.relaxation import DualBound, bound_from_duals, no_duals, refutes
from consortia.search.scalarization import best_closeness, is_linear, option_costs, single_column
from consortia.search.space.objectives import ABSENT, BREACHES, EXTRA_COLUMNS, closeness

_NOISE = 1e-10
_OUT_OF_REACH = 1_000
"""A proof that seems to need so many times the available effort is given a quarter of it."""


class Proofs:
    """Chooses and runs the exact methods, and records what they have established.

    Every attempt also inserts the teams that it finds into the archive.
    """

    def __init__(self, search: ParallelSearch) -> None:
        self._search, space = search, search.space
        self.exhausted = False
        """Whether every team that could be on the front has been submitted to the archive."""
        self.winner_proven = False
        """Whether the archive holds the team that ranks first."""
        self.closeness_bound: float | None = None
        """No member of the whole front has a higher closeness."""
        self._fewer_breaches_refuted = self._least_leading_proven = False
        self._enumeration_work_left = self._winner_work_left = 0.0
        every_objective = np.append(np.ones(len(space.objectives.weight)), np.zeros(EXTRA_COLUMNS))
        self.two_phase = TwoPhaseProof(search) if is_linear(space, every_objective) else None

    @cached_property
    def region(self) -> SearchRegion:
        """The lower bounds, and the parts of the objective space that are known to hold no team."""
        return SearchRegion(self._search)

    def add_dual_bound(self, weights: Floats, duals: Floats, lower_bound: float) -> None:
        """Record the relaxation's bound on a weighted sum [M + 3]."""
        if self.two_phase:
            self.two_phase.add(weights, duals, lower_bound)
        columns = np.flatnonzero(weights)
        if len(columns) == 1 and is_linear(self._search.space, weights):
            self.region.bound(
                int(columns[0]), lower_bound / weights[columns[0]] * (1 - _NOISE * np.sign(lower_bound))
            )

    @cached_property
    def _makespan_bound(self) -> MakespanBound:
        return MakespanBound(self._search, self.region)

    def try_bounds(self, effort: int) -> None:
        """Raise the bound on the makespan, and see whether the region has been emptied."""
        search, region = self._search, self.region
        if search.space.objectives.makespan != ABSENT:
            self._makespan_bound.tighten(effort)
        if self.fewest_breaches_proven or not search.found:
            corners = region.open_boxes()
            self.exhausted |= corners is not None and not len(corners)
        if region.decides_ranks and self.fewest_breaches_proven and search.archive.leading < 0:
            ideal = np.append(region.lower_bounds.clip(min=-1e18), np.zeros(EXTRA_COLUMNS))
            self._bound_closeness(closeness(search.space.objectives, ideal))
            self.winner_proven |= (best_closeness(search.archive) or 0.0) >= (
                self.closeness_bound or 0
            ) - _NOISE

    def _bound_closeness(self, bound: float) -> None:
        self.closeness_bound = min(bound, 1.0 if self.closeness_bound is None else self.closeness_bound)

    @property
    def fewest_breaches_proven(self) -> bool:
        """Whether the archive has a team, and no feasible team breaks fewer soft constraints."""
        search = self._search
        return search.found > 0 and (self._fewer_breaches_refuted or search.avoidable_breaches == 0)

    @property
    def work_left(self) -> float:
        """About how much more work the cheapest proof of the front would take."""
        if self._search.overflowed:
            return np.inf
        if self.two_phase and self._uses_two_phase:
            return self.two_phase.work_left
        return self._enumeration_work_left

    @property
    def _uses_two_phase(self) -> bool:
        return (
            self.two_phase is not None and self.two_phase.work_left < np.inf and self.fewest_breaches_proven
        )

    def try_serial_enumeration(self, effort: int) -> None:
        """Branch and bound over all teams on one thread, which is all that a tiny problem needs."""
        self._record(enumerate_teams(self._search.main_worker, self._bound_without_duals(), np.inf, effort))

    def try_full_enumeration(self, effort: int) -> None:
        """Branch and bound over all teams, on all workers. It sets `exhausted` if it finishes."""
        self._record(enumerate_in_parallel(self._search, self._bound_without_duals(), np.inf, effort))

    def try_front(self, effort: int, affordable: float) -> None:
        """Spend about `effort` on the cheapest proof, or up to `affordable` if that looks to be enough."""
        work_left = self.work_left
        if work_left == np.inf:
            return
        if work_left < affordable:
            effort = int(max(effort, min(3 * work_left, affordable)))
        if self.two_phase and self._uses_two_phase:
            self.exhausted = self.two_phase.prove(_effort_to_spend(effort, work_left))
        else:
            self.try_full_enumeration(effort if work_left < affordable else effort // 8)

    def try_winner(self, effort: int) -> None:
        """Try to prove, in turn, infeasibility, the fewest breaches, and which team ranks first."""
        search, space = self._search, self._search.space
        if not search.found:
            self.exhausted = refutes(space, self._dual_bound(np.zeros(len(space.base))))
            return
        if not self.fewest_breaches_proven:
            fewer = search.archive.counts[FEWEST_BREACHES] - 1
            dual_bound = self._dual_bound(single_column(space, BREACHES).weights)
            self._fewer_breaches_refuted = self._enumerate_up_to(dual_bound, fewer, effort)
        if not self.fewest_breaches_proven or self.winner_proven:
            return
        if search.archive.leading >= 0:
            self.winner_proven = self._try_leading(search.archive.leading, effort)
        elif not (self.two_phase and len(space.objectives.weight) == len(space.objectives.one_cell) == 1):
            # With one sum the winner is the whole front, which is left to the two-phase proof.
            self.winner_proven = self._try_closeness(effort)

    def _try_leading(self, leading: int, effort: int) -> bool:
        """Prove the least value of the leading objective, then enumerate the teams that have it."""
        space, archive = self._search.space, self._search.archive
        weights = single_column(space, leading).weights
        if not is_linear(space, weights):
            return False
        dual_bound = self._dual_bound(weights)
        if not self._least_leading_proven:
            step = granularity(space, space.values[:, leading])
            less = archive.values[members(archive), leading].min() - step
            self._least_leading_proven = self._enumerate_up_to(dual_bound, less, effort)
        least = archive.values[members(archive), leading].min()
        return self._least_leading_proven and self._enumerate_up_to(dual_bound, least, effort)

    def _try_closeness(self, effort: int) -> bool:
        """A step of Dinkelbach's method: enumerate all teams that could beat the archive's best closeness."""
        search = self._search
        ratio = best_closeness(search.archive) or 0.0
        step = DinkelbachStep(search, ratio)
        if not step.applies:
            return False
        pieces = step.open_pieces(self._dual_bound)
        self._bound_closeness(step.closeness_bound(pieces))
        if not all(self._enumerate_up_to(piece.dual_bound, piece.threshold, effort) for piece in pieces):
            return False
        self.closeness_bound = max(ratio, best_closeness(search.archive) or 0.0)
        return True

    def _enumerate_up_to(self, dual_bound: DualBound, cost: float, effort: int) -> bool:
        """Submit every team that costs at most `cost`. True if that was finished."""
        max_reduced_cost = cost - dual_bound.lower_bound + _NOISE * (1 + abs(cost))
        if max_reduced_cost < 0:
            return True
        effort = _effort_to_spend(effort, self._winner_work_left)
        result = enumerate_in_parallel(self._search, dual_bound, max_reduced_cost, effort)
        self._winner_work_left = result.work_left
        return result.done

    def _dual_bound(self, weights: Floats) -> DualBound:
        space = self._search.space
        return self._search.main_worker.solve_relaxation(option_costs(space, space.values, weights))[0]

    def _bound_without_duals(self) -> DualBound:
        """Reduced costs that serve only to try the likelier options first."""
        space = self._search.space
        weights = np.append(1 / space.objectives.spread, [0.0, 0.0, 1.0])
        cost = option_costs(space, space.values, weights)
        return bound_from_duals(space, cost, no_duals(space))

    def _record(self, whole: EnumerationResult) -> None:
        self.exhausted, self._enumeration_work_left = whole.done, whole.work_left


def _effort_to_spend(effort: int, work_left: float) -> int:
    return effort if work_left < _OUT_OF_REACH * effort else effort // 4
