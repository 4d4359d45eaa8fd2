"""What may change while a selection is in operation."""

from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, Tag

from consortia.model.common.document import Document, Id, NonNegative, Text, Time, Value
from consortia.model.schema.distribution import Amount
from consortia.model.schema.network import Company, Discount, Period
from consortia.model.schema.objective import Objective
from consortia.model.schema.request import Activity, Options, Uncertainty

_MOST_ITEMS = 1000


def _form(given: Any) -> str:
    return "whole" if isinstance(given, dict | Document) else "named"


class ActivityName(Document):
    """Refers to one activity of a selection."""

    project: Id | None = None
    """Needed only where several projects have an activity with this id."""
    activity: Id


class AddedActivity(Activity):
    """A new activity, with its place in an existing project."""

    project: Id | None = None
    """Needed only where there are several projects."""
    before: list[Id] = Field(default_factory=list)
    """The activities that must now wait for it."""


class DemandChange(Document):
    """Give one of `quantity`, `factor` and `uncertainty`. Work that starts before it holds is not resized."""

    project: Id | None = None
    activity: Id | None = None
    """Without it, every activity of the project, or of all projects."""
    quantity: NonNegative | None = None
    factor: NonNegative | None = None
    """Multiplies the quantities."""
    uncertainty: Uncertainty | None = None
    """Replaces the project's stages."""


class OfferChange(Document):
    """The fields that are given replace those of the offer for this resource, or make a new offer."""

    resource: Id
    capacity: Amount | None = None
    available: list[Period] | None = None
    """Null makes the offer available at all times."""
    fixed_cost: NonNegative | None = None
    unit_cost: NonNegative | None = None
    discounts: list[Discount] | None = None
    values: dict[str, Value] = Field(default_factory=dict)
    """Merged into the offer's ratings."""


class CompanyChange(Document):
    """A change to one company. What is left out stays as it is."""

    company: Annotated[Annotated[Id, Tag("named")] | Annotated[Company, Tag("whole")], Discriminator(_form)]
    """Its id, or a whole company to put in the network."""
    name: Text | None = None
    values: dict[str, Value] = Field(default_factory=dict)
    """Merged into its ratings. Null removes one."""
    offers: list[OfferChange] = Field(default_factory=list)

    @property
    def company_id(self) -> str:
        """The id, whether `company` is an id or a whole company."""
        return self.company if isinstance(self.company, str) else self.company.id


class PatchStep(Document):
    """One operation of a JSON Patch (RFC 6902)."""

    op: Literal["add", "replace", "remove"]
    path: Text
    value: Any = None


Redo = Annotated[Annotated[Id, Tag("named")] | Annotated[ActivityName, Tag("whole")], Discriminator(_form)]
Spent = Annotated[
    Annotated[NonNegative, Tag("named")] | Annotated[dict[Id, NonNegative], Tag("whole")],
    Discriminator(_form),
]


class Circumstances(Document):
    """What every change may say of itself: when it is known, from when it holds, and what it has cost."""

    at: Time
    """When the change becomes known. Work that is finished by then stays, and nothing new starts before."""
    effective: Time | None = None
    """From when it holds, if not from `at`. A company that gives notice works until then."""
    spent: Spent | None = None
    """Money lost on interrupted or redone work, to charge to the budget: an amount, or one by project."""


class Revision(Circumstances):
    """A change to a selection. Its team is kept as far as the change allows."""

    alternative: Id | None = None
    """The team to start from. Without it, the accepted one, or else the best."""
    withdrawn: list[Id] = Field(default_factory=list, max_length=_MOST_ITEMS)
    """Companies that give up what they have not finished, and take no further work in this selection."""
    reinstated: list[Id] = Field(default_factory=list, max_length=_MOST_ITEMS)
    """Companies that were withdrawn earlier, and may be chosen again."""
    redo: list[Redo] = Field(default_factory=list, max_length=_MOST_ITEMS)
    """Activities that must be done again."""
    add_activities: list[AddedActivity] = Field(default_factory=list, max_length=_MOST_ITEMS)
    demand: list[DemandChange] = Field(default_factory=list, max_length=_MOST_ITEMS)
    update_companies: list[CompanyChange] = Field(default_factory=list, max_length=_MOST_ITEMS)
    """Changes of capacity, costs or ratings. In a stored network they make a new version."""
    objectives: list[Objective] | None = Field(None, min_length=1)
    """Replaces the objectives, and any panel. Give `changes` a weight to trade it against the others."""
    options: Options | None = None
    """The options that are given replace the parent's."""
    patch: list[PatchStep] = Field(default_factory=list, max_length=_MOST_ITEMS)
    """Any other change to the request, such as the remedy of a diagnosis. It is applied first."""
