"""A request for a selection: the projects, what is wanted, and how to search."""

from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, Tag

from consortia.model.common.document import (
    Count,
    Document,
    Flag,
    Id,
    NonNegative,
    Number,
    Positive,
    Probability,
    Seed,
    Text,
    Time,
    Value,
)
from consortia.model.schema.distribution import Amount, Distribution, mean_of
from consortia.model.schema.network import Network
from consortia.model.schema.objective import Constraint, Objective
from consortia.model.schema.panel import MOST_MEMBERS, Member
from consortia.model.schema.rule import Package, Rule

Scaling = Literal["candidates", "network"]
LinkType = Literal["FS", "SS", "FF", "SF"]


class Bid(Document):
    """A company's terms for one activity. They take precedence over its offer's and the activity's."""

    company: Id
    cost: NonNegative | None = None
    duration: Amount | None = None
    quantity: NonNegative | None = None
    values: dict[str, Value] = Field(default_factory=dict)


class Split(Document):
    """Lets several companies share an activity. With `min_partners` or `max_share`, they must."""

    min_partners: Count = 1
    max_partners: Count | None = None
    min_share: Probability = 0
    """The least part of the quantity that a partner gets, if it gets any."""
    max_share: Annotated[float, Field(strict=True, gt=0, le=1)] = 1


class Predecessor(Document):
    """An activity of the same project that another waits for, and in which way."""

    activity: Id
    type: LinkType = "FS"
    """Which ends are linked, the predecessor's first: with SS, the other starts no sooner than it starts."""
    lag: Number = 0
    """Days to wait after the predecessor's end, or working days under a calendar. It may be negative."""


def _predecessor_form(given: Any) -> str:
    return "linked" if isinstance(given, dict | Predecessor) else "plain"


AnyPredecessor = Annotated[
    Annotated[Id, Tag("plain")] | Annotated[Predecessor, Tag("linked")], Discriminator(_predecessor_form)
]


class Activity(Document):
    """A piece of a project that needs one resource, from one company or a group, or else a milestone."""

    id: Id
    name: Text | None = None
    resource: Id | None = None
    """Left out only in a milestone, which has a duration of 0, dates and links, but no partner."""
    duration: Amount
    """In days, or in working days under a calendar."""
    quantity: NonNegative = 1
    """How much of the partner's capacity it holds while it runs."""
    after: list[AnyPredecessor] = Field(default_factory=list)
    """The activities of the same project that it waits for. One given by its id alone must finish first."""
    earliest_start: Time | None = None
    latest_start: Time | None = None
    pin: Id | None = None
    """The company that must do it."""
    forbid: list[Id] = Field(default_factory=list)
    companies: list[Id] | None = Field(None, min_length=1)
    """Confines the activity to these companies, such as a cluster."""
    bids: list[Bid] = Field(default_factory=list)
    """Where there are bids, only the bidders are candidates."""
    per_demand: NonNegative = 1
    """Under uncertainty, the quantity for each unit of a stage's demand."""
    redo_probability: Probability = 0
    """The chance, in each stage, that the work has to be done again."""
    weight: Positive = 1
    """How much its partner's ratings count beside those of other activities. Sums stay plain sums."""
    split: Split | None = None
    """Without it, the activity is split only if the request has no team otherwise."""

    @property
    def is_milestone(self) -> bool:
        """Whether it only marks a moment, and needs no partner."""
        return self.resource is None

    @property
    def needed_resource(self) -> str:
        """The resource of an activity that is known to be no milestone."""
        assert self.resource is not None, "a milestone has no resource"
        return self.resource

    @property
    def predecessors(self) -> list[Predecessor]:
        """`after`, with each bare id as a finish-to-start link without a lag."""
        return [Predecessor(activity=link) if isinstance(link, str) else link for link in self.after]


class Link(Document):
    """How much an edge criterion matters from one activity's partner to another's."""

    source: Id = Field(alias="from")
    target: Id = Field(alias="to")
    weights: dict[str, NonNegative]


