"""What a selection must respect besides its request: capacity already booked, and work under way."""

import math
from typing import NamedTuple

from pydantic import Field

from consortia.model.common.document import Answer
from consortia.model.schema.alternative import Assignment, Breach, Milestone
from consortia.model.schema.rule import Package

_ROUNDING = 1e-9


class Owner(NamedTuple):
    """The work of an accepted selection for which capacity is booked."""

    selection_id: str
    project: str
    activity: str
    project_name: str = ""


class Held(NamedTuple):
    """Capacity that an accepted selection holds over [start, finish)."""

    company: str
    resource: str
    quantity: float
    start: float
    finish: float
    owner: Owner | None = None
    """Given where the booking is another selection's."""


class WithdrawnElsewhere(NamedTuple):
    """A company that has lately left the accepted team of another selection in the network."""

    company: str
    selection_id: str
    project_name: str
    reported_on: str  # an ISO date


class Absence(Answer):
    """A span in which a company does no work: from the end of its notice, or until its return."""

    company: str
    start: float
    end: float | None = None
    from_network: bool = False
    """Whether the company leaves the whole network. Then the absence ends when the network has it again."""

    @property
    def until(self) -> float:
        """The end, which is infinite where none is known."""
        return math.inf if self.end is None else self.end


class Quote(Answer):
    """A price as its company gave it, for a quantity that has changed since."""

    project: str
    activity: str
    company: str
    cost: float
    quantity: float

    def is_for(self, project: str, activity: str, package: Package) -> bool:
        """Whether it is the quote of this package, for one of its activities. A new price ends that."""
        own = self.project, self.activity, self.company, self.cost
        return own == (project, activity, package.company, package.cost)


class Baseline(Answer):
    """The team that a re-selection starts from, with what has happened to it."""

    at: float
    """The day on which the change is known. Nothing new starts before it."""
    assignments: list[Assignment]
    milestones: list[Milestone] = Field(default_factory=list)
    withdrawn: list[str] = Field(default_factory=list)
    """Companies that take no further work, and give up what they have not finished."""
    departed: list[str] = Field(default_factory=list)
    """Those of the withdrawn that left the whole network. They are back as soon as it has them again."""
    redo: list[tuple[str, str]] = Field(default_factory=list)
    """(project, activity) of work that must be done again, however far it has come."""
    stalled: list[tuple[str, str]] = Field(default_factory=list)
    """Work that an earlier change stopped, so that its dates say nothing about how far it has come."""
    absences: list[Absence] = Field(default_factory=list)
    breaches: list[Breach] = Field(default_factory=list)
    """The soft constraints that the team was chosen in spite of."""
    quotes: list[Quote] = Field(default_factory=list)
    """The bids whose price is now only an estimate."""
    package_quotes: list[Quote] = Field(default_factory=list)
    """Likewise the packages, each with its whole price beside an activity's former quantity."""
    spent: dict[str, float] = Field(default_factory=dict)
    """By project, the money reported lost in all changes so far. It counts against the budget."""
    abandoned: dict[str, float] = Field(default_factory=dict)
    """By project, the price of interrupted and redone work for which no loss has been reported."""
    warnings: list[str] = Field(default_factory=list)
    """Where the changes could not be taken quite as they were given."""

    def stays(self, assignment: Assignment) -> bool:
        """Whether work is finished, or is running with partners that remain."""
        name = (assignment.project, assignment.activity)
        if assignment.start >= self.at or name in self.redo or name in self.stalled:
            return False
        return assignment.finish <= self.at or not self.loses_partner(assignment)

    def begun(self) -> dict[tuple[str, str], tuple[float, float]]:
        """By project and activity, the start and finish of what stays: work, and past milestones."""
        passed = {(m.project, m.activity): (m.day, m.day) for m in self.milestones if m.day < self.at}
        staying = {(w.project, w.activity): (w.start, w.finish) for w in self.assignments if self.stays(w)}
        return {name: days for name, days in passed.items() if name not in self.stalled} | staying

    def loses_partner(self, work: Assignment) -> bool:
        """Whether one of its partners has withdrawn, or is absent at some time over its dates."""
        away = (
            a.company for a in self.absences if a.start < work.finish - _ROUNDING and work.start < a.until
        )
        return not {*self.withdrawn, *away}.isdisjoint(partner.company for partner in work.partners)

    def last_days(self) -> dict[str, float]:
        """For each company that has given notice, the day by which its work must be finished."""
        latest_first = sorted(self.absences, key=lambda absence: -absence.start)
        return {absence.company: absence.start for absence in latest_first if absence.end is None}


def spent_on(project: str, baseline: Baseline | None) -> float:
    """The part of a project's budget that is gone, on work that was interrupted or redone."""
    return baseline.spent.get(project, 0.0) if baseline else 0.0
