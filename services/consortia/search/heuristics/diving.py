"""Fractional diving: round the linear relaxation a few variables at a time, and solve it again in between.

It decides what single moves hardly ever change: which companies are in, and which packages are taken.
"""

from typing import NamedTuple

import numpy as np

from consortia.model.common.arrays import Bools, Floats, Ints, floats, ints, owners
from consortia.search.linear_program import LinearRelaxation, Solution
from consortia.search.space.layout import Space

_WHOLE = 1e-3
_PART = 0.25
"""Of the fractional variables, the share that one step rounds."""

_NOISE = 0.1
"""Added at random to each distance from a whole number, so that dives differ."""

_MOST_STEPS, _MOST_OPTION_STEPS = 60, 8
_NONE = ints([])


class Dive(NamedTuple):
    """Where a dive ended."""

    options: Floats  # [O]
    duals: Floats  # once the indicators were decided
    is_closed: Bools  # [O] the options of the indicators that it switched off


def dive(
    space: Space,
    program: LinearRelaxation,
    cost: Floats,
    root: Solution,
    random: np.random.Generator,
    effort: float,
) -> Dive:
    """Round the indicators that hinder, then the options, for about this effort. It restores the program."""
    diver = _Diver(space, program, cost, root, random, program.work + effort)
    with program.restored():
        diver.round_indicators()
        duals, is_closed = diver.solution.duals.copy(), diver.barred
        diver.round_options()
    # Once an indicator is fixed, the duals of its links are arbitrary.
    tallies = space.constraints.tallies
    duals[len(space.constraints.limit) :][(tallies.cap == 1)[tallies.linked]] = 0
    return Dive(diver.solution.options, duals, is_closed)


class _Diver:
    def __init__(
        self,
        space: Space,
        program: LinearRelaxation,
        cost: Floats,
        root: Solution,
        random: np.random.Generator,
        stop_at: float,
    ) -> None:
        self._space, self._program, self._cost, self._random = space, program, cost, random
        self._tallies, self._stop_at = space.constraints.tallies, stop_at
        self._tolerated = root.violation + _WHOLE
        self._is_off = np.zeros(len(self._tallies.cap), np.bool_)
        self.solution = root

    @property
    def barred(self) -> Bools:
        barred = np.zeros(len(self._cost), np.bool_)
        barred[owners(self._tallies.first_part)[self._is_off[self._tallies.tally]]] = True
        return barred

    def round_indicators(self) -> None:
        """A step that breaks a row is tried again with fewer, and with a single one the other way."""
        hindering, part = np.flatnonzero((self._tallies.cap == 1) & (self._tallies.sign > 0)), _PART
        for _ in range(_MOST_STEPS):
            values = self._indicators()
            if not len(chosen := self._nearest(hindering, values, part, np.minimum(values, 1 - values))):
                return
            whole = values[chosen].round()
            if self._fix(chosen, whole):
                part = min(2 * part, _PART)
            elif len(chosen) > 1:
                part /= 4
            elif not self._fix(chosen, 1 - whole):
                return

    def round_options(self) -> None:
        """The last few are left, since rounding those seldom keeps every row."""
        for _ in range(_MOST_OPTION_STEPS):
            values = self.solution.options
            chosen = self._nearest(np.arange(len(values)), values, _PART, 1 - values)
            if not len(chosen):
                return
            self._program.confine(_NONE, chosen[np.unique(self._space.activity[chosen], True)[1]], 1, 1)
            if not self._solve():
                return

    def _indicators(self) -> Floats:
        """[T] as the program has them, but 0 for those that it leaves on without any work."""
        tallies = self._tallies
        used = np.bincount(tallies.tally, self.solution.options[owners(tallies.first_part)], len(tallies.cap))
        return floats(np.where(used < _WHOLE, 0, self.solution.tallies))

    def _nearest(self, among: Ints, values: Floats, part: float, distance: Floats) -> Ints:
        """The fractional variables to round next. None once the effort is spent."""
        fractional = among[(values[among] > _WHOLE) & (values[among] < 1 - _WHOLE)]
        order = np.argsort(distance[fractional] + _NOISE * self._random.random(len(fractional)))
        return fractional[
            order[: 1 + int(part * len(fractional)) if self._program.work < self._stop_at else 0]
        ]

    def _fix(self, indicators: Ints, values: Floats) -> bool:
        self._program.confine(indicators, _NONE, values, values)
        self._is_off[indicators] = values == 0
        if not (is_kept := self._solve()):
            self._program.confine(indicators, _NONE, 0, 1)
            self._is_off[indicators] = False
        return is_kept

    def _solve(self) -> bool:
        """Take the new solution, unless it breaks the rows further."""
        solution = self._program.solve(self._cost, self.barred)
        is_kept = bool(solution.violation <= self._tolerated and solution.options.any())
        self.solution = solution if is_kept else self.solution
        return is_kept