class Branch(Document):
    """One way a stage may turn out, such as high demand."""

    name: Text | None = None
    probability: Probability
    demand: Distribution
    nodes: Count | None = None
    """How many nodes of the tree stand for it. Without it, as many as the clustering suggests."""


class Arrivals(Document):
    """Unplanned work."""

    rate: Annotated[float, Field(strict=True, ge=0, le=100)]
    """The mean number of new activities in the stage."""
    activities: list[Activity] = Field(min_length=1)
    """Templates, each as likely as the others."""


class Stage(Document):
    """One period of a project under uncertainty. Its branches' probabilities sum to 1."""

    branches: list[Branch] = Field(min_length=1, max_length=20)
    arrivals: Arrivals | None = None


class Uncertainty(Document):
    """A project's uncertain demand and unplanned work, stage by stage."""

    stages: list[Stage] = Field(min_length=1)
    service_level: Annotated[float, Field(strict=True, gt=0, le=1)] = 0.8
    """The least probability with which each partner or group must deliver, and the project keep its dates."""
    samples: Count = 100
    """Drawn for each branch."""


class Project(Document):
    """Activities with their precedence, to be done between `release` and `deadline` within `budget`."""

    id: Id
    name: Text | None = None
    release: Time = 0
    deadline: Time | None = None
    budget: NonNegative | None = None
    activities: list[Activity] = Field(min_length=1)
    links: list[Link] = Field(default_factory=list)
    packages: list[Package] = Field(default_factory=list, max_length=1000)
    uncertainty: Uncertainty | None = None

    @property
    def work(self) -> list[Activity]:
        """The activities that need a partner: all but the milestones."""
        return [activity for activity in self.activities if not activity.is_milestone]

    @property
    def all_work(self) -> list[Activity]:
        """The activities that need a partner, then the templates of the work that may arrive."""
        stages = self.uncertainty.stages if self.uncertainty else []
        return [
            *self.work,
            *(t for stage in stages if stage.arrivals for t in stage.arrivals.activities),
        ]

    def expected_quantity(self, activity: Activity) -> float:
        """What one of its activities needs. Under uncertainty, the mean over all stages together."""
        if self.uncertainty is None:
            return activity.quantity
        branches = (branch for stage in self.uncertainty.stages for branch in stage.branches)
        return activity.per_demand * sum(branch.probability * mean_of(branch.demand) for branch in branches)


class Options(Document):
    """How to search, and for how long."""

    method: Literal["auto", "tabu"] = "auto"
    seed: Seed = 0
    time_limit: Positive = 10
    """Seconds of search."""
    max_alternatives: Count = 100
    groups: Flag = True
    """Whether several companies may share an activity without `split`, where there is no team otherwise."""
    scaling: Scaling = "candidates"
    """Whether the eligible candidates set the objectives' scales, or the whole network does."""
    use_cases: Flag = True
    """Whether the stored network's past cases seed the search."""


class Request(Document):
    """Projects to staff from one network. Give either `network_id` or `network`."""

    name: Text | None = None
    """The selection's, such as "Cheapest" or "With our rules"."""
    network_id: Id | None = None
    network: Network | None = None
    projects: list[Project] = Field(min_length=1)
    objectives: list[Objective] = Field(min_length=1)
    panel: list[Member] = Field(default_factory=list, max_length=MOST_MEMBERS)
    """Several decision makers. The mean of their weights replaces those of the objectives."""
    constraints: list[Constraint] = Field(default_factory=list, max_length=1000)
    rules: list[Rule] = Field(default_factory=list, max_length=200)
    """Bounds on the whole team, such as a cap on any partner's share."""
    companies: list[Id] | None = Field(None, min_length=1)
    """Confines every activity to these companies."""
    exclude_pairs: list[tuple[Id, Id]] = Field(default_factory=list)
    """Companies that must not appear in the same team."""
    options: Options = Field(default_factory=Options)

    @property
    def terms_per_candidate(self) -> int:
        """What memory grows with. A rule takes about as much as three objectives."""
        return len(self.objectives) + 3 * len(self.rules)
