"""Constraint tightening: a stricter problem to search again, when teams fail the exact re-evaluation."""

import numpy as np

from consortia.model.common.arrays import Floats, floats, ints, owners
from consortia.model.compiler.compile import Compiled
from consortia.model.compiler.scoring import closeness
from consortia.model.messages.problem import VALUE, Problem
from consortia.model.messages.stochastic import DistributionSpec, OfferLoad
from consortia.runtime.workers import off_loop
from consortia.selection.roles import Scenarios
from consortia.selection.uncertainty.chance_loads import LoadIndex, load_probabilities
from consortia.selection.uncertainty.dates import cuts
from consortia.selection.uncertainty.reevaluation import CHANCE_ERROR, Reevaluation
from consortia.selection.uncertainty.service_levels import service_levels

_JUST_BELOW = 1 - 1e-6


async def tighten(
    roles: Scenarios, compiled: Compiled, problem: Problem, reevaluation: Reevaluation
) -> Problem | None:
    """A problem whose search may find teams that hold, or None if searching again would not help.

    Capacities are cut where a team missed its service level. Where teams were late, each timing is searched
    apart, or punctuality becomes an objective, or else durations are padded more. If no team is left, budgets
    are cut by the amount by which recourse cost more than was reserved.
    """
    tighter = problem
    if reevaluation.overloaded.any():
        level = await _cut_capacities(roles, compiled, problem, reevaluation)
        if (level < problem.capacities.level).any():
            tighter = problem._replace(capacities=problem.capacities._replace(level=level))
    if reevaluation.late.any():
        tighter = await off_loop(_cut_dates, compiled, tighter, reevaluation)
    if tighter is problem and not len(reevaluation.kept):
        budget = np.minimum(problem.budget, compiled.problem.budget - reevaluation.shortfall)
        if (budget < problem.budget).any():
            tighter = problem._replace(budget=budget)
    return None if tighter is problem else tighter


def _cut_dates(compiled: Compiled, problem: Problem, reevaluation: Reevaluation) -> Problem:
    scored, added = reevaluation.scored, cuts.added_objectives(compiled, problem)
    if added == 2 and len(scored.choices) < compiled.context.request.options.max_alternatives:
        return problem  # Each timing has had its best teams judged.
    is_first = not added and np.array_equal(problem.options.duration, compiled.problem.options.duration)
    if is_first and (apart := cuts.by_timing(compiled, problem)):
        return apart
    if len(kept := reevaluation.kept):
        row = kept[closeness(scored.measures[kept], compiled.problem.objectives.weight).argmax()]
        reference = scored.choices[row]
    elif added == 1:
        row = problem.options.measures[scored.choices, 0, VALUE].sum(axis=1).argmin()
        reference = scored.choices[row]
    else:
        row, reference = 0, cuts.quickest_team(compiled)
    nearer = cuts.by_punctuality(compiled, problem, reference, scored.starts[row])
    if nearer and not np.array_equal(nearer.options.measures, problem.options.measures):
        return nearer
    if nearer and len(kept):
        return problem
    late = scored.take(ints(np.flatnonzero(reevaluation.late)))
    return cuts.padded_more(compiled, problem, late.choices, late.starts) or problem


async def _cut_capacities(
    roles: Scenarios, compiled: Compiled, problem: Problem, reevaluation: Reevaluation
) -> Floats:
    """New capacity levels that exclude each load that missed its service level.

    With skewed demands, projects that each fit an offer at the service level may not fit it together. Every
    capacity of that resource that would fail the same load is cut to just below it. A group that fails only
    as a whole has its weakest member's capacity cut.
    """
    load_index, rows = LoadIndex(compiled), reevaluation.overloaded
    for choices, starts in zip(
        reevaluation.scored.choices[rows], reevaluation.scored.starts[rows], strict=True
    ):
        load_index.add_team(choices, starts)
    context, levels = compiled.context, service_levels(compiled)
    demands = [context.equivalent.demands.get(project.id) for project in context.request.projects]
    planned = floats([demand.planned if demand else 0 for demand in demands])
    offers = compiled.offers[owners(problem.capacities.first_step)]
    level = problem.capacities.level.copy()
    groups = list(load_index.groups)
    chances, together = await load_probabilities(roles, compiled, load_index.loads, groups)
    for offer_load, booked, chance in zip(load_index.loads, load_index.booked, chances, strict=True):
        wanted = levels[floats(offer_load.per_demand) > 0].max(initial=0) - CHANCE_ERROR
        if chance >= wanted:
            continue
        own = offer_load._replace(fixed=offer_load.fixed - booked)
        load = own.fixed + planned @ own.per_demand
        same_resource = context.ratings.offers_of[context.ratings.offers[own.offer].resource]
        steps = np.flatnonzero(np.isin(offers, same_resource) & (level > load * _JUST_BELOW))
        moved = [_moved(compiled, own, booked, int(offers[step]), level[step]) for step in steps]
        there, _ = await load_probabilities(roles, compiled, moved)
        level[steps[there < wanted]] = load * _JUST_BELOW
    for group, chance in zip(groups, together, strict=True):
        weakest = min(group, key=lambda number: chances[number])
        own = load_index.loads[weakest]
        wanted = levels[floats(own.per_demand) > 0].max(initial=levels.min()) - CHANCE_ERROR
        if chance < wanted <= chances[weakest]:
            load = own.fixed - load_index.booked[weakest] + planned @ own.per_demand
            level[offers == own.offer] = level[offers == own.offer].clip(max=load * _JUST_BELOW)
    return level


def _moved(compiled: Compiled, offer_load: OfferLoad, booked: float, offer: int, free: float) -> OfferLoad:
    """The same load on another offer, of which `free` is left."""
    capacity = compiled.context.ratings.offers[offer].capacity
    if isinstance(capacity, int | float):
        return offer_load._replace(offer=offer, capacity=DistributionSpec.of(float(free)))
    fixed = offer_load.fixed + booked * (offer == offer_load.offer)
    return offer_load._replace(offer=offer, capacity=DistributionSpec.of(capacity), fixed=fixed)
