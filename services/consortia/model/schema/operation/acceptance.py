"""A selection in operation: accepting an alternative, the capacity that it books, and its outcome."""

import datetime
from typing import Annotated, Literal

from pydantic import Field

from consortia.model.common.document import Answer, Document, Flag, Id, Positive, Text
from consortia.model.schema.cases import Indicators
from consortia.model.schema.operation.audit import Actor


class AutoAccept(Document):
    """When to accept an event's repair without asking."""

    max_changes: Annotated[int, Field(strict=True, ge=0, lt=2**31)]
    """The most activities whose partner a repair may replace, and still be accepted automatically."""


class Appointment(Document):
    """A company for an activity. Several for one activity share it."""

    project: Id | None = None
    """Needed only where several projects have an activity with this id."""
    activity: Id
    company: Id
    quantity: Positive = 1
    """In a group, the members share the work in proportion to this."""


Appointments = Annotated[list[Appointment], Field(max_length=10_000)]


class Choice(Document):
    """Which alternative to accept, and how to treat its later repairs."""

    alternative: Id | None = None
    """Its id. Without it, the best."""
    partners: Appointments = Field(default_factory=list)
    """Other partners for some of its activities. The team must still keep every rule."""
    reason: Text | None = None
    """Why this team was chosen, for the report."""
    auto_accept: AutoAccept | None = None
    """Accept the repairs that events start. Left out, a repair keeps its parent's setting; null ends it."""


class OutcomeReport(Document):
    """How an accepted selection's projects went. It is retained with the team, as a case."""

    successful: Flag
    indicators: Indicators = Field(default_factory=dict)
    """Figures of performance under names of your own, such as margin or days_late."""


class Acceptance(Answer):
    """Which alternative of a selection was accepted, and what has become of it."""

    status: Literal["accepted", "replaced", "released", "completed"]
    """Only while it is `accepted` does it hold capacity and get repaired."""
    alternative: str
    accepted_at: datetime.datetime
    accepted_by: Actor | None = None
    reason: str | None = None
    automatic: bool = False
    """Whether it was accepted under `auto_accept`."""
    auto_accept: AutoAccept | None = None
    successful: bool | None = None
    """The reported outcome."""
    indicators: dict[str, float] | None = None
    cases: list[str] | None = None
    """The cases that the outcome was retained as."""


class Booking(Answer):
    """Capacity that an accepted selection holds over [start, finish)."""

    id: str
    selection_id: str
    project: str
    project_name: str | None = None
    activity: str
    company: str
    resource: str
    quantity: float
    start: float
    finish: float
    start_date: datetime.date | None = None
    finish_date: datetime.date | None = None


class EventName(Answer):
    """The CloudEvent attributes that identify an event."""

    source: str
    id: str
    type: str
