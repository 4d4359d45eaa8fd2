"""Reschedules a team after one activity gets another option."""

import functools
import math
from collections.abc import Callable, Sequence

import numpy as np

from consortia.model.common.arrays import Bools, Floats, Ints, floats
from consortia.model.common.precedence import Precedences, ready_time
from consortia.model.messages.problem import TOLERANCE, Problem
from consortia.selection.explanation.profile import Profile, Span, first_fit

_MOST_PASSES = 8


class TeamSchedule:
    """One team's schedule, with the heads and tails of the critical path method for quick bounds."""

    def __init__(self, problem: Problem, choice: Ints, starts: Floats) -> None:
        self._problem = problem
        activities = problem.activities
        self._choice: list[int] = choice.tolist()
        self._starts: list[float] = starts.tolist()
        self._durations: list[float] = problem.options.duration[choice].tolist()
        self._earliest: list[float] = activities.earliest_start.tolist()
        self._latest: list[float] = activities.latest_start.tolist()
        self._deadline: list[float] = activities.deadline.tolist()
        self._finishes: list[float] = (starts + problem.options.duration[choice]).tolist()
        self._precedences = Precedences.from_arrays(activities)
        self._after = self._precedences.successors()
        self._loads = functools.cache(self._option_loads)
        self._capacity = functools.cache(self._offer_capacity)
        self._free = self._new_profiles()
        for activity in range(len(self._choice)):
            self._hold(activity, 1)
        self._critical_path()

    def fits_window(self, activity: int, durations: Floats) -> Bools:
        """A mask of the durations that would keep every date, if capacity were unlimited."""
        latest = np.minimum(self._last_start[activity], self._last_finish[activity] - durations)
        return self._heads(activity, durations) <= latest + TOLERANCE

    def least_end(self, activity: int, durations: Floats) -> Floats:
        """For each duration of the activity, a lower bound on the working time at which the schedule ends."""
        tails = np.maximum(-self._due_start[activity], durations - self._due_finish[activity])
        saved = self._durations[activity] - durations
        # Between a link to its finish and one from its start, longer work shortens the path.
        saved = np.abs(saved) if self._precedences.lag else np.maximum(saved, 0)
        return np.maximum(self._heads(activity, durations) + tails, self._length - saved)

    def in_place(self, activity: int, option: int) -> Floats | None:
        """The starts, if the option fits without moving any other activity."""
        duration = float(self._problem.options.duration[option])
        needs = [(self._free(offer), load) for offer, load in self._loads(option)]
        self._hold(activity, -1)
        start = self._first_start(activity, duration, self._starts, self._finishes, needs)
        self._hold(activity, 1)
        if start is None:
            return None
        starts, finishes = self._starts.copy(), self._finishes.copy()
        starts[activity], finishes[activity] = start, start + duration
        for other in self._after[activity]:
            ready = ready_time(
                self._precedences, other, -math.inf, self._durations[other], starts, finishes, max
            )
            if ready > starts[other] + TOLERANCE:
                return None
        return floats(starts)

    def rebuilt(self, activity: int, option: int, passes: int) -> tuple[Floats | None, int]:
        """Serial schedule generation with the new option. Returns the starts or None, and the passes used.

        The first pass keeps the team's own order. An activity that cannot be placed moves to the front, with
        its ancestors, for the next pass.
        """
        choice, durations = self._choice.copy(), self._durations.copy()
        choice[activity], durations[activity] = option, float(self._problem.options.duration[option])
        order = self._own_order
        for attempt in range(1, min(passes, _MOST_PASSES) + 1):
            starts, stuck = self._place(order, choice, durations)
            if stuck is None:
                return floats(starts), attempt
            urgent = self._with_ancestors(stuck)
            order, previous = sorted(order, key=lambda each: each not in urgent), order
            if order == previous:
                return None, attempt
        return None, min(passes, _MOST_PASSES)

    def forced(self) -> tuple[Floats, list[int]]:
        """Starts in the team's own order, however late; and the activities for which there never is room."""
        without_room: list[int] = []
        return floats(
            self._place(self._own_order, self._choice, self._durations, without_room)[0]
        ), without_room

    def _critical_path(self) -> None:
        durations, precedences = self._durations, self._precedences
        self._first_times = precedences.earliest_times(self._earliest, durations)
        self._last_start, self._last_finish = precedences.latest_times(
            self._latest, self._deadline, durations
        )
        # With everything due on day 0, an activity's latest times are minus the longest paths after them.
        self._due_start, self._due_finish = precedences.latest_times(
            *precedences.limits_to_end_by(0), durations
        )
        self._length = precedences.end(*self._first_times)
        self._own_order = precedences.order_by(self._starts)

    def _heads(self, activity: int, durations: Floats) -> Floats:
        """Its earliest start for each duration, which matters where a link leads to its finish."""
        release = np.full(len(durations), self._earliest[activity])
        return ready_time(self._precedences, activity, release, durations, *self._first_times, np.maximum)

    def _with_ancestors(self, activity: int) -> set[int]:
        found = {activity}
        for other in range(activity, -1, -1):
            if other in found:
                found.update(self._precedences.predecessors(other))
        return found

    def _place(
        self,
        order: Sequence[int],
        choice: Sequence[int],
        durations: Sequence[float],
        without_room: list[int] | None = None,
    ) -> tuple[list[float], int | None]:
        """Each activity in turn at its earliest start. The second result is the first to find none.

        With `without_room`, dates are ignored. Work that never fits is added to it, and holds no capacity.
        """
        starts, finishes, free = [0.0] * len(order), [0.0] * len(order), self._new_profiles()
        for activity in order:
            duration, needs = (
                durations[activity],
                [(free(o), load) for o, load in self._loads(choice[activity])],
            )
            start = self._first_start(activity, duration, starts, finishes, needs)
            if start is None:
                if without_room is None:
                    return starts, activity
                ready = self._ready(activity, duration, starts, finishes)
                if (start := first_fit(needs, ready, duration)) == math.inf:
                    start, needs = ready, []
                    without_room.append(activity)
            starts[activity], finishes[activity] = start, start + duration
            for profile, load in needs:
                profile.add(start, start + duration, -load)
        return starts, None

    def _first_start(
        self,
        activity: int,
        duration: float,
        starts: Sequence[float],
        finishes: Sequence[float],
        needs: Sequence[tuple[Profile, float]],
    ) -> float | None:
        start = first_fit(needs, self._ready(activity, duration, starts, finishes), duration)
        latest = min(self._latest[activity], self._deadline[activity] - duration) + TOLERANCE
        return start if start <= latest and start < math.inf else None

    def _ready(
        self, activity: int, duration: float, starts: Sequence[float], finishes: Sequence[float]
    ) -> float:
        return ready_time(
            self._precedences, activity, self._earliest[activity], duration, starts, finishes, max
        )

    def _hold(self, activity: int, sign: int) -> None:
        """Take the activity's load out of the team's free capacity, or with -1 put it back."""
        for offer, load in self._loads(self._choice[activity]):
            self._free(offer).add(self._starts[activity], self._finishes[activity], -sign * load)

    def _new_profiles(self) -> Callable[[int], Profile]:
        """Gives each offer's whole capacity, as a profile of the caller's own."""
        profiles: dict[int, Profile] = {}
        return lambda offer: profiles.get(offer) or profiles.setdefault(offer, self._capacity(offer).copy())

    def _option_loads(self, option: int) -> list[tuple[int, float]]:
        own = slice(*self._problem.options.first_member[option : option + 2])
        members = self._problem.members
        loads = zip(members.offer[own].tolist(), members.load[own].tolist(), strict=True)
        return [(offer, load) for offer, load in loads if load > 0]

    def _offer_capacity(self, offer: int) -> Profile:
        capacities = self._problem.capacities
        own = slice(*capacities.first_step[offer : offer + 2])
        starts = capacities.start[own].tolist()
        return Profile(map(Span, starts, [*starts[1:], math.inf], capacities.level[own].tolist()))
