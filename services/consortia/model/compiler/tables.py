"""The tasks and their options, laid out as the problem's flat tables."""

import math
from collections.abc import Sequence

import numpy as np

from consortia.model.common.arrays import Floats, Ints, floats, ints, offsets, owners
from consortia.model.common.builtin_objectives import BUILTIN_OBJECTIVES, TOTAL_COST, ObjectiveKind
from consortia.model.common.faults import quoted
from consortia.model.compiler.context import Context
from consortia.model.compiler.formulas import BoundsInput, formula_of
from consortia.model.compiler.objectives import CompiledObjective
from consortia.model.compiler.options import ActivityOptions
from consortia.model.compiler.tasks import Task, precedences_of
from consortia.model.compiler.timeline.milestones import Timeline, is_out_of_reach
from consortia.model.messages.problem import (
    VALUE,
    Activities,
    Members,
    Objectives,
    OptionTable,
    Risk,
    certain,
)


def activity_table(
    context: Context, activity_options: Sequence[ActivityOptions], milestones: Sequence[Task]
) -> Activities:
    """Each activity's project, limits in working time, links and range of options."""
    tasks = [options.task for options in activity_options]
    precedences = precedences_of(tasks)
    earliest, deadline = floats([task.earliest_start for task in tasks]), [task.deadline for task in tasks]
    if is_out_of_reach(context, Timeline(tasks, list(milestones))):
        # Then the problem must have no team either.
        deadline = (earliest - 1).tolist()
    return Activities(
        project=ints([task.project_index for task in tasks]),
        earliest_start=earliest,
        latest_start=floats([task.latest_start for task in tasks]),
        deadline=floats(deadline),
        first_before=ints(precedences.first_before),
        before=ints(precedences.before),
        first_option=offsets([options.size for options in activity_options]),
        link_kind=ints(precedences.link_kind),
        lag=floats(precedences.lag),
        earliest_finish=floats(precedences.earliest_finish),
        start_tail=floats(precedences.start_tail),
        finish_tail=floats(precedences.finish_tail),
    )


def option_table(
    context: Context, objectives: Sequence[CompiledObjective], activity_options: Sequence[ActivityOptions]
) -> OptionTable:
    """Each option's cost, duration, breaches and measures. A group's measures are share-weighted means."""
    costs, durations, breaches, measures = [], [], [], []
    # One more split of last resort is worse than any number of breaches.
    split_penalty = 1 + sum(options.screened.breach_counts.sum() for options in activity_options)
    split_penalty += sum(rule.soft for rule in context.request.rules)
    for options in activity_options:
        costs.append(options.costs())
        durations.append(options.durations())
        breaches.append(options.breaches())
        if options.sharing and options.sharing.is_last_resort:
            breaches[-1] = breaches[-1] + split_penalty * (np.diff(options.first_member) > 1)
        measures.append(options.total(options.measures[options.row] * options.share[:, None, None]))
        for column, objective in enumerate(objectives):
            if objective.name in BUILTIN_OBJECTIVES and (
                option_values := formula_of(objective.name).option_values
            ):
                measures[-1][:, column, VALUE] = option_values(context, options)
    sizes = np.concatenate([np.diff(options.first_member) for options in activity_options])
    return OptionTable(
        np.concatenate(costs),
        np.concatenate(durations),
        ints(np.concatenate(breaches)),
        np.concatenate(measures),
        offsets(sizes),
    )


def member_table(
    activity_options: Sequence[ActivityOptions], options: OptionTable
) -> tuple[Members, Ints, Floats]:
    """The members, their offers' indices in `Ratings`, and their quantities."""
    offers = np.unique(np.concatenate([s.candidates.offer[s.possible_rows] for s in activity_options]))
    offer = np.searchsorted(offers, np.concatenate([s.candidates.offer[s.row] for s in activity_options]))
    quantities = np.concatenate([s.candidates.quantity[s.row] * s.share for s in activity_options])
    # A share times the quantity may miss a whole number of units by a rounding error.
    whole = quantities.round()
    quantities = np.where(np.abs(quantities - whole) <= 1e-14 * whole, whole, quantities)
    # Frozen work is already taken out of the capacities, and work that takes no time holds nothing.
    holds = np.concatenate([np.full(len(s.row), not s.task.is_frozen) for s in activity_options])
    holds &= options.duration[owners(options.first_member)] > 0
    members = Members(
        company=np.concatenate([s.candidates.company[s.row] for s in activity_options]),
        offer=ints(offer),
        share=np.concatenate([s.share for s in activity_options]),
        load=np.where(holds, quantities, 0.0),
    )
    return members, ints(offers), quantities


def objective_table(
    context: Context, objectives: Sequence[CompiledObjective], given: BoundsInput, risky: bool
) -> Objectives:
    """Each objective's kind, weight, bounds and scale, signed to be minimised. `risky` appends RISK."""
    # Under a ratio scale a split's cost counts, even where every whole price is the same.
    shares_are_priced = context.by_candidates and any(o.sharing for o in given.activity_options)
    rows = []
    for objective in objectives:
        low, high = objective.scale.bounds if objective.scale else formula_of(objective.name).bounds(given)
        if high <= low and objective.weight and not (objective.name == TOTAL_COST and shares_are_priced):
            name = quoted(objective.name)
            context.warn(f"The objective {name} has the same value throughout, so it decides nothing.")
        at_least, at_most = sorted([objective.sign * objective.at_least, objective.sign * objective.at_most])
        rows.append((objective.kind, objective.weight, at_least, at_most, low, high))
    if risky:
        rows.append((ObjectiveKind.RISK, 0.0, -math.inf, math.inf, 0.0, 0.0))
    kind, *columns = zip(*rows, strict=True)
    return Objectives(ints(kind), *map(floats, columns))


def risk_table(context: Context, activity_options: Sequence[ActivityOptions]) -> Risk:
    """Each option's cost above the ideal in each tree node. The ideal is the least in any scenario."""
    first_option = offsets([options.size for options in activity_options])
    trees = [
        (name, tree)
        for name, tree in context.equivalent.demands.items()
        if len(tree.demand) >= len(tree.first_node)
    ]
    if not trees:
        return certain(first_option[-1])
    first_node = offsets(np.concatenate([np.diff(tree.first_node) for _, tree in trees]))
    start = dict(
        zip((name for name, _ in trees), offsets([len(tree.demand) for _, tree in trees]), strict=False)
    )
    excess = np.zeros((first_option[-1], first_node[-1]))
    for activity, options in enumerate(activity_options):
        if not options.size:
            continue
        rows, tree = excess[first_option[activity] : first_option[activity + 1]], options.candidates.demand
        once, by_node = map(options.total, options.node_costs())
        if options.task.project.id in start:
            least = np.minimum.reduceat(by_node.min(axis=0), tree.first_node[:-1])
            column = start[options.task.project.id]
            rows[:, column : column + len(tree.demand)] = by_node - least[owners(tree.first_node)]
        else:
            once = once + by_node @ tree.probability
        # A certain cost shifts every node of one stage alike, which moves the mean but not the variance.
        rows[:, : first_node[1]] += (once - once.min())[:, None]
    return Risk(first_node, np.concatenate([tree.probability for _, tree in trees]), excess)
