"""Exact re-evaluation of a front: true probabilities and recourse replace the search's estimates."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from consortia.model.common.arrays import Bools, Floats, Ints, ints
from consortia.model.common.builtin_objectives import TOTAL_COST
from consortia.model.compiler import scoring
from consortia.model.compiler.compile import Compiled
from consortia.model.compiler.describe import Scored
from consortia.model.messages.problem import VALUE, Front
from consortia.runtime.workers import off_loop
from consortia.selection.fronts import non_dominated, within_limits
from consortia.selection.roles import Scenarios
from consortia.selection.uncertainty.chance_loads import assess
from consortia.selection.uncertainty.dates.punctuality import Punctuality
from consortia.selection.uncertainty.recourse import RecourseOutcome, evaluate_recourse
from consortia.selection.uncertainty.service_levels import service_levels

CHANCE_ERROR = 2e-3
"""A chance that involves several projects comes from samples, and is good to about this."""


class Reevaluation(NamedTuple):
    """A front's true figures, which teams remain feasible, and by how much the others fail."""

    scored: Scored
    """The true figures of every team in the front."""
    kept: Ints
    """The rows that still keep every rule, and are still not dominated."""
    recourse: Sequence[RecourseOutcome]
    exact: bool
    """Whether the search's estimates were exact, so that its proofs hold."""
    shortfall: Floats
    """[P] the most by which unplanned work costs more than the search had set aside."""
    overloaded: Bools
    """[K] whether a partner misses the service level."""
    late: Bools
    """[K] whether the team keeps its dates less often than the service level demands."""


async def reevaluate(roles: Scenarios, compiled: Compiled, front: Front) -> Reevaluation:
    """Score the front, and drop the teams that break a rule or are dominated under their true figures.

    With certain data this only scores: it makes no remote call and keeps every team.
    """
    chances = await assess(roles, compiled, front.choices, front.starts)
    recourse = await evaluate_recourse(roles, compiled, front.choices)
    return await off_loop(_reevaluate, compiled, front, chances, recourse)


def _reevaluate(
    compiled: Compiled, front: Front, chances: Floats, recourse: Sequence[RecourseOutcome]
) -> Reevaluation:
    problem, count = compiled.problem, len(front.choices)
    costs = np.zeros((count, len(problem.budget)))
    effects = np.zeros((count, len(problem.budget), len(compiled.objectives), 3))
    for work, counts, paid, _ in recourse:
        costs[:, work.contingent.task.project_index] += paid.sum(axis=1)
        effects[:, work.contingent.task.project_index] += np.tensordot(counts, work.measures, 1)
    measures = scoring.score(problem, front.choices, front.starts)
    scored = Scored(front.choices, front.starts, measures, chances, costs, effects[..., VALUE])
    least = service_levels(compiled)[problem.activities.project] - CHANCE_ERROR
    overloaded: Bools = np.asarray((chances < least).any(axis=1))
    late = np.array(list(map(Punctuality(compiled).is_late, front.choices, front.starts)), bool)
    keeps = ~overloaded & ~late
    shortfall = (costs - compiled.reserve.costs).max(axis=0).clip(min=0)
    if not compiled.is_uncertain:
        return Reevaluation(scored, ints(np.arange(count)), recourse, True, shortfall, overloaded, late)

    correction = effects.sum(axis=1) - compiled.reserve.measures
    for column, objective in enumerate(compiled.objectives):
        measures[:, column] += correction[:, column]
        if objective.name == TOTAL_COST:
            measures[:, column] = scoring.one_cell(
                problem, column, measures[:, column, VALUE] + costs.sum(axis=1)
            )
    keeps &= within_limits(problem, front.choices, measures[..., VALUE], costs - compiled.reserve.costs)
    kept = ints(np.flatnonzero(keeps))
    kept = kept[non_dominated(problem, front.choices[kept], measures[kept])]
    limits = np.concatenate([problem.budget, problem.objectives.at_least, problem.objectives.at_most])
    as_reserved = np.allclose(costs, compiled.reserve.costs) and np.allclose(correction[..., VALUE], 0)
    # The same correction for all leaves the front as it is, but may move its winner or break a limit.
    is_harmless = as_reserved or (front.complete and not np.isfinite(limits).any())
    exact = bool(keeps.all()) and is_harmless and all(work.constant for work in recourse)
    return Reevaluation(scored, kept, recourse, exact, shortfall, overloaded, late)
