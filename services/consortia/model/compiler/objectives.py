"""The request's objectives that can be scored, and the candidates' measures on them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from consortia.model.common.arrays import Floats, floats
from consortia.model.common.builtin_objectives import (
    BUILTIN_OBJECTIVES,
    CHANGES,
    TOTAL_COST,
    ObjectiveKind,
)
from consortia.model.common.faults import Fault, InvalidInput, quoted
from consortia.model.compiler.candidates import CandidateIndex, Candidates
from consortia.model.compiler.context import Context
from consortia.model.network.links import has_cells
from consortia.model.network.scale import FittedScale
from consortia.model.schema.objective import Objective
from consortia.model.schema.selection import ObjectiveInfo


class CompiledObjective(NamedTuple):
    """An objective of the request, with its kind, its normalised weight and its bounds as numbers."""

    info: ObjectiveInfo
    kind: ObjectiveKind
    weight: float
    at_least: float
    """In the user's own direction, as is `at_most`."""
    at_most: float
    ranks_first: bool = False
    """Whether it ranks before closeness does."""
    scale: FittedScale | None = None
    """A criterion's, once it is known who is eligible."""

    @property
    def name(self) -> str:
        """The id by which the request names it: a criterion's, or a built-in objective's."""
        return self.info.criterion

    @property
    def sign(self) -> float:
        """Turns the user's value into one to minimise, and back."""
        return -1.0 if self.info.goal == "max" else 1.0

    def factors(self, cell_weight: float) -> Floats:
        """Turns a cell's measure into its part of the objective's, given the weight of all the cells."""
        return floats(
            [self.sign / (cell_weight if self.info.aggregate == "mean" else 1), *[1 / cell_weight] * 2]
        )


def list_objectives(context: Context) -> list[CompiledObjective]:
    """The objectives that can be scored, with weights that sum to 1. A re-selection adds `changes`.

    Others are left out with a warning. Raises `InvalidInput` if no weight remains.
    """
    requested = list(context.request.objectives)
    if context.baseline and all(wanted.criterion != CHANGES for wanted in requested):
        requested.append(Objective(criterion=CHANGES))
    objectives = []
    for wanted in requested:
        if _has_cells(context, wanted.criterion):
            objectives.append(_compile_objective(context, wanted))
        else:
            why = (
                "it applies only to a re-selection"
                if wanted.criterion == CHANGES
                else "it links no activities"
            )
            context.warn(f"The objective {quoted(wanted.criterion)} is left out, because {why}.")
    total = sum(objective.weight for objective in objectives)
    if not total:
        raise InvalidInput([Fault("/objectives", "no objective with a weight can be scored")])
    return [objective._replace(weight=objective.weight / total) for objective in objectives]


def node_measures(
    candidate_index: CandidateIndex,
    objectives: Sequence[CompiledObjective],
    weight: float,
    total_weight: float,
    candidates: Candidates,
) -> Floats:
    """The candidates' measures [n, M, 3] in a node cell that has this part of the weight of them all."""
    measures = np.zeros((len(candidates.company), len(objectives), 3))
    for column, objective in enumerate(objectives):
        if objective.kind == ObjectiveKind.NODE and objective.scale:
            spans = candidate_index.spans(candidates, objective.name)
            measures[:, column] = objective.scale.measures(spans) * objective.factors(total_weight / weight)
    return measures


def _has_cells(context: Context, name: str) -> bool:
    if name in BUILTIN_OBJECTIVES:
        return name != CHANGES or context.baseline is not None
    criterion = context.ratings.scales[name].criterion
    return criterion.on == "node" or any(
        has_cells(project, criterion) for project in context.request.projects
    )


def _compile_objective(context: Context, wanted: Objective) -> CompiledObjective:
    name = wanted.criterion
    if name in BUILTIN_OBJECTIVES:
        kind, title, unit = BUILTIN_OBJECTIVES[name]
        unit = context.network.currency if name == TOTAL_COST else unit
        info = ObjectiveInfo(
            criterion=name, name=title, type="number", goal="min", aggregate="sum", unit=unit
        )
    else:
        criterion = context.ratings.scales[name].criterion
        kind = ObjectiveKind.EDGE if criterion.on == "edge" else ObjectiveKind.NODE
        info = ObjectiveInfo(
            criterion=name,
            name=criterion.name or name,
            type=criterion.type,
            goal=criterion.goal or "max",
            aggregate="sum" if criterion.is_summed else "mean",
            unit=criterion.unit,
            terms=criterion.labels or None,
        )

    def bound(given: float | str | None, otherwise: float) -> float:
        if isinstance(given, str):
            return context.ratings.scales[name].span(given)[0]
        return otherwise if given is None else given

    ranks_first = name == CHANGES and wanted.weight is None
    weight = 0.0 if ranks_first else wanted.importance
    return CompiledObjective(
        info, kind, weight, bound(wanted.at_least, -math.inf), bound(wanted.at_most, math.inf), ranks_first
    )
