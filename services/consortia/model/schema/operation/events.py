"""The CloudEvents that start repairs, and the revision that each one stands for."""

from typing import Annotated, Any, ClassVar, Literal, get_args

from pydantic import ConfigDict, Field

from consortia.model.common.document import Answer, Document, Id
from consortia.model.common.faults import Fault, InvalidInput
from consortia.model.schema.operation.revision import (
    ActivityName,
    Circumstances,
    CompanyChange,
    DemandChange,
    Revision,
)
from consortia.model.schema.request import Activity

EventType = Literal[
    "consortia.company.withdrawn",
    "consortia.company.updated",
    "consortia.activity.added",
    "consortia.activity.failed",
    "consortia.demand.changed",
]
_Attribute = Annotated[str, Field(min_length=1, max_length=1000)]


class CompanyWithdrawn(Circumstances):
    """A company leaves the network, and gives up the work that it has not finished by then."""

    network_id: Id
    company: Id


class CompanyUpdated(Circumstances, CompanyChange):
    """A company's ratings or offers change. With only its id, it reports a change already made."""

    network_id: Id


class SelectionEvent(Circumstances):
    """The base of the events that are about one accepted selection and leave the network alone."""

    selection_id: Id
    """The accepted selection, or any that it descends from."""

    places: ClassVar[dict[str, str]]
    """Where each part of the revision stands in the event's data."""

    def revision(self) -> Revision:
        """The event as the revision that a user could have sent to `reselect`."""
        return Revision.model_validate(
            {"at": self.at, "effective": self.effective, "spent": self.spent} | self._entry()
        )

    def _entry(self) -> dict[str, Any]:
        raise NotImplementedError

    def with_event_pointers(self, error: InvalidInput) -> InvalidInput:
        """The revision's faults, with pointers into the event's data."""
        faults = []
        for at, detail in error.faults:
            part = next((part for part in self.places if f"{at}/".startswith(f"{part}/")), None)
            faults.append(Fault(self.places[part] + at.removeprefix(part) if part else at, detail))
        return InvalidInput(faults)


class ActivityAdded(SelectionEvent):
    """A project of an accepted selection gets a new activity."""

    project: Id | None = None
    """Needed only where there are several projects."""
    activity: Activity
    before: list[Id] = Field(default_factory=list)
    """The activities that must now wait for it."""

    places: ClassVar = {
        "/add_activities/0/project": "/project",
        "/add_activities/0/before": "/before",
        "/add_activities/0": "/activity",
    }

    def _entry(self) -> dict[str, Any]:
        return {
            "add_activities": [self.activity.to_data() | {"project": self.project, "before": self.before}]
        }


class ActivityFailed(SelectionEvent, ActivityName):
    """The activity must be done again."""

    places: ClassVar = {"/redo/0": ""}

    def _entry(self) -> dict[str, Any]:
        return {"redo": [self]}


class DemandChanged(SelectionEvent, DemandChange):
    """The demand changes. Give one of `quantity`, `factor` and `uncertainty`."""

    places: ClassVar = {"/demand/0": ""}

    def _entry(self) -> dict[str, Any]:
        return {"demand": [self]}


EventData = CompanyWithdrawn | CompanyUpdated | ActivityAdded | ActivityFailed | DemandChanged

DATA_TYPES: dict[str, type[EventData]] = dict(zip(get_args(EventType), get_args(EventData), strict=True))


class Envelope(Document):
    """The attributes of a CloudEvent. Those that are not listed are allowed, and not read."""

    model_config = ConfigDict(extra="ignore")

    specversion: Literal["1.0"]
    id: _Attribute
    source: _Attribute
    """An event counts once for each source and id."""
    type: EventType
    data: Any = None


class Event(Envelope):
    """A CloudEvent in structured mode. Its `type` decides what its `data` must be."""

    data: EventData


class StartedRepairs(Answer):
    """The answer to an event: the ids of the re-selections that it started."""

    selections: list[str]
    """One repair for each accepted selection that the event affects."""
