"""Each project's own part of a team's figures."""

import numpy as np

from consortia.model.common.arrays import Floats, Ints, entries, floats, ints
from consortia.model.common.builtin_objectives import (
    MAKESPAN,
    PARTNER_COUNT,
    TOTAL_COST,
    ObjectiveKind,
    traits_of,
)
from consortia.model.compiler import scoring
from consortia.model.compiler.compile import Compiled
from consortia.model.compiler.timeline.days import Days
from consortia.model.messages.problem import VALUE
from consortia.model.schema.operation.situation import spent_on


def project_figures(
    compiled: Compiled, choices: Ints, days: Days, unplanned_cost: Floats, unplanned_values: Floats
) -> list[list[dict[str, object]]]:
    """For each team, the fields of each project's `ProjectFigures`."""
    problem, projects = compiled.problem, ints([task.project_index for task in compiled.dated])
    figures: list[list[dict[str, object]]] = [[] for _ in choices]
    for index, project in enumerate(compiled.context.request.projects):
        own = problem.activities.project == index
        chosen = choices[:, own]
        cost = problem.options.cost[chosen].sum(axis=1) + unplanned_cost[:, index]
        start = days.starts[:, projects == index].min(axis=1)
        finish = days.finishes[:, projects == index].max(axis=1)
        columns = _criteria(compiled, choices, index, unplanned_values[:, index])
        partners = _partner_counts(compiled, chosen)
        release = compiled.context.network.day(project.release)
        of_project = {TOTAL_COST: cost, MAKESPAN: finish - release, PARTNER_COUNT: partners}
        columns |= {
            objective.name: of_project[objective.name]
            for objective in compiled.objectives
            if objective.name in of_project
        }
        spent = spent_on(project.id, compiled.context.baseline)
        table = np.column_stack([cost, start, finish, partners, *columns.values()])
        for row, (paid, first, last, count, *values) in zip(
            figures, (table.round(9) + 0.0).tolist(), strict=True
        ):
            row.append(
                {
                    "id": project.id,
                    "cost": paid,
                    "start": first,
                    "finish": last,
                    "partner_count": int(count),
                    "objectives": dict(zip(columns, values, strict=True)),
                    **({"spent": spent} if spent else {}),
                }
            )
    return figures


def _criteria(compiled: Compiled, choices: Ints, project: int, unplanned: Floats) -> dict[str, Floats]:
    problem, columns = compiled.problem, {}
    own = problem.activities.project == project
    counts = [(task, 1.0) for task in compiled.tasks]
    counts += [(work.contingent.task, work.contingent.rates.sum()) for work in compiled.unplanned]
    weights = floats([task.activity.weight * count for task, count in counts])
    node_share = weights[[task.project_index == project for task, _ in counts]].sum() / weights.sum()
    linear = traits_of(problem.objectives.kind).linear
    for column, objective in enumerate(compiled.objectives):
        if linear[column] and objective.name != TOTAL_COST:
            total = (
                problem.options.measures[choices[:, own], column, VALUE].sum(axis=1) + unplanned[:, column]
            )
            total -= compiled.reserve.measures[column, VALUE] * own[0]
            share = node_share
        elif objective.kind == ObjectiveKind.EDGE:
            cells = np.arange(problem.cells.first_cell[column], problem.cells.first_cell[column + 1])
            inside = cells[own[problem.cells.source[cells]]]
            if not len(inside):
                continue
            total = scoring.edge_measures(problem, choices, column, inside)[:, VALUE]
            share = problem.cells.weight[inside].sum() / problem.cells.weight[cells].sum()
        else:
            continue
        columns[objective.name] = (
            objective.sign * total / (share if objective.info.aggregate == "mean" else 1)
        )
    return columns


def _partner_counts(compiled: Compiled, chosen: Ints) -> Floats:
    problem, count = compiled.problem, len(compiled.companies)
    first = problem.options.first_member
    row = np.arange(len(chosen)).repeat(np.diff(first)[chosen].sum(axis=1))
    keys = np.sort(row * count + problem.members.company[entries(first, chosen.ravel())])
    return floats(np.bincount(row, np.diff(keys, prepend=-1) > 0, len(chosen)))
