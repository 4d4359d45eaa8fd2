"""A network: its criteria, its companies with their offers, and the relations between them."""

import datetime
from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, Tag

from consortia.model.common.document import (
    LARGEST,
    Date,
    Document,
    Flag,
    Id,
    NonNegative,
    Number,
    Probability,
    Text,
    Time,
    Value,
)
from consortia.model.common.stored import with_members
from consortia.model.schema.distribution import Amount


class Term(Document):
    """A word with a fuzzy set of its own."""

    label: Id
    triangle: tuple[Probability, Probability, Probability]
    """Left foot, peak and right foot, on a scale from 0 to 1."""


def _term_form(term: Any) -> str:
    return "shaped" if isinstance(term, dict | Term) else "plain"


AnyTerm = Annotated[Annotated[Id, Tag("plain")] | Annotated[Term, Tag("shaped")], Discriminator(_term_form)]


class Criterion(Document):
    """Something that companies, or ordered pairs of companies, are rated on."""

    id: Id
    name: Text | None = None
    type: Literal["number", "interval", "percentage", "binary", "linguistic", "category"]
    goal: Literal["max", "min"] | None = None
    """Required, except in a category: unordered text, such as a country, which cannot be an objective."""
    on: Literal["node", "edge"] = "node"
    terms: list[AnyTerm] | None = Field(None, min_length=2, max_length=101)
    """The words of a linguistic criterion, from low to high."""
    range: tuple[Number, Number] | None = None
    """Fixed bounds. Without them, the least and the greatest value among the eligible candidates."""
    scale: Literal["linear", "ratio"] = "linear"
    """A `ratio` scores a number or interval without a `range` against the best, so half as good is 0.5."""
    unit: Text | None = None
    default: Value = None
    """Stands in for a missing value."""
    itself: Value = Field(None, alias="self")
    """The value of a company paired with itself. Without it, the best end of the bounds."""
    pairs: Literal["all", "precedence"] | None = None
    """Which activities an edge criterion links, in a project without `links` for it."""
    aggregate: Literal["sum", "mean"] | None = None
    """Numbers and intervals are summed, and the other types averaged, unless this says otherwise."""
    informative: Flag = False
    """Whether it is only shown, and so is not among the default objectives."""

    @property
    def labels(self) -> list[str]:
        return [term if isinstance(term, str) else term.label for term in self.terms or ()]

    @property
    def is_category(self) -> bool:
        return self.type == "category"

    @property
    def is_default_objective(self) -> bool:
        """Whether it counts where the user names no objectives."""
        return not (self.informative or self.is_category)

    @property
    def is_summed(self) -> bool:
        return self.aggregate == "sum" if self.aggregate else self.type in ("number", "interval")


class Period(Document):
    """A span [from, to) in which an offer can be used."""

    start: Time = Field(alias="from")
    end: Time = Field(alias="to")
    capacity: NonNegative | None = None
    """Without it, the offer's capacity."""


class Discount(Document):
    above: NonNegative
    """The tier applies to quantities greater than this."""
    factor: NonNegative
    """Multiplies the unit cost of the whole quantity."""


class Offer(Document):
    """A resource that a company can supply."""

    resource: Id
    capacity: Amount = Field(default_factory=lambda: LARGEST)
    """How much can be held at any one moment. Without it, there is no limit."""
    available: list[Period] | None = None
    """Where given, the capacity is zero outside these periods."""
    fixed_cost: NonNegative = 0
    unit_cost: NonNegative = 0
    discounts: list[Discount] = Field(default_factory=list)
    values: dict[str, Value] = Field(default_factory=dict)
    """Ratings for this resource, which take precedence over the company's."""


class Company(Document):
    id: Id
    name: Text | None = None
    values: dict[str, Value] = Field(default_factory=dict)
    offers: list[Offer]


class Edge(Document):
    """Ratings from one company to another. They hold in both directions unless the other is given too."""

    source: Id = Field(alias="from")
    target: Id = Field(alias="to")
    values: dict[str, Value]


class Calendar(Document):
    """The days on which work is done. Under it, durations and lags count working days."""

    working_days: list[Annotated[int, Field(strict=True, ge=1, le=7)]] = Field(
        default_factory=lambda: [1, 2, 3, 4, 5], min_length=1, max_length=7
    )
    """The days of the week, from 1 for Monday to 7 for Sunday. Without it, Monday to Friday."""
    holidays: list[Date] = Field(default_factory=list, max_length=10_000)


class Network(Document):
    """The companies from which partners are selected."""

    name: Text | None = None
    epoch: Date | None = None
    """The date of day 0. With it, times may be given as dates."""
    calendar: Calendar | None = None
    """Needs an `epoch`. Without it, every day is a working day."""
    currency: Id | None = None
    """What every cost and budget is in, such as EUR."""
    criteria: list[Criterion]
    dimensions: dict[Id, list[Id]] = Field(default_factory=dict)
    """Named groups of criteria."""
    companies: list[Company]
    edges: list[Edge] = Field(default_factory=list)

    def day(self, time: float | datetime.date) -> float:
        """A time as a day number."""
        return day_of(time, self.epoch)

    def date(self, day: float) -> datetime.date | None:
        """The date on which a day number falls, where the network has an epoch and the calendar reaches."""
        return date_of(day, self.epoch)


def heading_of(stored: bytes) -> Network:
    """A network's name, epoch, calendar and currency, from its JSON, without parsing the rest."""
    return Network.model_validate_json(
        with_members(stored, dict.fromkeys(("criteria", "companies", "edges"), b"[]"))
    )


def day_of(time: float | datetime.date, epoch: datetime.date | None) -> float:
    """See `Network.day`."""
    if not isinstance(time, datetime.date):
        return time
    if epoch is None:
        raise ValueError("a date needs the network to have an epoch; give one, or use a day number")
    return float((time - epoch).days)


def date_of(day: float, epoch: datetime.date | None) -> datetime.date | None:
    """See `Network.date`."""
    try:
        return epoch and epoch + datetime.timedelta(days=day // 1)
    except OverflowError:
        return None
