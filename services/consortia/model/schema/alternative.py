"""A team as the user sees it."""

import datetime

from pydantic import Field

from consortia.model.common.document import Answer
from consortia.model.schema.risk import Contingency, RiskFigures
from consortia.model.schema.rule import RuleValue


class Partner(Answer):
    """A company's part in one activity."""

    company: str
    name: str | None = None
    quantity: float
    """What it holds of its capacity while the activity runs."""
    planned_capacity: float | None = None
    """Where its capacity is a distribution, how much of it can be relied on at the service level."""


class Assignment(Answer):
    """Who does one activity, when, and at what cost. `start` and `finish` are day numbers."""

    project: str
    activity: str
    activity_name: str | None = None
    resource: str
    partners: list[Partner]
    """One company, or the members of a group."""
    start: float
    finish: float
    start_date: datetime.date | None = None
    finish_date: datetime.date | None = None
    cost: float
    """Under uncertainty, the expected cost."""
    probability: float | None = None
    """Under uncertainty, the chance that all its partners deliver their shares, in the hardest branch."""
    package: int | None = None
    """Where `cost` is its part of a package's price, that package's position among the project's."""
    saving: float | None = None
    """In a package, how much less it costs than by itself."""

    @property
    def amounts(self) -> dict[str, float]:
        """Each partner's quantity, by company id."""
        return {partner.company: partner.quantity for partner in self.partners}


class Milestone(Answer):
    """When a milestone is reached: as soon as its links and its `earliest_start` allow."""

    project: str
    activity: str
    activity_name: str | None = None
    day: float
    date: datetime.date | None = None
    follows_finish: bool = False
    """Whether a finish or a lag sets its day, and not a start or a date. It is then shown as a finish is."""


class Breach(Answer):
    """A soft constraint that a partner does not pass, or a soft rule that the team does not keep."""

    constraint: int | None = None
    """Its position among the request's constraints. A constraint's breach has the next four fields too."""
    criterion: str | None = None
    project: str | None = None
    activity: str | None = None
    company: str | None = None
    rule: str | None = None
    """The id of the rule, in a rule's breach."""
    detail: str


class ProjectFigures(Answer):
    """One project's totals under a team."""

    id: str
    cost: float
    start: float
    finish: float
    partner_count: int
    objectives: dict[str, float]
    """The objectives over this project's cells alone."""
    spent: float | None = None
    """In a repair, the money lost on interrupted or redone work. The budget covers it as well as `cost`."""


class Distances(Answer):
    """An objective's weighted mean d⁺ and d⁻ over its cells."""

    ideal: float
    anti_ideal: float


class Change(Answer):
    """How a re-selection differs from its parent in one activity."""

    project: str
    activity: str
    kind: str
    """replaced, added, redone, resized or moved."""
    before: Assignment | None = None
    reason: str


class Alternative(Answer):
    """One team for all the projects, with its schedule, its objective values and its rank."""

    id: str
    rank: int
    closeness: float
    objectives: dict[str, float]
    distances: dict[str, Distances]
    origin: str = "search"
    """search; case or segment if it repeats past successes; current if a repair keeps the team; or hand."""
    cases: list[str] | None = None
    """The past cases that support it."""
    breaches: list[Breach] = Field(default_factory=list)
    rules: list[RuleValue] | None = None
    """Every rule of the request, where it has any."""
    assignments: list[Assignment]
    milestones: list[Milestone] | None = None
    """Where the request has any."""
    projects: list[ProjectFigures]
    changes: list[Change] | None = None
    cost_change: float | None = None
    """In a repair, how much more its assignments cost than those of the team that it repairs."""
    rank_shares: list[float] | None = None
    """Over all possible weights, how often it comes first, second, and so on."""
    distance_to_ideal: dict[str, float] | None = None
    """For each uncertain objective, the root-mean-square distance to its ideal."""
    contingencies: list[Contingency] | None = None
    risk: RiskFigures | None = None

    @property
    def epoch(self) -> datetime.date | None:
        """The date of day 0, as far as its assignments' dates tell it."""
        work = self.assignments[0]
        return work.start_date and work.start_date - datetime.timedelta(days=work.start // 1)

    @property
    def cost(self) -> float:
        """That of all its projects."""
        return sum(project.cost for project in self.projects)

    @property
    def partner_names(self) -> dict[str, str]:
        """By company id."""
        return {p.company: p.name or p.company for work in self.assignments for p in work.partners}


class TeamOutline(Answer):
    """Enough of a team to tell it from others in a list."""

    alternative: str
    partners: list[str]
    """The names of its first five."""
    partner_count: int
    cost: float

    @classmethod
    def of(cls, team: Alternative) -> "TeamOutline":
        """A team in brief."""
        names = list(team.partner_names.values())
        return cls(alternative=team.id, partners=names[:5], partner_count=len(names), cost=team.cost)
