"""Presolve: proofs of infeasibility that need no search.

An activity may have no option, the critical path at the shortest durations may miss a date, or the cheapest
options may exceed a budget.
"""

import datetime
import math
from collections.abc import Iterator, Sequence

import numpy as np

from consortia.model.common.arrays import Floats
from consortia.model.common.faults import pointer, quoted
from consortia.model.common.text import capitalized, figure, money
from consortia.model.compiler.compile import Compiled
from consortia.model.compiler.options import ActivityOptions
from consortia.model.messages.problem import TOLERANCE
from consortia.model.schema.diagnosis import Reason
from consortia.model.schema.operation.situation import spent_on
from consortia.selection.diagnosis.capacity_rules import free_capacities
from consortia.selection.diagnosis.names import activity_name, day_name, of_project
from consortia.selection.diagnosis.removals import removals_of
from consortia.selection.diagnosis.rule import path_of
from consortia.selection.uncertainty.dates.punctuality import how_sure, least_times

_ADVICE = {
    "withdrawn": "{add_supplier}",
    "pin": "Remove the pin from {activity}.",
    "forbid": "Forbid fewer companies for {activity}.",
    "companies": "Allow more companies that offer {resource}.",
    "constraint": "Loosen the constraint, or make it soft.",
    "split": "Allow one partner to do all of {activity}, or find more candidates.",
    "capacity": "Lower the quantity of {activity}, or find more capacity for {resource}.",
}
_NO_SUPPLIER = (
    "No company offers {resource} for {activity}.",
    "Add a company that offers {resource} to the network.",
)
_NO_BIDDER = (
    "No bidder for {activity} still offers {resource}.",
    "Add a bid for {activity} from another company, or remove its bids.",
)


def infeasibility_proofs(compiled: Compiled) -> Iterator[Reason]:
    """Reasons of which each alone proves that there is no team. Yields nothing if a search must decide.

    They speak of the user's problem only if `compiled` has its splits of last resort.
    """
    if blocked := compiled.blocked:
        for activity in blocked:
            own = compiled.activity_options[activity]
            if _lists_all(compiled, own) or not own.eligible.any():
                yield from _no_candidate_reasons(compiled, activity)
    else:
        costs, durations = _lower_bounds(compiled)
        yield from _too_late(compiled, durations)
        yield from _over_budget(compiled, costs)


def approximations(compiled: Compiled) -> list[str]:
    """The ways in which the problem only approximates the request, each as a clause for a sentence.

    A complete search that finds no team proves the request infeasible only if this list is empty.
    """
    found, problem = list(compiled.context.equivalent.approximations), compiled.problem
    is_bounded = np.isfinite([problem.objectives.at_least, problem.objectives.at_most]).any()
    may_cost_less = compiled.reserve.costs > _least_unplanned(compiled) + TOLERANCE
    if compiled.unplanned and (is_bounded or np.isfinite(problem.budget[may_cost_less]).any()):
        found.append("the search can only estimate what unplanned work will add")
    return found


def _lists_all(compiled: Compiled, options: ActivityOptions) -> bool:
    equivalent, profiles = (
        compiled.context.equivalent,
        map(compiled.calendar.profile, options.candidates.offer),
    )
    # Padding can only cost an activity an option where capacity varies in time.
    by_dates = equivalent.cautious_dates and any(len(profile.levels) > 1 for profile in profiles)
    return options.task.is_frozen or (options.exhaustive and not equivalent.cautious_loads and not by_dates)


def _lower_bounds(compiled: Compiled) -> tuple[Floats, list[Floats]]:
    """Each activity's least cost [A] and possible durations, valid also for groups that are not listed."""
    options, first = compiled.problem.options, compiled.problem.activities.first_option
    costs, durations = np.zeros(len(first) - 1), []
    for activity, each in enumerate(compiled.activity_options):
        if _lists_all(compiled, each):
            own = slice(first[activity], first[activity + 1])
            costs[activity] = options.cost[own].min()
            durations.append(options.duration[own])
        else:
            # A group costs no less than its cheapest member would ask for the whole, at its best discount.
            candidates, rows = each.candidates, each.eligible
            tariffs, amounts = candidates.tariffs, candidates.expected_quantity
            prices = tariffs.lump + tariffs.fixed + tariffs.unit * amounts * tariffs.factor.min(1, initial=1)
            costs[activity] = min(prices[rows].min(), each.least_package_price)
            durations.append(candidates.duration[rows])
    return costs, durations


