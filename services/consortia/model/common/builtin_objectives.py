"""The built-in objectives, and what the algorithms may assume of each kind of objective.

Code that depends on a property of an objective asks `traits_of`, and lists no kinds itself. A kind without a
row in `KIND_TRAITS` is then an error, where it would otherwise be pruned or bounded by the wrong rules.
"""

from collections.abc import Iterable
from enum import IntEnum
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from consortia.model.common.arrays import Bools

T = TypeVar("T")


class ObjectiveKind(IntEnum):
    """How an objective's value follows from a team. The numbers travel in `Objectives.kind`."""

    NODE = 0
    """The sum of the chosen options' measures."""
    EDGE = 1
    """The weighted sum, over its cells, of the measures between the two activities' partners."""
    TOTAL = 2
    """The sum of the chosen options' values, scaled as one cell."""
    MAKESPAN = 3
    """The last finish, less `Problem.origin`, as one cell."""
    PARTNER_COUNT = 4
    """The number of distinct companies, as one cell."""
    RISK = 5
    """The root-mean-square distance from the ideal cost. It takes part in dominance only."""


class KindTraits(NamedTuple, Generic[T]):
    """The properties of one kind as booleans, or of several objectives as masks."""

    linear: T
    """The value is a sum of one number for each chosen option, so a bound on it is a linear constraint."""
    one_cell: T
    """Its d⁺ and d⁻ come from the team's total, scaled between `low` and `high`, and not from each option."""
    prunable: T
    """An option that is no worse in measures, duration and risk cannot make the team's value worse.

    Dominated options can be dropped before a search only if every objective is prunable.
    """
    needs_schedule: T
    """The value depends on the start times."""


KIND_TRAITS: dict[int, KindTraits[bool]] = {
    ObjectiveKind.NODE: KindTraits(linear=True, one_cell=False, prunable=True, needs_schedule=False),
    ObjectiveKind.EDGE: KindTraits(linear=False, one_cell=False, prunable=False, needs_schedule=False),
    ObjectiveKind.TOTAL: KindTraits(linear=True, one_cell=True, prunable=True, needs_schedule=False),
    ObjectiveKind.MAKESPAN: KindTraits(linear=False, one_cell=True, prunable=True, needs_schedule=True),
    ObjectiveKind.PARTNER_COUNT: KindTraits(
        linear=False, one_cell=True, prunable=False, needs_schedule=False
    ),
    ObjectiveKind.RISK: KindTraits(linear=False, one_cell=False, prunable=True, needs_schedule=False),
}


class BuiltinObjective(NamedTuple):
    """An objective that a request can name although no criterion defines it. It is always minimised."""

    kind: ObjectiveKind
    title: str
    unit: str | None = None


TOTAL_COST = "total_cost"
MAKESPAN = "makespan"
PARTNER_COUNT = "partner_count"
CHANGES = "changes"

BUILTIN_OBJECTIVES = {
    TOTAL_COST: BuiltinObjective(ObjectiveKind.TOTAL, "Total cost"),
    MAKESPAN: BuiltinObjective(ObjectiveKind.MAKESPAN, "Total duration", "days"),
    PARTNER_COUNT: BuiltinObjective(ObjectiveKind.PARTNER_COUNT, "Partners"),
    CHANGES: BuiltinObjective(ObjectiveKind.TOTAL, "Changes"),
}
"""By the name that a request uses, which no criterion may take. `compiler.formulas` computes them."""


def traits_of(kinds: Iterable[int]) -> KindTraits[Bools]:
    """Each trait as a mask [M] over these kinds. Raises `ValueError` for a kind that has no traits."""
    try:
        rows = [KIND_TRAITS[kind] for kind in map(int, kinds)]
    except KeyError as error:
        raise ValueError(f"objective kind {int(error.args[0])} has no row in KIND_TRAITS") from None
    return KindTraits(*np.array(rows, np.bool_).reshape(-1, len(KindTraits._fields)).T)
