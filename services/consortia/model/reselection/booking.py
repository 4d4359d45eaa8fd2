"""Whether the capacity that a team needs is still there."""

import bisect
import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from consortia.model.common.arrays import floats
from consortia.model.common.working_time import WorkingTime
from consortia.model.messages.problem import TOLERANCE
from consortia.model.network.days import working_time_of
from consortia.model.schema.alternative import Assignment
from consortia.model.schema.network import Network, Offer
from consortia.model.schema.operation.situation import Held


class CapacityNeed(NamedTuple):
    """One partner's part in one activity."""

    project: str
    activity: str
    held: Held
    planned_capacity: float | None = None
    """Stands for a capacity that is a distribution."""


class Shortfall(NamedTuple):
    """A need that does not fit its offer's free capacity."""

    need: CapacityNeed
    day: float
    """The first on which there is too little."""
    free: float
    """What all else leaves for it on that day."""


def needs_of(assignments: Iterable[Assignment]) -> list[CapacityNeed]:
    """The capacity that a team would book: one need for each partner of each assignment."""
    return [
        CapacityNeed(
            work.project,
            work.activity,
            Held(partner.company, work.resource, partner.quantity, work.start, work.finish),
            partner.planned_capacity,
        )
        for work in assignments
        for partner in work.partners
    ]


def offers_for(network: Network, needs: Iterable[CapacityNeed]) -> dict[tuple[str, str], Offer]:
    """The offers of the companies in question, by company and resource."""
    wanted = {need.held.company for need in needs}
    companies = (company for company in network.companies if company.id in wanted)
    return {(company.id, offer.resource): offer for company in companies for offer in company.offers}


def shortfalls(network: Network, needs: Sequence[CapacityNeed], others: Iterable[Held]) -> list[Shortfall]:
    """The needs that do not fit beside each other and beside what others hold. O(n log n) for each offer.

    Only working time counts, so work may span a weekend on which its partner is not available.
    """
    offers, calendar = offers_for(network, needs), working_time_of(network)
    loads: defaultdict[tuple[str, str], list[Held]] = defaultdict(list)
    for held in (*others, *(need.held for need in needs)):
        loads[held.company, held.resource].append(held)
    spare: dict[tuple[str, str], _FreeCapacity] = {}
    found = []
    for need in needs:
        key = (need.held.company, need.held.resource)
        if key not in offers:
            found.append(Shortfall(need, need.held.start, 0))
            continue
        if key not in spare:
            supply = supply_of(network, offers[key], need.planned_capacity or 0)
            spare[key] = _FreeCapacity(calendar, supply, loads[key])
        if shortfall := spare[key].first_shortfall(need):
            found.append(shortfall)
    return found


def supply_of(network: Network, offer: Offer, planned: float) -> list[tuple[float, float, float]]:
    """(from, to, capacity) for each span in which there is any."""
    whole = offer.capacity if isinstance(offer.capacity, int | float) else planned
    if offer.available is None:
        return [(-math.inf, math.inf, whole)]
    return [
        (
            network.day(period.start),
            network.day(period.end),
            whole if period.capacity is None else period.capacity,
        )
        for period in offer.available
    ]


class _FreeCapacity:
    """An offer's capacity less its load, in steps of working time. It is negative where it is overbooked."""

    def __init__(
        self, calendar: WorkingTime, supply: list[tuple[float, float, float]], load: list[Held]
    ) -> None:
        steps: defaultdict[float, float] = defaultdict(float, {-math.inf: 0.0})
        spans = floats([*supply, *((held.start, held.finish, -held.quantity) for held in load)])
        spans[:, :2] = calendar.time(spans[:, :2])
        for start, end, amount in spans.tolist():
            steps[start] += amount
            steps[end] -= amount
        self._calendar, self._times = calendar, sorted(steps)
        self._levels = list(itertools.accumulate(steps[time] for time in self._times))

    def first_shortfall(self, need: CapacityNeed) -> Shortfall | None:
        held = need.held
        start, finish = self._calendar.time(held.start), self._calendar.time(held.finish)
        first = bisect.bisect_right(self._times, start + TOLERANCE) - 1
        last = bisect.bisect_left(self._times, finish - TOLERANCE)
        for step in range(first, last if held.quantity and finish > start else first):
            # A step of no length is two dates that differ only by rounding.
            is_sliver = self._times[step + 1] - self._times[step] <= TOLERANCE
            if self._levels[step] < -TOLERANCE * max(1, held.quantity) and not is_sliver:
                free = max(0, self._levels[step] + held.quantity)
                return Shortfall(need, self._calendar.start_day(max(start, self._times[step])), free)
        return None
