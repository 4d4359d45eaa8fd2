"""Each offer's free capacity over working time: its periods, less its company's absences and what is held."""

import bisect
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from consortia.model.common.arrays import Floats, Ints, floats, offsets
from consortia.model.common.document import LARGEST
from consortia.model.compiler.context import Context
from consortia.model.compiler.tasks import Task, Window
from consortia.model.messages.problem import TOLERANCE, Capacities
from consortia.model.schema.operation.situation import Absence, Held

NO_OFFER = -1
"""The index of an offer that is no longer in the network."""


class Profile(NamedTuple):
    """A step function. The first step starts at -inf, and the last never ends."""

    starts: list[float]
    levels: list[float]

    def least(self, start: float, duration: float) -> float:
        """The lowest level over [start, start + duration)."""
        first = bisect.bisect_right(self.starts, start + TOLERANCE) - 1
        last = bisect.bisect_left(self.starts, start + duration - TOLERANCE)
        return min(self.levels[first : max(last, first + 1)])

    def start_times(self, earliest: float, latest: float) -> list[float]:
        """The only starts worth trying: the earliest, and each moment at which the level changes."""
        return [earliest, *(start for start in self.starts if earliest < start <= latest + TOLERANCE)]


class CapacityCalendar:
    """Every offer's free capacity over time, net of bookings and frozen work. Offers are as in `Ratings`."""

    def __init__(self, context: Context, tasks: Sequence[Task]) -> None:
        self._context = context
        self._profiles: dict[int, Profile] = {NO_OFFER: Profile([-math.inf], [0.0])}
        self.held: dict[int, list[Held]] = defaultdict(list)
        for held in (*context.held, *_under_way(tasks)):
            if (offer := context.ratings.offer_index(held.company, held.resource)) is not None:
                start, finish = context.times_of(held)
                self.held[offer].append(held._replace(start=start, finish=finish))
        self.absences: dict[int, list[Absence]] = defaultdict(list)
        for absence in context.baseline.absences if context.baseline else ():
            company = context.ratings.company_index.get(absence.company, -1)
            for offer in np.flatnonzero(context.ratings.offer_company == company).tolist():
                self.absences[offer].append(absence)

    def profile(self, offer: int) -> Profile:
        """One offer's free capacity, built at first use."""
        if offer not in self._profiles:
            self._profiles[offer] = self._build(offer)
        return self._profiles[offer]

    def room(self, offers: Ints, durations: Floats, window: Window) -> Floats:
        """The most that each offer can hold for its duration, at its best start within the window."""
        rooms = []
        for offer, duration in zip(offers.tolist(), durations.tolist(), strict=True):
            profile = self.profile(offer)
            if len(profile.levels) == 1:
                rooms.append(profile.levels[0])
            else:
                starts = profile.start_times(window.first_start(duration), window.last_start(duration))
                rooms.append(max(profile.least(start, duration) for start in starts))
        return floats(rooms)

    def capacities(self, offers: Ints) -> Capacities:
        """These offers' profiles as the problem's ragged table."""
        profiles = [self.profile(offer) for offer in offers.tolist()]
        return Capacities(
            offsets([len(profile.starts) for profile in profiles]),
            floats([start for profile in profiles for start in profile.starts]),
            floats([level for profile in profiles for level in profile.levels]),
        )

    def _build(self, index: int) -> Profile:
        offer, day = self._context.ratings.offers[index], self._context.network.day
        whole = (
            offer.capacity
            if isinstance(offer.capacity, float)
            else self._context.equivalent.capacities[index]
        )
        if offer.available is None and index not in self.held and index not in self.absences:
            return Profile([-math.inf], [whole])
        spans = [(-math.inf, math.inf, whole)] if offer.available is None else []
        for period in offer.available or ():
            spans.append(
                (day(period.start), day(period.end), whole if period.capacity is None else period.capacity)
            )
        spans += [(absence.start, absence.until, -math.inf) for absence in self.absences.get(index, ())]
        spans = [(self._time(start), self._time(end), amount) for start, end, amount in spans]
        spans += [(held.start, held.finish, -held.quantity) for held in self.held.get(index, ())]
        starts = sorted({-math.inf, *(time for span in spans for time in span[:2] if time < LARGEST)})
        levels = np.zeros(len(starts))
        for start, end, amount in spans:
            levels[bisect.bisect_left(starts, start) : bisect.bisect_left(starts, end)] += amount
        return Profile(starts, np.maximum(levels, 0).tolist())

    def _time(self, day: float) -> float:
        # A period that lasts until the largest number is open-ended.
        return self._context.time(day) if day < LARGEST else math.inf


def _under_way(tasks: Sequence[Task]) -> Iterable[Held]:
    """Frozen work holds capacity as a booking does, so that a cut in capacity cannot undo it."""
    for task in tasks:
        if task.is_frozen and (work := task.current):
            for partner in work.partners:
                yield Held(partner.company, work.resource, partner.quantity, work.start, work.finish)
