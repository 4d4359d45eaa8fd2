"""The pairs of a project's activities that an edge criterion is scored on."""

import graphlib

import numpy as np

from consortia.model.common.arrays import Floats, Ints, floats, ints
from consortia.model.schema.network import Criterion
from consortia.model.schema.request import Project


def linked_pairs(project: Project, criterion: Criterion) -> tuple[Ints, Floats]:
    """The pairs [n, 2], as positions in the project's `work`, and their weights, none of them zero."""
    position = {activity.id: index for index, activity in enumerate(project.work)}
    named = _named_pairs(project, criterion)
    if named is None:
        pairs = np.argwhere(~np.eye(len(position), dtype=bool))
        return ints(pairs), np.full(len(pairs), 0.5)
    ends = [(position[source], position[target]) for source, target, _ in named]
    return ints(ends).reshape(-1, 2), floats([weight for *_, weight in named])


def has_cells(project: Project, criterion: Criterion) -> bool:
    """True if the edge criterion is scored on at least one pair of the project's activities."""
    named = _named_pairs(project, criterion)
    return len(project.work) > 1 if named is None else bool(named)


def _named_pairs(project: Project, criterion: Criterion) -> list[tuple[str, str, float]] | None:
    """None where every ordered pair counts."""
    links = [
        (k.source, k.target, k.weights[criterion.id]) for k in project.links if criterion.id in k.weights
    ]
    if links:
        return [link for link in links if link[2] > 0]
    if criterion.pairs == "precedence":
        before = _work_before(project)
        return [(other, activity.id, 1.0) for activity in project.work for other in before[activity.id]]
    return None


def _work_before(project: Project) -> dict[str, list[str]]:
    """For each activity, the work that it is linked from, directly or through milestones."""
    before = {a.id: [link.activity for link in a.predecessors] for a in project.activities}
    milestones = {activity.id for activity in project.activities if activity.is_milestone}
    try:
        order = list(graphlib.TopologicalSorter(before).static_order() if milestones else before)
    except graphlib.CycleError:
        return before  # Validation asks too, and reports the cycle itself.
    for name in filter(before.__contains__, order):
        found = (
            work for other in before[name] for work in (before[other] if other in milestones else [other])
        )
        before[name] = list(dict.fromkeys(found))
    return before
