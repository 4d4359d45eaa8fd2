"""What the linear relaxation tells a run of annealing under rules.

There it can take seconds. So it is solved only while it has a minor part of the work, and else reused.
"""

from typing import NamedTuple

import numpy as np

from consortia.model.common.arrays import Floats
from consortia.search.heuristics.diving import Dive, dive
from consortia.search.linear_program import LinearRelaxation
from consortia.search.relaxation import DualBound, bound_from_duals
from consortia.search.scalarization import Scalarization
from consortia.search.space.layout import Space

_SHARE, _FREE_WORK = 0.3, 300_000_000
"""The relaxation is solved again while it has had less than this share of a worker's work, or this much.

For a new scalarization, the share is twice that.
"""

_DEAR, _DIVE_EFFORT = 60_000_000, 1_000_000_000
_MOST_KEPT = 8


class Guidance(NamedTuple):
    """For one scalarization."""

    dual_bound: DualBound
    guide: DualBound
    """Duals and reduced costs near the solution. They need not bound anything."""
    options: Floats
    """[O] a solution to round, or zeros."""


class _Solved(NamedTuple):
    duals: Floats
    dive: Dive
    spread: float  # of the costs that it was solved for


class Guide:
    """One worker's solutions of the relaxation, each with a dive."""

    def __init__(self, space: Space, program: LinearRelaxation, random: np.random.Generator) -> None:
        self._space, self._program, self._random = space, program, random
        self._solved: dict[tuple[float, ...], _Solved] = {}
        self._is_dear = False

    def guidance(self, scalarization: Scalarization, cost: Floats, work: int) -> Guidance:
        """`work` is all that the worker has done. Another scalarization's duals serve if they must."""
        space, key, spread = self._space, _direction(scalarization), self._spread(cost)
        share = _SHARE if key in self._solved else 2 * _SHARE
        if not self._solved or self._program.work < max(share * work, _FREE_WORK):
            began, root = self._program.work, self._program.solve(cost)
            self._is_dear |= self._program.work - began > _DEAR
            found = dive(space, self._program, cost, root, self._random, _DIVE_EFFORT)
            self._solved[key] = _Solved(root.dual_bound.duals, found, spread)
            if len(self._solved) > _MOST_KEPT:
                del self._solved[list(self._solved)[1]]
        solved = self._solved.get(key) or next(iter(self._solved.values()))
        scale, is_own = spread / solved.spread, key in self._solved
        guided = cost + solved.dive.is_closed * is_own * np.ptp(cost)
        return Guidance(
            bound_from_duals(space, cost, solved.duals * scale),
            bound_from_duals(space, guided, solved.dive.duals * scale),
            solved.dive.options * is_own,
        )

    def known_bound(self, cost: Floats) -> DualBound | None:
        """Where solving is dear, the best bound that the duals so far give for these costs."""
        spread, solved = self._spread(cost), self._solved.values() if self._is_dear else ()
        bounds = (bound_from_duals(self._space, cost, each.duals * spread / each.spread) for each in solved)
        return max(bounds, key=lambda bound: bound.lower_bound, default=None)

    def _spread(self, cost: Floats) -> float:
        least = np.minimum.reduceat(cost, self._space.first_option[:-1])
        return float(np.mean(cost - least[self._space.activity])) or 1.0


def _direction(scalarization: Scalarization) -> tuple[float, ...]:
    weights = np.append(scalarization.weights, scalarization.closeness_weight)
    return tuple((weights / np.abs(weights).max()).round(6).tolist())
