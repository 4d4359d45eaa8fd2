"""Several decision makers: what each of them wants, and who would choose what."""

from typing import Annotated

from pydantic import Field

from consortia.model.common.document import Answer, Document, Id, Positive
from consortia.model.schema.objective import Weight

MOST_MEMBERS = 50


class Judgement(Document):
    """`a` matters `ratio` times as much as `b`."""

    a: Id
    b: Id
    ratio: Annotated[float, Field(strict=True, ge=0.001, le=1000)]
    """Usually from 1/9 to 9."""


Judgements = Annotated[list[Judgement], Field(min_length=1, max_length=1000)]


class Member(Document):
    """One decision maker. Give either `weights` or `pairwise`."""

    name: Id
    weight: Positive = 1
    """How much this member counts beside the others."""
    weights: dict[str, Weight] | None = None
    """By objective. One that is left out has no weight."""
    pairwise: Judgements | None = None
    """Some pairs may be missing, as long as the rest connect all objectives."""


class Pairwise(Document):
    """Comparisons of any things in pairs."""

    pairwise: Judgements


class Weights(Answer):
    """What some comparisons amount to."""

    weights: dict[str, float]
    """They sum to 1."""
    consistency: float
    """Saaty's consistency ratio. Above 0.1, the comparisons contradict each other."""
    worst: int | None = None
    """Where they do, the position of the one that fits worst."""
    warnings: list[str]


class MemberChoice(Answer):
    """How the alternatives rank under one member's weights alone."""

    name: str
    weight: float
    """The member's share of the panel."""
    weights: dict[str, float]
    consistency: float | None = None
    """Of pairwise comparisons."""
    winner: str
    rank_of_recommended: int


class Compromise(Answer):
    """The alternative whose worst rank among the members is best."""

    alternative: str
    ranks: list[int]
    """Its rank for each member."""
