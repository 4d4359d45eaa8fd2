"""Teams made by hand, and teams side by side."""

from pydantic import Field

from consortia.model.common.document import Answer, Document, Id
from consortia.model.schema.alternative import Alternative
from consortia.model.schema.difference import DataChange
from consortia.model.schema.operation.acceptance import Appointments
from consortia.model.schema.selection import ObjectiveInfo

OWN_TEAM = "own"
"""The id of a team that was made by hand. Once accepted, it gets a number too."""


class WhatIf(Document):
    """A team of a selection, with other partners for some activities."""

    alternative: Id | None = None
    """The team to start from. Without it, the accepted one, or else the best."""
    partners: Appointments = Field(default_factory=list)


class Violation(Answer):
    """Something that the request demands, and that a team does not keep."""

    rule: str
    """Its kind, as in a diagnosis."""
    pointer: str | None = None
    """Its place in the request."""
    project: str | None = None
    activity: str | None = None
    company: str | None = None
    detail: str


class CurrentAlternative(Alternative):
    """An alternative, with what has changed in its partners' data since the selection ran."""

    data_changes: list[DataChange] | None = None


class Evaluation(CurrentAlternative):
    """Any team on a selection's scales. Its `rank` is where it would stand among the alternatives."""

    feasible: bool
    """Whether `broken` is empty, so that it can be accepted. Soft rules are among the `breaches` instead."""
    broken: list[Violation]


class SelectionList(Document):
    """Selections for the same activities."""

    selections: list[Id] = Field(min_length=2, max_length=8)


class ComparedTeam(Evaluation):
    """A selection's chosen team under the first selection's request. It keeps its own `id`."""

    selection_id: str
    name: str | None = None
    accepted: bool


class SideBySide(Answer):
    """The chosen teams of several selections, on the first one's scales."""

    objectives: list[ObjectiveInfo]
    weights: dict[str, float]
    currency: str | None = None
    teams: list[ComparedTeam]
    warnings: list[str]
