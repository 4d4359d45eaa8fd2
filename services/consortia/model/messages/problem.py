"""The compiled problem: a request as numbers, and the front that a search answers with.

An *option* is one way to do one activity: a company, or a group of companies. A *team* picks
one option for each activity, as indices into `OptionTable`. Every objective is minimised here.

Every time, duration and lag is in working time (see `working_time`). Only the makespan objective, `origin`
and `least_makespan` are in calendar days.

Shapes are named by A activities, L links, P projects, O options, G members of options, F offers,
C companies, M objectives and K teams. Ragged tables are described in `arrays`.
"""

from typing import NamedTuple

import numpy as np

from consortia.model.common.arrays import Bools, Floats, Ints, owners
from consortia.model.common.builtin_objectives import ObjectiveKind
from consortia.model.common.precedence import TO_FINISH, Time, end_after
from consortia.model.common.working_time import WorkingTime, makespan_at
from consortia.model.messages.rules import Rules

VALUE, TO_IDEAL, TO_WORST = range(3)
"""The last axis of a *measure*: a part of an objective's value, of its d⁺ and of its d⁻."""

TOLERANCE = 1e-9
"""Slack on every comparison of times, quantities, costs and bounds, against rounding."""

FREE = -1
"""In a seed, an activity whose option is left to the search."""

_NONE, _NO_DAYS = np.zeros(0, np.int64), np.zeros(0)


class Activities(NamedTuple):
    """In an order that puts every activity after its predecessors. It is a `PrecedenceTable`."""

    project: Ints  # [A]
    earliest_start: Floats  # [A] with the project's release folded in
    latest_start: Floats  # [A] may be infinite
    deadline: Floats  # [A] may be infinite
    first_before: Ints  # [A + 1] into `before`
    before: Ints  # [L] the predecessors
    first_option: Ints  # [A + 1] into OptionTable
    link_kind: Ints = _NONE  # [L] or, with `lag`, empty if all are FS without a lag
    lag: Floats = _NO_DAYS  # [L]
    earliest_finish: Floats = _NO_DAYS  # [A] may be -inf; or empty
    start_tail: Floats = _NO_DAYS  # [A] from the start to the last milestone after it; or both tails empty
    finish_tail: Floats = _NO_DAYS  # [A] likewise from the finish; no tail is negative

    def filled(self) -> "Activities":
        """The same, with the arrays that may be empty written out."""
        links, count = len(self.before), len(self.project)
        usual = {
            "link_kind": np.zeros(links, np.int64),
            "lag": np.zeros(links),
            "earliest_finish": np.full(count, -np.inf),
            "start_tail": np.zeros(count),
            "finish_tail": np.zeros(count),
        }
        return self._replace(**{name: usual[name] for name in usual if not len(getattr(self, name))})

    def finish_may_wait(self) -> Bools:
        """A mask [A] of those whose finish is held back, so that shorter work may have to start later."""
        activities = self.filled()
        found: Bools = np.isfinite(activities.earliest_finish)
        found[owners(activities.first_before)[activities.link_kind & TO_FINISH > 0]] = True
        return found

    def end(self, starts: Floats, finishes: Floats) -> Floats:
        """The ends [...] of schedules [..., A]: the last finish, or a milestone after that."""
        return np.asarray(end_after(self, slice(None), starts, finishes, np.maximum).max(axis=-1))

    def ending_by(self, end: float) -> "Activities":
        """With the latest starts and deadlines of a schedule that must end by then."""
        if not len(self.finish_tail):
            return self._replace(deadline=np.minimum(self.deadline, end))
        return self._replace(
            latest_start=np.minimum(self.latest_start, end - self.start_tail),
            deadline=np.minimum(self.deadline, end - self.finish_tail),
        )


class OptionTable(NamedTuple):
    """The options of all activities, one activity after another. It mirrors the message `Options`."""

    cost: Floats  # [O]
    duration: Floats  # [O]
    breaches: Ints  # [O] soft constraints broken; only the fewest in all are acceptable
    measures: Floats  # [O, M, 3] filled for NODE, only VALUE for TOTAL, else zero
    first_member: Ints  # [O + 1] into Members


class Members(NamedTuple):
    """The companies of each option: one, unless it is a group."""

    company: Ints  # [G]
    offer: Ints  # [G]
    share: Floats  # [G] sums to 1 within an option
    load: Floats  # [G] held of the offer over [start, finish); a load of 0 always fits


