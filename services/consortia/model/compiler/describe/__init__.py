"""Teams put back in the user's terms."""

import functools
import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from consortia.model.common.arrays import Floats, Ints
from consortia.model.common.builtin_objectives import TOTAL_COST
from consortia.model.common.faults import quoted
from consortia.model.common.precedence import FROM_START
from consortia.model.compiler.compile import Compiled
from consortia.model.compiler.describe.alternatives import Alternatives
from consortia.model.compiler.describe.changes import list_changes
from consortia.model.compiler.describe.projects import project_figures
from consortia.model.compiler.describe.rules import rule_figures
from consortia.model.compiler.tasks import Task
from consortia.model.compiler.timeline.days import team_days
from consortia.model.messages.problem import VALUE
from consortia.model.schema.alternative import Assignment, Breach, Milestone, Partner

_DECIMALS = 12


class Scored(NamedTuple):
    """Teams with all that is known of them before they are ranked."""

    choices: Ints  # [K, A]
    starts: Floats  # [K, A]
    measures: Floats  # [K, M, 3]
    chances: Floats  # [K, A] of meeting the demand; NaN where nothing is uncertain
    unplanned_cost: Floats  # [K, P]
    unplanned_values: Floats  # [K, P, objectives] its part in the node objectives

    def take(self, rows: Ints) -> "Scored":
        """Only these teams, in this order."""
        return Scored._make(column[rows] for column in self)


def describe(compiled: Compiled, scored: Scored, ranks: Sequence[int], closeness: Floats) -> Alternatives:
    """The alternatives a1, a2 and so on, in the order given."""
    objectives, describer = compiled.objectives, _Describer(compiled)
    names = [objective.name for objective in objectives]
    values = (
        scored.measures[:, : len(objectives), VALUE] * [objective.sign for objective in objectives]
    ).round(_DECIMALS) + 0.0
    days = team_days(compiled, scored.choices, scored.starts)
    figures = project_figures(compiled, scored.choices, days, scored.unplanned_cost, scored.unplanned_values)
    measures, order = scored.measures.tolist(), listed_order(compiled)
    options = scored.choices[:, order].tolist()
    starts, finishes = days.starts[:, order].tolist(), days.finishes[:, order].tolist()
    chances = np.where(np.isnan(scored.chances), -1, scored.chances)[:, order].tolist()
    tolerates = [bool(compiled.activity_options[activity].task.tolerated) for activity in order]
    breaching = ((compiled.problem.options.breaches[scored.choices[:, order]] > 0) | tolerates).tolist()
    rules, alternatives = rule_figures(compiled, scored.choices), []
    # Alternatives have most of their assignments in common, so each is built once.
    assignment, breaches_of = functools.cache(describer.assignment), functools.cache(describer.breaches)
    for row, (rank, score, value) in enumerate(zip(ranks, closeness.tolist(), values.tolist(), strict=True)):
        assignments = list(map(assignment, order, options[row], starts[row], finishes[row], chances[row]))
        changes = list_changes(compiled, order, assignments) if compiled.context.baseline else None
        kept = changes is not None and all(change.kind != "replaced" for change in changes)
        breaches = [
            breach
            for activity, option in itertools.compress(zip(order, options[row], strict=True), breaching[row])
            for breach in breaches_of(activity, option)
        ]
        distances, risks = zip(names, measures[row], strict=False), measures[row][len(names) :]
        alternatives.append(
            {
                "id": f"a{row + 1}",
                "rank": rank,
                "closeness": score,
                "objectives": dict(zip(names, value, strict=True)),
                "distances": {name: {"ideal": d[1], "anti_ideal": d[2]} for name, d in distances},
                "origin": "current" if kept else "search",
                "breaches": breaches + rules[row].breaches,
                "rules": rules[row].values or None,
                "assignments": assignments,
                "milestones": _milestones(compiled, days.starts[row]) if compiled.milestones else None,
                "projects": figures[row],
                "changes": changes,
                "cost_change": _cost_change(compiled, assignments),
                "distance_to_ideal": {TOTAL_COST: risks[0][VALUE]} if risks else None,
            }
        )
    return Alternatives(alternatives)


