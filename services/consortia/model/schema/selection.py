"""A selection: a request's way from the queue to its result."""

import datetime
from typing import Literal, Self

from pydantic import model_validator

from consortia.model.common.builtin_objectives import CHANGES
from consortia.model.common.document import Answer, Document, Text
from consortia.model.schema.alternative import Alternative, TeamOutline
from consortia.model.schema.diagnosis import Diagnosis
from consortia.model.schema.difference import DataChange, Withdrawal
from consortia.model.schema.explanation import Explanation
from consortia.model.schema.guess import Doubt
from consortia.model.schema.network import Calendar, Network
from consortia.model.schema.operation.acceptance import Acceptance, EventName
from consortia.model.schema.panel import Compromise, MemberChoice
from consortia.model.schema.ranking import Agreement, Stability
from consortia.model.schema.request import Request, Scaling
from consortia.model.schema.risk import MeanValuePlan
from consortia.model.schema.rule import RuleInfo
from consortia.model.schema.tree import ScenarioTree

Status = Literal["queued", "running", "succeeded", "infeasible", "failed", "cancelled"]

SHOWN_ALTERNATIVES = 10


class Progress(Answer):
    phase: str
    elapsed: float
    """Seconds since the work began."""
    found: int = 0
    """Non-dominated teams so far."""
    best_closeness: float | None = None


class ObjectiveInfo(Answer):
    """What a reader needs to make sense of an objective's numbers."""

    criterion: str
    name: str
    type: str
    goal: Literal["max", "min"]
    aggregate: Literal["sum", "mean"]
    unit: str | None = None
    terms: list[str] | None = None


class Bound(Answer):
    """How far the best value found for an objective may be from the best possible."""

    criterion: str
    """`total_cost` or `makespan`."""
    best: float
    """The least value among the alternatives."""
    bound: float
    """No team that breaks as few soft constraints has a lower value."""
    gap: float
    """(best − bound) / best. It is 0 where `best` is proven."""


class Result(Answer):
    count: int
    complete: bool
    """True only where the alternatives are proven to be the whole front."""
    stopped_by: str
    """proof, effort, time_limit or cancel."""
    found: int
    """The non-dominated teams found, before `max_alternatives` thinned them."""
    closeness_bound: float | None = None
    """Where known, a closeness that no member of the whole front exceeds."""
    bounds: list[Bound] | None = None
    """For the cost and the makespan, where they are objectives and the search has a bound."""
    alternatives: list[Alternative]
    """The first ten."""
    objectives: list[ObjectiveInfo]
    weights: dict[str, float]
    scaling: Scaling = "network"
    """The request's `options.scaling`. Release 0.1 stored none, and knew only `network`."""
    fewest_changes_first: bool = False
    """True in a re-selection that ranks by the fewest `changes`, and by closeness only among equals."""
    stability: list[Stability]
    agreement: Agreement | None = None
    explanation: Explanation | None = None
    rules: list[RuleInfo] | None = None
    """The request's rules in words, each with its price if it binds."""
    panel: list[MemberChoice] | None = None
    compromise: Compromise | None = None
    withdrawals: list[Withdrawal] | None = None
    """Of companies in any alternative. The winner's are among the warnings too."""
    scenario_trees: dict[str, ScenarioTree] | None = None
    """For each project with uncertainty, the tree that its expected costs come from."""
    mean_value_plan: MeanValuePlan | None = None
    currency: str | None = None
    """That of every cost, where the network names one."""
    calendar: Calendar | None = None
    """The network's, where it has one."""
    doubts: list[Doubt] | None = None
    """The unsure guesses whose reversal changes the winner. Each is among the warnings too."""
    seed: int = 0
    warnings: list[str]
    timings: dict[str, float]
    """Seconds in each phase."""

    @model_validator(mode="after")
    def _fill_fewest_changes_first(self) -> Self:
        """Release 0.1 stored no such field. There, only an objective that ranked first has no stability."""
        if "fewest_changes_first" not in self.model_fields_set and CHANGES in self.weights:
            self.fewest_changes_first = all(interval.criterion != CHANGES for interval in self.stability)
        return self


class Naming(Document):
    """A new name for a selection."""

    name: Text
    """An empty one removes it."""


class Heading(Answer):
    """What a list shows of a selection. One from an earlier release has at most a name."""

    name: str | None = None
    projects: list[str] | None = None
    """The names of its first ten."""
    currency: str | None = None

    @staticmethod
    def of(request: Request, network: Network) -> "Heading":
        """That of a new selection."""
        projects = [project.name or project.id for project in request.projects[:10]]
        return Heading(name=request.name or None, projects=projects, currency=network.currency)


class Selection(Heading):
    id: str
    status: Status
    team: TeamOutline | None = None
    """The team that was last accepted, or else the best."""
    parent: str | None = None
    at: float | None = None
    """In a re-selection, the day on which the change is known."""
    network_id: str | None = None
    network_version: int | None = None
    created_at: datetime.datetime
    finished_at: datetime.datetime | None = None
    progress: Progress | None = None
    result: Result | None = None
    diagnosis: Diagnosis | None = None
    error: str | None = None
    acceptance: Acceptance | None = None
    event: EventName | None = None
    """The event that started this repair."""
    stale: bool | None = None
    """True once a later change has put it out of date, so that it can no longer be accepted."""
    superseded_by: str | None = None
    """The selection that overtook it."""
    data_changes: list[DataChange] | None = None
    """What the network now says otherwise of the partners in the first ten teams and in the accepted one.

    Lists and the progress stream leave it out.
    """