class Capacities(NamedTuple):
    """Each offer's free capacity as a step function. The first step starts at -inf; the last never ends."""

    first_step: Ints  # [F + 1]
    start: Floats
    level: Floats


class Objectives(NamedTuple):
    """One entry for each objective. `at_least` and `at_most` constrain it, and `low` and `high` scale it."""

    kind: Ints  # [M] each an `ObjectiveKind`
    weight: Floats  # [M] sums to 1; used for closeness, never for dominance
    at_least: Floats  # [M] may be -inf
    at_most: Floats  # [M] may be inf
    low: Floats  # [M] the bounds that scale a one-cell objective
    high: Floats  # [M]


class Cells(NamedTuple):
    """The linked pairs of activities of each EDGE objective."""

    first_cell: Ints  # [M + 1]
    source: Ints
    target: Ints
    weight: Floats


class Relations(NamedTuple):
    """The measures from one company to another, for the E EDGE objectives in their order.

    Between groups, the measure is the mean over pairs of members, weighted by both shares.
    """

    first_edge: Ints  # [C + 1]
    neighbour: Ints  # ascending within a company
    measures: Floats  # [edges, E, 3]
    absent: Floats  # [E, 3] between companies with no edge
    itself: Floats  # [E, 3] of a company with itself


class Risk(NamedTuple):
    """The N nodes of the scenario trees; N is 0 without a RISK objective.

    With x[n] the sum of the chosen options' excess, the objective is
    √((Σ over stages of the mean of x)² + Σ over stages of the variance of x).
    """

    first_node: Ints  # [stages + 1]
    probability: Floats  # [N] sums to 1 within a stage
    excess: Floats  # [O, N] the option's cost above the ideal; never negative


class Problem(NamedTuple):
    """All that a search needs: choose one option and one start for each activity, within every limit."""

    activities: Activities
    options: OptionTable
    members: Members
    capacities: Capacities
    objectives: Objectives
    cells: Cells
    relations: Relations
    risk: Risk
    budget: Floats  # [P] may be infinite
    excluded_pairs: Ints  # [pairs, 2] companies that never appear in one team
    origin: float  # the calendar day from which the makespan counts
    base_size: int  # the terms of the base scale
    leading: int  # an objective that ranks before closeness does (`changes`), or -1
    ratio_scales: bool = False
    company_rank: Ints = _NONE  # [C] places by id, which decide between equal teams; or empty
    planned_order: Ints = _NONE  # [A] the activity list to try first, so that a repair keeps its dates
    calendar: WorkingTime = WorkingTime()
    least_makespan: float = 0.0  # from `origin` to the last date that holds whatever the team
    rules: Rules = Rules()

    def makespan(self, end: Time) -> Time:
        """The makespan, in calendar days, of schedules with this `Activities.end`."""
        return makespan_at(self.calendar, self.origin, self.least_makespan, end)

    def last_end(self, makespan: float) -> float:
        """The latest end of a schedule within this makespan, or -inf if none can be so short."""
        if makespan < self.least_makespan - TOLERANCE:
            return -np.inf
        return self.calendar.time(self.origin + makespan)

    @property
    def on_ratio_scale(self) -> Bools:
        """[M] the objectives that are scaled as `low` / value, and not from `low` to `high`."""
        kinds = (ObjectiveKind.TOTAL, ObjectiveKind.MAKESPAN) if self.ratio_scales else ()
        scales = zip(self.objectives.kind.tolist(), self.objectives.low.tolist(), strict=True)
        return np.array([kind in kinds and low > 0 for kind, low in scales], np.bool_)


class Front(NamedTuple):
    """Feasible teams with the fewest breaches, none dominated and no two with equal objectives.

    An empty front that is `complete` proves the problem infeasible.
    """

    choices: Ints  # [K, A]
    starts: Floats  # [K, A]
    complete: bool
    stopped_by: str  # proof, effort, time_limit or cancel
    found: int  # the size of the front before thinning
    evaluations: int
    closeness_bound: float | None = None  # no member of the whole front scores higher
    equals: Ints = _NONE  # [n, 2, A] a team, and another with the same objectives and closeness
    bounds: Floats = np.zeros(0)  # [M] no team with as few breaches is lower; -inf if unknown; or empty


def certain(option_count: int) -> Risk:
    """The `Risk` of a problem without uncertainty."""
    return Risk(np.zeros(1, np.int64), np.zeros(0), np.zeros((option_count, 0)))