def listed_order(compiled: Compiled) -> list[int]:
    """The problem's activities in the order in which the user listed them."""
    tasks = compiled.tasks
    return sorted(range(len(tasks)), key=lambda index: (tasks[index].project_index, tasks[index].position))


def _cost_change(compiled: Compiled, assignments: Sequence[Assignment]) -> float | None:
    if (baseline := compiled.context.baseline) is None:
        return None
    return round(sum(work.cost for work in assignments) - sum(w.cost for w in baseline.assignments), 6) + 0.0


def _milestones(compiled: Compiled, days: Floats) -> list[Milestone]:
    """`days` are the starts of the work, and then the milestones' days."""
    baseline = compiled.context.baseline
    earlier = {(m.project, m.activity): m.follows_finish for m in baseline.milestones} if baseline else {}

    def follows_finish(task: Task, day: float) -> bool:
        if task.is_frozen:
            return earlier[task.project.id, task.activity.id]
        starts = (days[other] for other, kind, lag in task.before if kind & FROM_START and not lag)
        return bool(day > max([task.earliest_day, *starts]))

    reached = zip(compiled.milestones, days[len(compiled.activity_options) :].tolist(), strict=True)
    return [
        Milestone(
            project=task.project.id,
            activity=task.activity.id,
            activity_name=task.activity.name,
            day=day,
            date=compiled.context.network.date(day),
            follows_finish=follows_finish(task, day),
        )
        for task, day in sorted(reached, key=lambda pair: (pair[0].project_index, pair[0].position))
    ]


class _Describer:
    def __init__(self, compiled: Compiled) -> None:
        self._compiled = compiled

    def breaches(self, activity: int, option: int) -> list[Breach]:
        compiled, options = self._compiled, self._compiled.activity_options[activity]
        found = []
        for row in compiled.rows(activity, option):
            company = compiled.companies[options.candidates.company[row]]
            for index in (index for index, fails in options.screened.breaches.items() if fails[row]):
                found.append(
                    Breach(
                        constraint=index,
                        criterion=compiled.context.request.constraints[index].criterion,
                        project=options.task.project.id,
                        activity=options.task.activity.id,
                        company=company,
                        detail=self._breach_detail(index, company),
                    )
                )
        return found

    def _breach_detail(self, index: int, company: str) -> str:
        context = self._compiled.context
        constraint = context.request.constraints[index]
        criterion = context.ratings.scales[constraint.criterion].criterion
        rule = f"{criterion.name or criterion.id} {constraint.op} {quoted(constraint.value)}"
        where = f" on {constraint.share:.0%} of its relations" if criterion.on == "edge" else ""
        return f"{context.ratings.company_name(company)} does not meet {rule}{where}."

    def assignment(
        self, activity: int, option: int, start: float, finish: float, chance: float
    ) -> Assignment:
        compiled, task = self._compiled, self._compiled.activity_options[activity].task
        if task.is_frozen and task.current:
            return task.current
        context, options, members = compiled.context, compiled.problem.options, compiled.problem.members
        partners = [
            Partner(
                company=compiled.companies[members.company[member]],
                name=context.network.companies[members.company[member]].name,
                quantity=compiled.quantities[member],
                planned_capacity=context.equivalent.capacities.get(compiled.offers[members.offer[member]]),
            )
            for member in range(options.first_member[option], options.first_member[option + 1])
        ]
        own, index = (
            compiled.activity_options[activity],
            option - compiled.problem.activities.first_option[activity],
        )
        part = own.packaged.get(index)
        return Assignment(
            project=task.project.id,
            activity=task.activity.id,
            activity_name=task.activity.name,
            resource=task.resource,
            partners=partners,
            start=start,
            finish=finish,
            start_date=context.network.date(start),
            finish_date=context.network.date(finish),
            cost=round(options.cost[option], 9),
            probability=chance if chance >= 0 else None,
            package=part.position if part else None,
            saving=round(own.saving(index), 9) if part else None,
        )
