"""Rules for the whole team, and package bids."""

from typing import Literal, NamedTuple

from pydantic import Field

from consortia.model.common.document import Answer, Document, Flag, Id, NonNegative, Number, Operand, Text
from consortia.model.schema.objective import Operator

Measure = Literal["cost", "quantity", "cost_share", "activities", "partners", "distinct", "sum"]

EACH_COMPANY = "company"


class MeasureTraits(NamedTuple):
    """What a measure's bounds and `criterion` may be."""

    is_share: bool = False
    is_count: bool = False
    is_money: bool = False
    may_be_negative: bool = False
    criterion_types: tuple[str, ...] = ()
    """Those of the criterion that it needs, if any."""


MEASURES: dict[Measure, MeasureTraits] = {
    "cost": MeasureTraits(is_money=True),
    "quantity": MeasureTraits(),
    "cost_share": MeasureTraits(is_share=True),
    "activities": MeasureTraits(is_count=True),
    "partners": MeasureTraits(is_count=True),
    "distinct": MeasureTraits(is_count=True, criterion_types=("category",)),
    "sum": MeasureTraits(
        may_be_negative=True, criterion_types=("number", "interval", "percentage", "binary")
    ),
}


class PartnerFilter(Document):
    """Selects partners: either the `companies` listed, or those whose `criterion` passes a comparison."""

    companies: list[Id] | None = Field(None, min_length=1)
    criterion: Id | None = None
    op: Operator | None = None
    value: Operand = None


class Rule(Document):
    """Bounds a measure of the whole team, with `at_least`, `at_most` or both."""

    id: Id | None = None
    """Without it, the rule's position, counted from 1."""
    name: Text | None = None
    measure: Measure
    """What the partners are paid or supply, their part of the cost, how many activities they have a part in,
    how many they are, how many values of `criterion` they have, or its sum with each company counted once."""
    criterion: Id | None = None
    """A category for `distinct`, and a number for `sum`."""
    of: PartnerFilter | None = None
    """Whose work counts. Without it, every partner's."""
    each: Id | None = None
    """`company`, or a category. The rule then holds apart for every company or value that has work."""
    project: Id | None = None
    activities: list[Id] | None = Field(None, min_length=1)
    """Without them, all activities of `project`, or of the request."""
    at_least: Number | None = None
    at_most: Number | None = None
    soft: Flag = False
    """A soft rule is kept wherever it can be. If it is broken, that counts as one breach."""


class Package(Document):
    """One company's price for several activities together."""

    company: Id
    activities: list[Id] = Field(min_length=2)
    cost: NonNegative
    """Replaces their prices if the company does all of them whole, and it is lower."""


class RuleValue(Answer):
    """How a team stands against one rule."""

    id: str
    value: float
    """With `each`, that of the company or value that is furthest outside the bounds, or nearest to one."""
    kept: bool
    holder: str | None = None
    """With `each`, the company or the category's value that `value` belongs to."""


class RulePrice(Answer):
    """What the winner would gain if one rule alone were lifted."""

    cost: float
    """How much more the winner costs than the winner without the rule. Negative if that one is dearer."""
    closeness: float
    """How much higher the winner without the rule scores, on the same scales."""
    value: float
    """The rule's value for the winner without it."""
    proven: bool
    """False where a longer search might find a better team, with the rule or without."""
    detail: str


class RuleInfo(Answer):
    """A rule of the request, in words, and its price for the winner."""

    id: str
    name: str | None = None
    statement: str
    measure: Measure
    unit: str | None = None
    """Of its values: the currency, or that of the criterion that is summed."""
    at_least: float | None = None
    at_most: float | None = None
    soft: bool = False
    binds: bool | None = None
    """Whether a better team was found without it. Left out where that could not be tested."""
    price: RulePrice | None = None
    """Where it binds."""


def rule_id(rule: Rule, index: int) -> str:
    """The id by which results name the rule at this index of the request's."""
    return rule.id or str(index + 1)
