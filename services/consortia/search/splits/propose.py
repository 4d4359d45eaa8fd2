"""The entry to the choice of shares: which linear goals to solve, in which order."""

import math
import time
from collections.abc import Sequence

import numpy as np

from consortia.model.common.arrays import Floats, floats
from consortia.model.common.builtin_objectives import traits_of
from consortia.model.compiler.scoring import one_cell
from consortia.model.messages.problem import TO_IDEAL, TO_WORST
from consortia.model.messages.splits import Proposal, Proposals, SplitProblem
from consortia.search.checks import check_split_problem
from consortia.search.control import Control
from consortia.search.milp.program import Terms
from consortia.search.parameters import Parameters
from consortia.search.splits.optimizer import OPTIMALITY, Found, Optimizer, Optimum

_CLOSENESS_STEPS, _BLENDS, _MOST_UNSCHEDULED = 4, 8, 10
_BLEND_GAP = 1e-3


def propose(given: SplitProblem, parameters: Parameters, control: Control | None = None) -> Proposals:
    """Teams with the highest closeness, with each objective at its best, and with blends of the objectives.

    The same arguments give the same teams, unless `time_limit` or `cancel` stopped it.
    """
    parameters.check()
    check_split_problem(given)
    control = control or Control()
    with control.time_limited(parameters.time_limit):
        run = _Run(given, control, time.monotonic() + parameters.time_limit)
        bounds = run.explore(np.random.default_rng(parameters.seed), parameters.max_alternatives > 1)
    return Proposals(run.teams(), bounds, control.halted or ("time_limit" if run.is_cut_short else "effort"))