def _least_unplanned(compiled: Compiled) -> Floats:
    """For each project, what its unplanned work costs if the cheapest always takes it."""
    costs = np.zeros(len(compiled.problem.budget))
    for work in compiled.unplanned:
        costs[work.contingent.task.project_index] += work.costs.min(axis=0) @ work.frequency
    return costs


def _no_candidate_reasons(compiled: Compiled, activity: int) -> Iterator[Reason]:
    options = compiled.activity_options[activity]
    task = options.task
    names = {"activity": activity_name(compiled.context, task), "resource": quoted(task.resource)}
    # Where there are bids, a new company is no candidate until it bids.
    nobody, add_supplier = _NO_BIDDER if task.activity.bids else _NO_SUPPLIER
    names["add_supplier"] = add_supplier.format(**names)
    if not options.screened.removals:
        yield Reason(
            rule="resource",
            project=task.project.id,
            activity=task.activity.id,
            pointer=pointer(*path_of(task), "resource"),
            detail=nobody.format(**names),
            suggestion=names["add_supplier"],
        )
    for removal, *_ in removals_of(compiled, options):
        detail = removal.detail
        if removal.rule == "capacity":
            needed, (room,) = options.candidates.quantity.min(), free_capacities(compiled, [activity])
            if room < needed:
                detail += f" It needs {figure(needed, 6)}, and at most {figure(room, 6)} is free."
        yield Reason(
            **removal.model_dump(include={"rule", "project", "activity", "pointer"}),
            detail=detail,
            suggestion=_ADVICE[removal.rule].format(**names),
        )


def _over_budget(compiled: Compiled, cheapest: Floats) -> Iterator[Reason]:
    context, unplanned = compiled.context, _least_unplanned(compiled)
    for index, project in enumerate(context.request.projects):
        spent = spent_on(project.id, context.baseline)
        cost = cheapest[compiled.problem.activities.project == index].sum() + unplanned[index] + spent
        if project.budget is not None and cost > project.budget + TOLERANCE * max(cost, 1):
            name = f"the budget{of_project(context, project)}"
            least = money(math.floor(round(cost * 100, 4)) / 100)
            yield Reason(
                rule="budget",
                project=project.id,
                pointer=pointer("projects", index, "budget"),
                detail=f"{capitalized(name)} is {money(project.budget)}. No team costs less than {least}"
                + (f", counting the {money(spent)} already spent." if spent else "."),
                suggestion=f"Raise {name} to {least} or more.",
            )


def _too_late(compiled: Compiled, durations: Sequence[Floats]) -> Iterator[Reason]:
    context, tasks = compiled.context, compiled.dated
    if all(task.is_frozen or min(task.deadline, task.latest_start) == math.inf for task in tasks):
        return

    def limit(date: float | datetime.date | None) -> float:
        return math.inf if date is None else context.network.day(date)

    starts, finishes = least_times(compiled, durations)
    ends: dict[int, float] = {}
    for task, start, finish in zip(tasks, starts.tolist(), finishes.tolist(), strict=True):
        if task.is_frozen:
            continue
        if finish > limit(task.project.deadline) + TOLERANCE:
            ends[task.project_index] = max(finish, ends.get(task.project_index, finish))
        if start > (latest_start := limit(task.activity.latest_start)) + TOLERANCE:
            name, day = activity_name(context, task), day_name(context, start)
            yield Reason(
                rule="latest_start",
                project=task.project.id,
                activity=task.activity.id,
                pointer=pointer(*path_of(task), "latest_start"),
                detail=f"{capitalized(name)} must start by {day_name(context, latest_start)}, "
                f"but cannot start before {day}{how_sure(compiled)}.",
                suggestion=f"Move the latest start of {name} to {day} or later.",
            )
    for index, end in ends.items():
        project, day = context.request.projects[index], day_name(context, end)
        whose = of_project(context, project)
        yield Reason(
            rule="deadline",
            project=project.id,
            pointer=pointer("projects", index, "deadline"),
            detail=f"The work{whose} cannot finish before {day}{how_sure(compiled)}, "
            "which is past the deadline.",
            suggestion=f"Move the deadline{whose} to {day} or later.",
        )
