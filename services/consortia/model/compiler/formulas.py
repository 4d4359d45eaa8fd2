"""How the compiler computes each of the `BUILTIN_OBJECTIVES`: its scale and, for a sum, its terms."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from consortia.model.common.arrays import Floats, floats
from consortia.model.common.builtin_objectives import (
    BUILTIN_OBJECTIVES,
    CHANGES,
    MAKESPAN,
    PARTNER_COUNT,
    TOTAL_COST,
    ObjectiveKind,
)
from consortia.model.compiler.capacity import CapacityCalendar
from consortia.model.compiler.context import Context
from consortia.model.compiler.options import ActivityOptions
from consortia.model.compiler.scales import Pool
from consortia.model.compiler.tasks import Window, one_by_one_end, precedences_of, windows
from consortia.model.compiler.unplanned import UnplannedWork
from consortia.model.messages.problem import TOLERANCE, Capacities
from consortia.model.network.scale import Span
from consortia.model.schema.request import Split


class BoundsInput(NamedTuple):
    """What an objective's bounds may depend on. All of it is known before the search.

    Scaled by candidates, no bound depends on which groups are options, so adding some changes no closeness.
    """

    activity_options: Sequence[ActivityOptions]
    pools: Sequence[Pool]
    """For each activity, the candidates that set the scales."""
    unplanned: Sequence[UnplannedWork]
    calendar: CapacityCalendar
    capacities: Capacities
    makespan: Callable[[float], float]
    """Of a schedule with this end in working time."""
    context: Context


class Formula(NamedTuple):
    """The two functions that define a built-in objective."""

    bounds: Callable[[BoundsInput], Span]
    """The best and the worst value, which scale it for the ranking."""
    option_values: Callable[[Context, ActivityOptions], Floats] | None = None
    """For the kind TOTAL, what each option of one activity adds to the sum. Other kinds have none."""


def formula_of(name: str) -> Formula:
    """A built-in objective's formula. Raises `ValueError` if it has none, or one unsuited to its kind."""
    if name not in FORMULAS:
        raise ValueError(f"the built-in objective {name} has no row in FORMULAS")
    if (BUILTIN_OBJECTIVES[name].kind == ObjectiveKind.TOTAL) != (FORMULAS[name].option_values is not None):
        raise ValueError(f"the formula of {name} must have option_values if and only if its kind is TOTAL")
    return FORMULAS[name]


def _costs(context: Context, options: ActivityOptions) -> Floats:
    return options.costs()


def _cost_bounds(given: BoundsInput) -> Span:
    low = high = 0.0
    for options, pool in zip(given.activity_options, given.pools, strict=True):
        costs = pool.costs
        if len(options.row) > options.size and not given.context.by_candidates:
            # A group pays several fixed costs and may miss a discount, so it can cost more than any company.
            costs = np.concatenate([costs, options.costs()])
        if len(costs):
            low, high = low + min(costs.min(), options.least_package_price), high + costs.max()
    for work in given.unplanned:
        low, high = low + work.costs.min(axis=0) @ work.frequency, high + work.costs[-1] @ work.frequency
    return float(low), float(high)


def _makespan_bounds(given: BoundsInput) -> Span:
    """From the critical path to the last deadline, or to doing one thing at a time if that ends sooner."""
    tasks = [options.task for options in given.activity_options]
    durations, capacities = list(map(_durations, given.pools)), given.capacities
    spans, table, context = _windows(given), precedences_of(tasks), given.context
    first = table.end([w.earliest_start for w in spans], [w.earliest_finish for w in spans])
    if context.by_candidates:
        offers = np.concatenate([pool.candidates.offer[pool.rows] for pool in given.pools])
        capacities = given.calendar.capacities(np.unique(offers))
    all_open = max(capacities.start.max(initial=-math.inf), *(task.earliest_start for task in tasks))
    one_by_one = one_by_one_end(table, all_open, sum(days.max() for days in durations))
    deadlines = (
        math.inf if task.project.deadline is None else context.network.day(task.project.deadline)
        for task in tasks
        if not task.is_frozen
    )
    last = min(one_by_one, max(map(context.time, deadlines), default=first))
    return float(given.makespan(first)), float(given.makespan(max(first, last)))


def _durations(pool: Pool) -> Floats:
    return pool.candidates.duration[pool.rows] if len(pool.rows) else floats([0])


def _windows(given: BoundsInput) -> list[Window]:
    return windows([pool.task for pool in given.pools], list(map(_durations, given.pools)))


def _partner_count_bounds(given: BoundsInput) -> Span:
    pools = given.pools
    if not given.context.by_candidates:
        pools = [Pool(o.task, o.candidates, np.flatnonzero(o.eligible)) for o in given.activity_options]
    return 1, sum(map(functools.partial(_largest_group, given.calendar), pools, _windows(given)))


def _largest_group(calendar: CapacityCalendar, pool: Pool, window: Window) -> int:
    """How many partners an activity has if the smallest companies share it. 1 where it need not be split."""
    candidates, rows, split = pool.candidates, pool.rows, pool.task.activity.split
    if pool.task.is_frozen or not len(rows):
        return max(len(rows), 1)
    durations, needed = candidates.duration[rows], candidates.quantity[rows]
    room = calendar.room(candidates.offer[rows], durations, window)
    is_short = (room < needed - TOLERANCE) & (durations > 0)
    if split is None and not is_short.all():
        return 1
    split = split or Split()
    shares = np.sort(np.divide(room, needed, out=np.ones(len(rows)), where=is_short))
    shares = shares[(shares > 0) & (shares >= split.min_share - TOLERANCE)].clip(max=split.max_share)
    size = max(int(np.searchsorted(shares.cumsum(), 1 - TOLERANCE)) + 1, split.min_partners, 2)
    fitting = int(1 / split.min_share + TOLERANCE) if split.min_share else size
    return max(min(size, fitting, len(shares), split.max_partners or size), 1)


def _changes(context: Context, options: ActivityOptions) -> Floats:
    """1 for each option whose companies differ from the current ones.

    New shares among the same companies count as a half, unless the present shares no longer fit.
    """
    if options.task.current is None:
        return np.zeros(options.size)
    count, kept = (
        len(options.task.current.partners),
        options.total(options.is_current(context)[options.row] * 1.0),
    )
    changes = floats((kept != count) | (np.diff(options.first_member) != count))
    if current := options.current_group(context):
        for index in np.flatnonzero(changes == 0).tolist():
            changes[index] = 0.5 * (options.group(index).key != current.key)
    return changes


def _changes_bounds(given: BoundsInput) -> Span:
    movable = sum(
        options.task.current is not None and not options.task.is_frozen for options in given.activity_options
    )
    return 0, max(movable, 1)


FORMULAS = {
    TOTAL_COST: Formula(_cost_bounds, _costs),
    MAKESPAN: Formula(_makespan_bounds),
    PARTNER_COUNT: Formula(_partner_count_bounds),
    CHANGES: Formula(_changes_bounds, _changes),
}
