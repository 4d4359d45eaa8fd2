"""The auxiliary problem of a trial: the same hard rules, with one objective in place of the user's."""

import numpy as np

from consortia.model.common.arrays import Floats, entries, floats, ints, offsets
from consortia.model.common.builtin_objectives import ObjectiveKind
from consortia.model.compiler.tasks import one_by_one_end
from consortia.model.messages.problem import VALUE, Cells, Objectives, Problem, certain
from consortia.model.messages.rules import HARD
from consortia.selection.diagnosis.rule import AuxiliaryObjective


def with_auxiliary_objective(problem: Problem, auxiliary: AuxiliaryObjective) -> Problem:
    """The problem with `auxiliary` as its first objective, which gets all the weight.

    The user's objectives stay only where they have bounds, since those are constraints. Soft constraints and
    rules are left out, because they never decide feasibility.
    """
    given, options = problem.objectives, problem.options
    bounded = np.flatnonzero(np.isfinite(given.at_least) | np.isfinite(given.at_most))
    kept = ints([column for column in bounded if column != auxiliary.objective])
    if auxiliary.objective is not None:
        kept = np.insert(kept, 0, auxiliary.objective)
    objectives = Objectives._make(field[kept] for field in given)
    measures = options.measures[:, kept]
    cell_counts = np.diff(problem.cells.first_cell)[kept]
    if auxiliary.objective is None:
        costs = np.zeros(len(options.cost)) if auxiliary.costs is None else auxiliary.costs
        first = (auxiliary.kind, 0, -np.inf, np.inf, *_bounds(problem, auxiliary.kind, costs))
        objectives = Objectives(*(np.insert(old, 0, new) for old, new in zip(objectives, first, strict=True)))
        measures = np.pad(measures, [(0, 0), (1, 0), (0, 0)])
        measures[:, 0, VALUE] = costs
        cell_counts = np.insert(cell_counts, 0, 0)
    cells = entries(problem.cells.first_cell, kept)
    edge_columns = (np.cumsum(given.kind == ObjectiveKind.EDGE) - 1)[
        kept[given.kind[kept] == ObjectiveKind.EDGE]
    ]
    return problem._replace(
        options=options._replace(measures=floats(measures), breaches=np.zeros_like(options.breaches)),
        objectives=objectives._replace(weight=floats(np.arange(len(objectives.kind)) == 0)),
        cells=Cells(
            offsets(cell_counts),
            problem.cells.source[cells],
            problem.cells.target[cells],
            problem.cells.weight[cells],
        ),
        relations=problem.relations._replace(
            measures=floats(problem.relations.measures[:, edge_columns]),
            absent=problem.relations.absent[edge_columns],
            itself=problem.relations.itself[edge_columns],
        ),
        risk=certain(len(options.cost)),
        leading=-1,
        rules=problem.rules.with_rows(problem.rules.soft == HARD),
    )


def _bounds(problem: Problem, kind: ObjectiveKind, costs: Floats) -> tuple[float, float]:
    """Bounds that hold every team's value, so that closeness falls strictly as the value rises."""
    first = problem.activities.first_option[:-1]
    if kind == ObjectiveKind.TOTAL:
        return np.minimum.reduceat(costs, first).sum(), np.maximum.reduceat(costs, first).sum()
    all_open = max(problem.capacities.start.max(initial=-np.inf), problem.activities.earliest_start.max())
    longest = np.maximum.reduceat(problem.options.duration, first)
    return 0.0, problem.makespan(one_by_one_end(problem.activities, all_open, longest.sum()))
