"""Second-stage recourse: who does the unplanned work under each team, and at what expected cost."""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from consortia.model.common.arrays import Floats, Ints, floats, ints, owners
from consortia.model.compiler.compile import Compiled
from consortia.model.compiler.options import ActivityOptions
from consortia.model.compiler.unplanned import UnplannedWork, demands_that_fill
from consortia.model.messages.stochastic import RecoursePool, RecourseQuery, RecourseTask
from consortia.model.schema.risk import Contingency
from consortia.selection.roles import Scenarios
from consortia.selection.uncertainty.equivalents import MODEL_SEED


class RecourseOutcome(NamedTuple):
    """The expected count and cost of one piece of unplanned work, by team and by candidate.

    The last column stands for work that no candidate has capacity for.
    """

    work: UnplannedWork
    counts: Floats  # [K, companies + 1]
    costs: Floats
    constant: bool
    """Whether the outcome is the same under every possible team, found or not."""


def competing_work(compiled: Compiled) -> list[list[UnplannedWork]]:
    """The unplanned work, grouped by project and resource: each group competes for the same offers."""
    sets = defaultdict(list)
    for work in compiled.unplanned:
        sets[work.contingent.task.project_index, work.contingent.task.resource].append(work)
    return list(sets.values())


def pool_of(
    compiled: Compiled, works: Sequence[UnplannedWork], choices: Ints, *, extremes: bool = False
) -> RecoursePool:
    """One group of competing work as a message, with the load that each team [K, A] puts on its offers.

    `extremes` adds two rows of loads, the least and the greatest possible. If both give the same recourse, it
    does not depend on the team.
    """
    project, resource = works[0].contingent.task.project_index, works[0].contingent.task.resource
    offers = np.unique(np.concatenate([work.candidates.offer[work.rows] for work in works]))
    loads = np.zeros((len(choices) + 2 * extremes, len(offers), 2))
    for activity, options in enumerate(compiled.activity_options):
        if options.task.resource != resource or options.task.is_frozen:
            continue
        candidates, rows = options.candidates, options.row
        listed = np.isin(candidates.offer[rows], offers)
        by_option = np.zeros((options.size, len(offers), 2))
        places = owners(options.first_member)[listed], np.searchsorted(offers, candidates.offer[rows][listed])
        by_option[places] = (_loads(options, project)[rows] * options.share[:, None])[listed]
        loads[: len(choices)] += by_option[
            choices[:, activity] - compiled.problem.activities.first_option[activity]
        ]
        if extremes:
            loads[-1] += by_option.max(axis=0)
    return RecoursePool(
        project, [_recourse_task(compiled, work, offers) for work in works], loads[..., 0], loads[..., 1]
    )


async def evaluate_recourse(roles: Scenarios, compiled: Compiled, choices: Ints) -> list[RecourseOutcome]:
    """The outcome of each piece of unplanned work under the teams [K, A]. Equal loads are sent once."""
    recourse = []
    for competing in competing_work(compiled):
        demand = competing[0].candidates.demand.cut_at(_turning_points(compiled, competing))
        works = [work.with_nodes(demand) for work in competing]
        pool = pool_of(compiled, works, choices, extremes=True)
        loads = np.column_stack([np.zeros(len(pool.base)), pool.base, pool.per_demand])
        _, distinct, plan = np.unique(loads, axis=0, return_index=True, return_inverse=True)
        pool = pool._replace(base=pool.base[distinct], per_demand=pool.per_demand[distinct])
        query = RecourseQuery(pool, demand.first_node, demand.demand, MODEL_SEED)
        probabilities = await roles.place_work(query)
        for work, chances in zip(works, probabilities.chances, strict=True):
            counts, costs = work.expected(chances)
            constant = bool(np.array_equal(chances[plan[-2]], chances[plan[-1]]))
            recourse.append(RecourseOutcome(work, counts[plan[:-2]], costs[plan[:-2]], constant))
    return recourse


def contingencies(compiled: Compiled, recourse: Sequence[RecourseOutcome], row: int) -> list[Contingency]:
    """The result's entries for the team in `row`: one for each company that may get unplanned work."""
    found = []
    for work, counts, costs, _ in recourse:
        task, companies = work.contingent.task, work.candidates.company[work.rows]
        for assignee in np.flatnonzero(counts[row]):
            company = (
                compiled.context.network.companies[companies[assignee]] if assignee < len(companies) else None
            )
            found.append(
                Contingency(
                    project=task.project.id,
                    activity=task.activity.id,
                    activity_name=task.activity.name,
                    kind="redo" if work.contingent.is_redo else "arrival",
                    company=company.id if company else None,
                    name=company.name if company else None,
                    expected_count=round(counts[row, assignee], 12),
                    expected_cost=round(costs[row, assignee], 9),
                )
            )
    return found


def _turning_points(compiled: Compiled, works: Sequence[UnplannedWork]) -> Floats:
    """The demands at which the work passes from one company to the next, the best companies' first.

    A company may be idle or hold one or all of the planned activities, and may get the work a second time.
    """
    task = works[0].contingent.task
    planned = [
        dict(zip(options.candidates.offer.tolist(), _loads(options, task.project_index), strict=True))
        for options in compiled.activity_options
        if options.task.resource == task.resource and not options.task.is_frozen
    ]
    points, ranks = [], []
    for work in works:
        offers, none = work.candidates.offer[work.rows].tolist(), np.zeros(2)
        need = np.column_stack([work.candidates.base[work.rows], work.candidates.per_demand[work.rows]])
        held = [floats([load.get(offer, none) for offer in offers]).reshape(-1, 2) for load in planned]
        for times, beside in itertools.product((1, 2), (none, *held, sum(held, none))):
            points.append(demands_that_fill(work.room, *(times * need + beside).T))
            ranks.append(np.arange(len(offers)))
    return np.concatenate(points)[np.argsort(np.concatenate(ranks), kind="stable")]


def _loads(options: ActivityOptions, project: int) -> Floats:
    """[candidates, 2] the whole activity, as a fixed load and one for each unit of this project's demand."""
    candidates = options.candidates
    if options.task.project_index == project:
        return np.column_stack([candidates.base, candidates.per_demand])
    # Another project's demand has no place among this project's nodes, so its planned quantity stands in.
    return np.column_stack([candidates.quantity, np.zeros(len(candidates.offer))])


def _recourse_task(compiled: Compiled, work: UnplannedWork, offers: Ints) -> RecourseTask:
    candidates, demand = work.candidates, work.candidates.demand
    redone = (index for index, task in enumerate(compiled.tasks) if task is work.contingent.task)
    return RecourseTask(
        activity=next(redone, -1),
        rates=work.contingent.rates,
        offer=ints(np.searchsorted(offers, candidates.offer[work.rows])),
        room=work.room,
        base=candidates.base[work.rows],
        per_demand=candidates.per_demand[work.rows],
        tariffs=candidates.tariffs.take(work.rows),
        unserved_cost=np.add.reduceat(work.costs[-1] * demand.probability, demand.first_node[:-1]),
    )
