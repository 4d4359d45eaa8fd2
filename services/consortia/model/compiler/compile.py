"""A valid request to the arrays that a search works on."""

import dataclasses
import functools
import math
from collections.abc import Callable, Collection, Sequence

import numpy as np

from consortia.model.common.arrays import Floats, floats, ints
from consortia.model.common.builtin_objectives import TOTAL_COST
from consortia.model.common.text import ranks
from consortia.model.common.working_time import makespan_at
from consortia.model.compiler import tables
from consortia.model.compiler.candidates import CandidateIndex, Candidates
from consortia.model.compiler.capacity import CapacityCalendar
from consortia.model.compiler.compiled import Compiled
from consortia.model.compiler.context import Context
from consortia.model.compiler.equivalent import CERTAIN, DeterministicEquivalent
from consortia.model.compiler.formulas import BoundsInput
from consortia.model.compiler.objectives import CompiledObjective, list_objectives, node_measures
from consortia.model.compiler.option_builder import OptionBuilder
from consortia.model.compiler.options import ActivityOptions
from consortia.model.compiler.relations import list_cells, relation_table
from consortia.model.compiler.rules.package_prices import with_packages
from consortia.model.compiler.rules.rulebook import Rulebook
from consortia.model.compiler.scales import Pool, arrival_pools, fit_scales, pool_of
from consortia.model.compiler.screening import Screen
from consortia.model.compiler.tasks import Task, windows
from consortia.model.compiler.timeline.listing import list_tasks
from consortia.model.compiler.timeline.order import planned_order
from consortia.model.compiler.unplanned import (
    RecourseRanker,
    UnplannedWork,
    list_contingent_activities,
    reserve_for,
)
from consortia.model.messages.problem import Objectives, Problem, certain
from consortia.model.network.index import Ratings
from consortia.model.schema.network import Network
from consortia.model.schema.operation.situation import Baseline, Held, spent_on
from consortia.model.schema.request import Request

__all__ = ["Compiled", "compile_request", "with_options"]


def compile_request(
    request: Request,
    network: Network | Ratings,
    held: Sequence[Held] = (),
    baseline: Baseline | None = None,
    equivalent: DeterministicEquivalent = CERTAIN,
) -> Compiled:
    """Turn a valid request into a `Problem`, in time linear in the number of candidates and edges.

    `held` is the capacity that other selections have booked, and `baseline` the team that a re-selection
    repairs. `equivalent` must give a number for everything that is uncertain.
    """
    ratings = network if isinstance(network, Ratings) else Ratings(network)
    context = Context(request, ratings, held, baseline, equivalent)
    objectives, (tasks, milestones) = list_objectives(context), list_tasks(context)
    candidate_index = CandidateIndex(context)
    calendar, screen = CapacityCalendar(context, tasks), Screen(context, candidate_index)
    contingents = list(list_contingent_activities(context, tasks))
    candidates = [candidate_index.candidates(task) for task in tasks]
    screened = list(map(screen.apply, tasks, candidates))
    pools = list(map(functools.partial(pool_of, context), tasks, candidates, screened))
    arrivals = arrival_pools(context, candidate_index, screen, contingents)
    objectives = fit_scales(context, candidate_index, objectives, pools, arrivals)
    total_weight = math.fsum(task.activity.weight for task in tasks) + sum(
        contingent.task.activity.weight * contingent.rates.sum() for contingent in contingents
    )

    def measure(task: Task) -> Callable[[Candidates], Floats]:
        weight = task.activity.weight
        return functools.partial(node_measures, candidate_index, objectives, weight, total_weight)

    task_windows = windows(tasks, [rows.duration for rows in candidates])
    builder = OptionBuilder(context, calendar, len(tasks))
    activity_options = [
        builder.build(task, window, rows, verdict, measure(task)(rows))
        for task, window, rows, verdict in zip(tasks, task_windows, candidates, screened, strict=True)
    ]
    activity_options = with_packages(context, activity_options)
    ranker = functools.partial(RecourseRanker, context, candidate_index, screen, calendar, objectives)
    unplanned = [ranker(measure(contingent.task)).rank_candidates(contingent) for contingent in contingents]
    return _assemble(context, objectives, activity_options, milestones, calendar, unplanned, pools)