class _Run:
    def __init__(self, given: SplitProblem, control: Control, deadline: float) -> None:
        self._problem, self._deadline = given.problem, deadline
        self._optimizer = Optimizer(given, control)
        self._values = {column: terms for column, terms in enumerate(self._optimizer.objectives) if terms}
        self._found: list[Found] = []
        self.is_cut_short = False

    def explore(self, rng: np.random.Generator, wants_front: bool) -> Floats:
        """Solve each goal in turn, and return the objectives' lower bounds."""
        bounds = np.full(len(self._problem.objectives.kind), -math.inf)
        # With one objective that matters, closeness follows it, and its own optimum is the winner.
        counted = [column for column in self._values if self._problem.objectives.weight[column]]
        is_proven = True
        for level in self._levels():
            optimum = self._minimize(level, 0, 1 / 2)
            if optimum.best is None:
                return floats(np.full_like(bounds, math.inf)) if optimum.bound == math.inf else bounds
            is_proven &= optimum.is_within(0)
            self._optimizer.cap(level, optimum.value + 1e-6)
            self._found = [optimum.best]
        columns = sorted(self._values, key=lambda column: column not in counted)
        if len(counted) == 1 and traits_of(self._problem.objectives.kind[counted]).one_cell[0]:
            goal = self._values[columns[0]]
            optimum = self._minimize(goal, 0, 2 / 3 if wants_front and len(columns) > 1 else 1)
            bounds[columns.pop(0)] = optimum.bound
        else:
            goal, optimum = self._highest_closeness()
        if optimum.best is None:
            return floats(np.full_like(bounds, math.inf)) if optimum.bound == math.inf else bounds
        self._found.insert(0, optimum.best)
        if wants_front:
            for left, column in zip(range(len(columns), 0, -1), columns, strict=True):
                bounds[column] = self._minimize(self._values[column], 0, 1 / (left + 1)).bound
            self._solve_blends(rng)
        if optimum.is_within(0):
            self._break_ties(goal, optimum)
        return bounds if is_proven and self._problem.leading < 0 else floats(np.full_like(bounds, -math.inf))

    def teams(self) -> list[Proposal]:
        """Without repeats. Those that have no schedule come last."""
        teams = [
            *(found.proposal for found in self._found),
            *self._optimizer.unscheduled[-_MOST_UNSCHEDULED:],
        ]
        return list({tuple(part.tobytes() for part in team): team for team in teams}.values())

    def _levels(self) -> list[Terms]:
        """What comes before closeness, in order: few splits of last resort, few breaches, few changes."""
        assignment, problem = self._optimizer.assignment, self._problem
        levels = [assignment.splits_of_last_resort(), assignment.breaches()]
        levels += [self._values[problem.leading]] if problem.leading >= 0 else []
        return [level for level in levels if level.coefficient.any()]

    def _highest_closeness(self) -> tuple[Terms, Optimum]:
        """Dinkelbach's method (1967), with each one-cell objective made linear around the last team."""
        values, ratio = self._problem.objectives.low.copy(), 0.5
        best: tuple[float, Terms, Optimum] | None = None
        for _ in range(_CLOSENESS_STEPS):
            goal = self._linear_closeness(values, ratio)
            optimum = self._minimize(goal, 0, 1 / 3 if best else 1 / 2)
            if optimum.best is None:
                return goal, optimum
            values[list(self._values)] = [terms.value(optimum.best.point) for terms in self._values.values()]
            ratio = self._closeness(optimum.best, values)
            if best and ratio <= best[0] + OPTIMALITY:
                break
            best = ratio, goal, optimum
        assert best
        return best[1:]

    def _linear_closeness(self, values: Floats, ratio: float) -> Terms:
        """ratio × D⁺ - (1 - ratio) × D⁻, less a constant. It falls as closeness rises above `ratio`."""
        problem, objectives, parts = self._problem, self._problem.objectives, []
        mix = floats([0, ratio, ratio - 1])
        for column, terms in self._values.items():
            if traits_of([objectives.kind[column]]).one_cell[0]:
                low, high = objectives.low[column], objectives.high[column]
                # A secant, since the distances change in steps between the terms of the scale.
                if problem.on_ratio_scale[column]:
                    low, high = max(low, values[column] * 0.8), max(low, values[column]) * 1.2
                ends = one_cell(problem, column, floats([low, high])) @ mix
                part = terms.scaled((ends[1] - ends[0]) / (high - low) if high > low else 0)
            else:
                part = self._optimizer.assignment.sum_of(problem.options.measures[:, column] @ mix)
            parts.append(part.scaled(objectives.weight[column]))
        return Terms.joined(parts)

    def _closeness(self, team: Found, values: Floats) -> float:
        """Over the objectives that the program can express."""
        problem, distances = self._problem, np.zeros(2)
        for column in self._values:
            if traits_of([problem.objectives.kind[column]]).one_cell[0]:
                own = one_cell(problem, column, values[[column]])[0, [TO_IDEAL, TO_WORST]]
            else:
                sums = problem.options.measures[:, column, [TO_IDEAL, TO_WORST]].T
                own = floats([self._optimizer.assignment.sum_of(each).value(team.point) for each in sums])
            distances += problem.objectives.weight[column] * own
        return float(distances[1] / distances.sum()) if distances.any() else 0.5

    def _solve_blends(self, rng: np.random.Generator) -> None:
        """Weighted sums, which spread teams over the front. They are needless if one team is best in all."""
        goals = list(self._values.values())
        if len(goals) < 2:
            return
        table = floats([[terms.value(found.point) for terms in goals] for found in self._found])
        spread = np.ptp(table, axis=0)
        if np.isclose(table, table.min(axis=0), OPTIMALITY, 0).all(axis=1).any():
            return
        for left in range(_BLENDS, 0, -1):
            weights = rng.dirichlet(np.ones(len(goals))) / np.where(spread > 0, spread, 1)
            self._minimize(Terms.joined(map(Terms.scaled, goals, weights)), _BLEND_GAP, 1 / left)

    def _break_ties(self, goal: Terms, optimum: Optimum) -> None:
        """Among the teams that are as good for the goal, put first the one with the fewest partners."""
        self._optimizer.cap(goal, optimum.value + OPTIMALITY * abs(optimum.value) / 10)
        deadline = (time.monotonic() + self._deadline) / 2
        first = self._optimizer.minimize(self._optimizer.assignment.tie_order(), 0, deadline, optimum.best)
        self.is_cut_short |= time.monotonic() >= deadline
        self._found.insert(0, first.best or self._found[0])

    def _minimize(self, goal: Terms, gap: float, part: float) -> Optimum:
        """With this part of the time that is left, or all of it while there is no team."""
        now, known = time.monotonic(), _best_for(goal, self._found)
        deadline = now + (self._deadline - now) * part
        optimum = self._optimizer.minimize(goal, gap, deadline, known)
        self.is_cut_short |= time.monotonic() >= deadline
        if (
            optimum.best is None
            and optimum.bound < math.inf
            and deadline <= time.monotonic() < self._deadline
        ):
            optimum = self._optimizer.minimize(goal, math.inf, self._deadline)
        if optimum.best and optimum.best is not known:
            self._found.append(optimum.best)
        return optimum


def _best_for(goal: Terms, teams: Sequence[Found]) -> Found | None:
    return min(teams, key=lambda found: goal.value(found.point), default=None)
