"""Why the recommended alternative won, and the best substitute for each of its partners."""

from typing import Literal

from pydantic import Field

from consortia.model.common.document import Answer
from consortia.model.schema.alternative import Partner
from consortia.model.schema.request import LinkType


class Contribution(Answer):
    """One objective's part in the winner's closeness."""

    criterion: str
    name: str
    weight: float
    value: float
    text: str
    """The value in the criterion's own unit or words."""
    contribution: float
    """These add up to the closeness."""
    shortfall: float
    """These add up to what the closeness lacks of 1."""


class Difference(Answer):
    """The winner against the runner-up on one objective."""

    criterion: str
    name: str
    winner: float
    runner_up: float
    favours: Literal["winner", "runner_up", "neither"]
    """Whose value is better."""
    effect: float
    """These add up to the margin."""
    detail: str


class Swap(Answer):
    """An activity that the winner and the runner-up give to different partners."""

    project: str
    activity: str
    winner: list[Partner]
    runner_up: list[Partner]
    detail: str


class Comparison(Answer):
    """The winner against the runner-up: where its margin comes from, and which partners differ."""

    alternative: str
    """The runner-up."""
    margin: float
    """The winner's closeness less the runner-up's."""
    summary: str
    differences: list[Difference]
    """The greatest effect in the winner's favour first."""
    swaps: list[Swap] = Field(default_factory=list)


class Substitute(Answer):
    """The best other partner for one activity, with the rest of the team unchanged and every rule kept."""

    project: str
    activity: str
    partners: list[Partner]
    """Empty where none was found; the figures are then absent."""
    closeness: float | None = None
    closeness_change: float | None = None
    cost_change: float | None = None
    finish_change: float | None = None
    """Days by which the activity's project ends later."""
    breach_change: int | None = None
    """How many more soft constraints are breached."""
    objective_changes: dict[str, float] | None = None
    detail: str


class Beaten(Answer):
    """The candidates that are in no alternative, because another is at least as good on every objective."""

    count: int
    companies: list[str]
    """The ids of the first hundred."""
    detail: str


class Equal(Answer):
    """Another team that has the recommended team's objectives and closeness, and so is not listed."""

    companies: list[str]
    """Its partners in the activities where the two differ."""
    detail: str


class Worth(Answer):
    """What one objective's weight means in money."""

    criterion: str
    step: float
    """An improvement of the objective's value: one unit, one term or a power of ten."""
    cost: float | None = None
    """How much more the team could cost for that step, at equal closeness. Absent if no cost outweighs it."""
    detail: str


WaitKind = Literal[
    "link", "partner", "booking", "availability", "release", "earliest_start", "change", "day_off"
]


class Wait(Answer):
    """One thing that keeps an activity from starting sooner."""

    kind: WaitKind
    """`partner` is the partner's other work in this team, and `change` the day of a repair."""
    until: float
    """The day on which it no longer holds the activity back."""
    project: str | None = None
    activity: str | None = None
    """The predecessor, the partner's other work, or the booked work."""
    company: str | None = None
    selection_id: str | None = None
    """The accepted selection that has the booking."""
    type: LinkType | None = None
    lag: float | None = None
    detail: str
    """Words that can follow "It waits for"."""


class ProjectActivity(Answer):
    project: str
    activity: str


class Timing(ProjectActivity):
    """How far an activity or a milestone can slip, and why it does not start sooner."""

    slack: float | None = None
    """The working days that it can slip before a project ends later, or a rule is broken.

    Absent where it is finished or under way.
    """
    critical: bool
    """Whether a project's end waits for it."""
    ready: float | None = None
    """Where it starts later than its links and dates allow: the day that they allow."""
    waits_for: list[Wait]
    """The decisive one first. Empty where it has begun, or only uncertainty holds it back."""


class CriticalPath(Answer):
    """The chain of activities, each waiting for the one before, that sets a project's end."""

    project: str
    finish: float
    activities: list[ProjectActivity]
    """In the order in which they hand on. A partner's work in another project may be among them."""
    finish_without_bookings: float | None = None
    """Where bookings delay the path: a day on which the same team could finish if there were none."""
    detail: str


class ScheduleReasons(Answer):
    """Why the recommended team's schedule ends when it does."""

    critical_paths: list[CriticalPath]
    """One for each project, the last to end first."""
    activities: list[Timing]
    """In the request's order, with the milestones."""

    @property
    def is_obvious(self) -> bool:
        """Whether all the work starts at once and ends together, as in a plain choice of suppliers."""
        waits = (wait for timing in self.activities for wait in timing.waits_for)
        return all(timing.critical for timing in self.activities) and all(w.kind == "release" for w in waits)


class Explanation(Answer):
    """Why the first alternative ranks first, and what replacing each of its partners would cost."""

    summary: str
    contributions: list[Contribution]
    """The greatest first."""
    runner_up: Comparison | None = None
    substitutes: list[Substitute] = Field(default_factory=list)
    """One for each activity of the selection's recommendation. A ranking on its own has none."""
    beaten: Beaten | None = None
    equal: Equal | None = None
    worth: list[Worth] | None = None
    """In a selection that gives `total_cost` a weight, one for each other objective that can decide."""
    schedule: ScheduleReasons | None = None
    """In a selection."""