def with_options(compiled: Compiled, activity_options: Sequence[ActivityOptions]) -> Compiled:
    """The same request, scales and budgets, with other options."""
    context, objectives, old = compiled.context, compiled.objectives, compiled.problem
    new = _assemble(
        context,
        objectives,
        activity_options,
        compiled.milestones,
        compiled.calendar,
        compiled.unplanned,
        old.objectives,
        compiled.rulebook.lifted,
    )
    # A caller may have lowered the capacities, for a search on the safe side.
    capacities = old.capacities if np.array_equal(new.offers, compiled.offers) else new.problem.capacities
    return dataclasses.replace(new, problem=new.problem._replace(budget=old.budget, capacities=capacities))


def _assemble(
    context: Context,
    objectives: Sequence[CompiledObjective],
    activity_options: Sequence[ActivityOptions],
    milestones: Sequence[Task],
    calendar: CapacityCalendar,
    unplanned: Sequence[UnplannedWork],
    scales: Objectives | list[Pool],
    lifted: Collection[int] = (),
) -> Compiled:
    """Lay out the tables. `scales` are the objectives' own, or the candidates from which to set them."""
    request = context.request
    options = tables.option_table(context, objectives, activity_options)
    members, offers, quantities = tables.member_table(activity_options, options)
    capacities = calendar.capacities(offers)
    budget = floats([math.inf if project.budget is None else project.budget for project in request.projects])
    if np.isfinite(budget).any() and len(options.cost) and not options.cost.any():
        context.warn("There is a budget, but no candidate has a cost, so any team keeps it.")
    reserve = reserve_for(unplanned, objectives, len(request.projects))
    # Every team does all of the first activity, so its options can carry a constant.
    first = activity_options[0]
    options.measures[: first.size] += first.total(first.share)[:, None, None] * reserve.measures
    costed = any(objective.name == TOTAL_COST for objective in objectives)
    risk = tables.risk_table(context, activity_options) if costed else certain(len(options.cost))
    if len(risk.probability):
        options = options._replace(measures=np.pad(options.measures, [(0, 0), (0, 1), (0, 0)]))
    origin = min(context.network.day(project.release) for project in request.projects)
    least_makespan = _last_fixed_day(context, [each.task for each in activity_options], milestones) - origin
    least_makespan = max(least_makespan, 0.0)
    if not isinstance(scales, Objectives):
        makespan = functools.partial(makespan_at, context.working_time, origin, least_makespan)
        given = BoundsInput(activity_options, scales, unplanned, calendar, capacities, makespan, context)
        scales = tables.objective_table(context, objectives, given, risky=bool(len(risk.probability)))
    cells = list_cells(context, objectives, [each.task for each in activity_options])
    companies = [np.sort(each.candidates.company[each.possible_rows]) for each in activity_options]
    relations = relation_table(context, objectives, cells, companies)
    pairs = [pair for pair in map(context.indices, request.exclude_pairs) if len(pair) == 2]
    rulebook = Rulebook.of(context, activity_options, lifted)
    problem = Problem(
        activities=tables.activity_table(context, activity_options, milestones),
        options=options,
        members=members,
        capacities=capacities,
        objectives=scales,
        cells=cells._replace(first_cell=cells.first_cell.take(range(len(scales.kind) + 1), mode="clip")),
        relations=relations,
        risk=risk,
        budget=budget - reserve.costs - [spent_on(p.id, context.baseline) for p in request.projects],
        excluded_pairs=ints(pairs).reshape(-1, 2),
        origin=float(origin),
        base_size=context.ratings.base_size,
        leading=next((column for column, objective in enumerate(objectives) if objective.ranks_first), -1),
        ratio_scales=context.by_candidates,
        company_rank=ints(ranks(context.companies) if context.by_candidates else []),
        planned_order=ints(planned_order([each.task for each in activity_options])),
        calendar=context.working_time,
        least_makespan=least_makespan,
        rules=rulebook.primitives(),
    )
    return Compiled(
        problem,
        context,
        objectives,
        activity_options,
        milestones,
        calendar,
        offers,
        quantities,
        unplanned,
        reserve,
        rulebook,
    )


def _last_fixed_day(context: Context, tasks: Sequence[Task], milestones: Sequence[Task]) -> float:
    """A day that every schedule reaches, though its work's end in working time may not show it."""
    days = [milestone.earliest_day for milestone in milestones]
    if context.network.calendar:
        days += [
            task.current.finish if task.is_frozen and task.current else task.earliest_day for task in tasks
        ]
    return max(days, default=-math.inf)
