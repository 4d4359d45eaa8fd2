"""The chance constraints of scheduled teams: the load on each offer, and the probability that it fits."""

import functools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from consortia.model.common.arrays import Floats, Ints, ints
from consortia.model.compiler.compile import Compiled
from consortia.model.messages.problem import TOLERANCE
from consortia.model.messages.stochastic import ChanceQuery, DistributionSpec, OfferLoad, ProjectUncertainty
from consortia.model.schema.distribution import Amount
from consortia.runtime.workers import off_loop
from consortia.selection.roles import Scenarios


class CapacityUse(NamedTuple):
    """One partner's part in one activity: `base`, plus `per_demand` times its project's demand."""

    offer: int
    project: int
    base: float
    per_demand: float
    start: float
    finish: float


class LoadIndex:
    """Numbers the distinct loads of many teams, so that a load that they share is evaluated once."""

    def __init__(self, compiled: Compiled) -> None:
        self._compiled = compiled
        self.loads: list[OfferLoad] = []
        self.booked: list[float] = []
        """For each load, the part of its fixed load that other selections hold."""
        self.groups: dict[tuple[int, ...], int] = {}
        """The positions in `loads` that some activity has at one moment, each with its number."""
        self._numbers: dict[tuple[int, float | None, float, tuple[float, ...]], int] = {}
        self.uses = functools.cache(self._uses)
        self._groups_of = functools.cache(self._peaks)

    def add_team(self, choices: Ints, starts: Floats) -> list[list[int]]:
        """Index one team's loads. Returns, for each activity, the numbers of its `groups`."""
        uses = list(map(self.uses, range(len(choices)), choices.tolist(), starts.tolist()))
        by_offer = defaultdict(list)
        for use in (use for own in uses for use in own):
            by_offer[use.offer].append(use)
        return [self._groups_of(tuple((use, tuple(by_offer[use.offer])) for use in own)) for own in uses]

    def _uses(self, activity: int, option: int, start: float) -> list[CapacityUse]:
        compiled, options = self._compiled, self._compiled.problem.options
        task, candidates = (
            compiled.activity_options[activity].task,
            compiled.activity_options[activity].candidates,
        )
        if task.is_frozen or not options.duration[option]:
            return []
        shares = compiled.problem.members.share[
            options.first_member[option] : options.first_member[option + 1]
        ]
        finish = start + float(options.duration[option])
        return [
            CapacityUse(
                int(candidates.offer[row]),
                task.project_index,
                candidates.base[row] * share,
                candidates.per_demand[row] * share,
                start,
                finish,
            )
            for row, share in zip(compiled.rows(activity, option), shares, strict=True)
        ]

    def _peaks(self, members: tuple[tuple[CapacityUse, tuple[CapacityUse, ...]], ...]) -> list[int]:
        """Given each member's use, and all uses of its offer."""
        moments = sorted({moment for member in members for moment in self._moments(*member)})
        groups = (tuple(self._number(use.offer, at, on_offer) for use, on_offer in members) for at in moments)
        return [self.groups.setdefault(group, len(self.groups)) for group in groups]

    def _moments(self, use: CapacityUse, on_offer: tuple[CapacityUse, ...]) -> Iterator[float]:
        """The times during a use at which the load can rise or the capacity fall."""
        yield use.start + TOLERANCE
        for time in (
            *(other.start for other in on_offer),
            *self._compiled.calendar.profile(use.offer).starts,
        ):
            if use.start < time < use.finish - TOLERANCE:
                yield time + TOLERANCE

    def _number(self, offer: int, moment: float, on_offer: tuple[CapacityUse, ...]) -> int:
        compiled = self._compiled
        fixed = booked = sum(
            held.quantity
            for held in compiled.calendar.held.get(offer, ())
            if held.start <= moment < held.finish
        )
        per_demand = [0.0] * len(compiled.problem.budget)
        for use in on_offer:
            if use.start <= moment < use.finish:
                fixed += use.base
                per_demand[use.project] += use.per_demand
        capacity = self._capacity(offer, moment)
        key = offer, capacity if isinstance(capacity, int | float) else None, fixed, tuple(per_demand)
        if key not in self._numbers:
            self._numbers[key] = len(self.loads)
            self.loads.append(OfferLoad(offer, DistributionSpec.of(capacity), float(fixed), per_demand))
            self.booked.append(booked)
        return self._numbers[key]

    def _capacity(self, index: int, moment: float) -> Amount:
        offer, day = self._compiled.context.ratings.offers[index], self._compiled.context.network.day
        for period in offer.available or ():
            if day(period.start) <= moment < day(period.end):
                return offer.capacity if period.capacity is None else period.capacity
        return offer.capacity if offer.available is None else 0.0


async def assess(roles: Scenarios, compiled: Compiled, choices: Ints, starts: Floats) -> Floats:
    """Each assignment's probability [K, A] of meeting the demand, or NaN where nothing is uncertain.

    It is the chance that all its partners deliver their shares, at the hardest time while it runs.
    """
    chances, equivalent = np.full(choices.shape, np.nan), compiled.context.equivalent
    if not (equivalent.demands or equivalent.capacities):
        return chances
    load_index = LoadIndex(compiled)
    numbers = await off_loop(lambda: list(map(load_index.add_team, choices, starts)))
    _, by_group = await load_probabilities(roles, compiled, load_index.loads, list(load_index.groups))
    chances[:] = [[min((by_group[n] for n in own), default=np.nan) for own in row] for row in numbers]
    return chances


async def load_probabilities(
    roles: Scenarios, compiled: Compiled, loads: list[OfferLoad], groups: Sequence[tuple[int, ...]] = ()
) -> tuple[Floats, list[float]]:
    """The probability that each load fits its offer in the hardest branch, and that all of each group do."""
    projects = list(map(ProjectUncertainty.of, compiled.context.request.projects))
    query = ChanceQuery(projects, loads, [ints(group) for group in groups if len(group) > 1])
    alone, joint = np.split((await roles.assess(query)).round(9), [len(loads)])
    together = iter(joint.tolist())
    # A replica of an earlier version answers for no group.
    weakest = [min(alone[number] for number in group) for group in groups]
    return alone, [
        next(together, p) if len(group) > 1 else p for group, p in zip(groups, weakest, strict=True)
    ]
