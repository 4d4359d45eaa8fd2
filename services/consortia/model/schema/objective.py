"""What a user wants of a team: objectives with their weights, and constraints."""

import unicodedata
from typing import Annotated, Any, Literal

from pydantic import Field, PlainValidator, WithJsonSchema

from consortia.model.common.document import Document, Flag, Id, Operand, Probability, Value, is_number

Operator = Literal[">=", "<=", "=", ">", "<", "!=", "in", "not in"]

LIST_OPERATORS = ("in", "not in")

WEIGHT_WORDS = ("none", "very low", "low", "medium", "high", "very high", "total")
"""Weights in words, evenly spaced from 0 to 1."""


def folded(word: str) -> str:
    """A word without its letter case and spacing, for comparing."""
    return "".join(unicodedata.normalize("NFKC", word).casefold().replace("_", " ").split())


_WORD_WEIGHTS = {folded(word): rank / (len(WEIGHT_WORDS) - 1) for rank, word in enumerate(WEIGHT_WORDS)}


def _weight(value: Any) -> float | str:
    if isinstance(value, str) and folded(value) in _WORD_WEIGHTS:
        return value
    if is_number(value) and value >= 0:
        return float(value)
    raise ValueError(f"must be a number that is not negative, or one of: {', '.join(WEIGHT_WORDS)}")


Weight = Annotated[
    Any,
    PlainValidator(_weight),
    WithJsonSchema({"anyOf": [{"type": "number", "minimum": 0}, {"type": "string", "examples": ["high"]}]}),
]


def importance_of(weight: float | str) -> float:
    """A valid weight as a number."""
    return _WORD_WEIGHTS[folded(weight)] if isinstance(weight, str) else float(weight)


class Objective(Document):
    """A criterion to optimise over the whole team, with its weight and any bounds on its value."""

    criterion: Id
    """A criterion of the network, or total_cost, makespan, partner_count or changes."""
    weight: Weight | None = None
    """A number (1 if left out), or none, very low, low, medium, high, very high or total."""
    at_least: Value = None
    """A bound on the objective's value: a number, or a term of a linguistic criterion."""
    at_most: Value = None
    unsure_goal: Flag = False
    """Marks the criterion's goal as a guess. The result's `doubts` say if reversing it changes the winner."""

    @property
    def importance(self) -> float:
        """The weight as a number, before the weights are scaled to sum to 1."""
        return 1.0 if self.weight is None else importance_of(self.weight)


class Constraint(Document):
    """A comparison that every partner must pass."""

    criterion: Id
    op: Operator
    value: Operand
    """A list for `in` and `not in`."""
    soft: Flag = False
    """A soft constraint is kept wherever it can be, and each breach is listed."""
    share: Probability = 0.75
    """On an edge criterion, the share of the edges leading to a company that must pass."""
    activities: list[Id] | None = Field(None, min_length=1)
    """The activities it applies to, in whichever project. Without it, all."""
