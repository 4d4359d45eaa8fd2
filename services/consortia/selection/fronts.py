"""Joins teams from several searches of one problem into one front."""

import numpy as np

from consortia.model.common.arrays import Bools, Floats, Ints, ints
from consortia.model.common.builtin_objectives import MAKESPAN, TOTAL_COST
from consortia.model.compiler.scoring import closeness, score
from consortia.model.messages.problem import TOLERANCE, VALUE, Front, Problem
from consortia.model.schema.selection import Bound


def no_teams(activity_count: int, stopped_by: str) -> Front:
    """An empty front. It is complete if a proof stopped its search."""
    shape = (0, activity_count)
    return Front(np.zeros(shape, np.int64), np.zeros(shape), stopped_by == "proof", stopped_by, 0, 0)


def within_limits(problem: Problem, choices: Ints, values: Floats, extra_cost: Floats | float = 0) -> Bools:
    """Which teams [K, A] keep the rules, the budgets with `extra_cost` [K, P], and the bounds on `values`."""
    in_project = problem.activities.project[:, None] == np.arange(len(problem.budget))
    spent = problem.options.cost[choices] @ in_project + extra_cost
    slack = TOLERANCE * np.maximum(np.abs(values), 1)
    return np.asarray(
        (spent <= problem.budget + TOLERANCE * np.maximum(spent, 1)).all(axis=1)
        & (values >= problem.objectives.at_least - slack).all(axis=1)
        & (values <= problem.objectives.at_most + slack).all(axis=1)
        & ~problem.rules.broken(choices)[0]
    )


def non_dominated(problem: Problem, choices: Ints, measures: Floats) -> Ints:
    """The ascending rows with the fewest breaches that no other dominates.

    Of equal ones, it is the first with the highest closeness.
    """
    values, breaches = measures[..., VALUE].round(9), problem.options.breaches[choices].sum(axis=1)
    breaches = breaches + problem.rules.broken(choices)[1]
    fewest = breaches.min(initial=breaches.max(initial=0))
    kept: list[int] = []
    for row in np.lexsort([-closeness(measures, problem.objectives.weight).round(12), *values.T[::-1]]):
        if breaches[row] == fewest and not (values[kept] <= values[row]).all(axis=1).any():
            kept.append(row)
    return ints(sorted(kept))


def best_first(problem: Problem, measures: Floats) -> Ints:
    """The rows in the order of the ranking."""
    leading = measures[:, problem.leading, VALUE] if problem.leading >= 0 else np.zeros(len(measures))
    return ints(np.lexsort([-closeness(measures, problem.objectives.weight).round(12), leading]))


def gaps(names: list[str], values: Floats, bounds: Floats) -> list[Bound]:
    """The gap between the teams' values [K, M] and each bound on the cost or the makespan."""
    found = []
    for name, best, bound in zip(names, values.min(axis=0).tolist(), bounds.tolist(), strict=False):
        if name in (TOTAL_COST, MAKESPAN) and bound > -np.inf:
            bound = best if best - bound <= 1e-7 * best else max(bound, 0.0)
            found.append(Bound(criterion=name, best=best, bound=bound, gap=1 - bound / best if best else 0))
    return found


def merged(problem: Problem, front: Front, choices: Ints, starts: Floats, most: int) -> Front:
    """The front with these feasible teams too, best-ranked first. Past `most`, the lowest-ranked go."""
    before = len(front.choices)
    choices, starts = np.concatenate([front.choices, choices]), np.concatenate([front.starts, starts])
    measures = score(problem, choices, starts)
    rows = non_dominated(problem, choices, measures)
    found, rows = front.found + len(rows) - before, rows[best_first(problem, measures[rows])][:most]
    return front._replace(choices=choices[rows], starts=starts[rows], found=found)
