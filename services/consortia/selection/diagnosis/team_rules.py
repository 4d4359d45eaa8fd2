"""The rules that limit a team as a whole: budgets, dates, bounds on objectives and service levels."""

import datetime
import math
from collections.abc import Iterator
from typing import Literal

import numpy as np

from consortia.model.common.builtin_objectives import ObjectiveKind
from consortia.model.common.faults import Path
from consortia.model.common.text import capitalized, counted, exact, figure, money
from consortia.model.compiler.compile import Compiled
from consortia.model.compiler.timeline.days import team_days
from consortia.model.ranking.reasons import nearest_term, value_text
from consortia.model.schema.operation.situation import spent_on
from consortia.selection.diagnosis.names import activity_name, of_project
from consortia.selection.diagnosis.rule import (
    AuxiliaryObjective,
    Incumbent,
    LimitRule,
    RelaxationSteps,
    Rule,
    RuleChange,
    path_of,
    remove_edit,
    set_edit,
)
from consortia.selection.uncertainty.dates.punctuality import how_sure, team_times

_LOWEST_SERVICE_LEVEL = 0.5
"""Below it a partner would more likely fail than not, which is nothing to suggest."""

DateField = Literal["deadline", "latest_start", "earliest_start", "release"]


def team_rules(compiled: Compiled) -> Iterator[Rule]:
    """A rule for each budget, date, service level and objective bound. Frozen work has no date rules."""
    request = compiled.context.request
    open_tasks = [(activity, task) for activity, task in enumerate(compiled.dated) if not task.is_frozen]
    for index, project in enumerate(request.projects):
        own = [activity for activity, task in open_tasks if task.project_index == index]
        if project.budget is not None:
            yield Budget(compiled, index, project.budget)
        if own and project.deadline is not None:
            yield DateLimit(compiled, "deadline", own, project.deadline)
        if own and compiled.context.network.day(project.release) > _today(compiled):
            yield DateLimit(compiled, "release", own, project.release)
        if project.uncertainty and project.uncertainty.service_level > _LOWEST_SERVICE_LEVEL:
            yield ServiceLevel(compiled, index, project.uncertainty.service_level)
    for activity, task in open_tasks:
        if task.activity.latest_start is not None:
            yield DateLimit(compiled, "latest_start", [activity], task.activity.latest_start)
        if task.activity.earliest_start is not None:
            yield DateLimit(compiled, "earliest_start", [activity], task.activity.earliest_start)
    columns = {objective.name: column for column, objective in enumerate(compiled.objectives)}
    for index, wanted in enumerate(request.objectives):
        for field in ("at_least", "at_most"):
            if wanted.criterion in columns and getattr(wanted, field) is not None:
                yield ObjectiveBound(compiled, ("objectives", index, field), columns[wanted.criterion])


class Budget(LimitRule):
    """The limit on one project's expected cost, unplanned work included."""

    def __init__(self, compiled: Compiled, index: int, given: float) -> None:
        project, path = compiled.context.request.projects[index], ("projects", index, "budget")
        self._index, self.given = index, given
        name = f"the budget{of_project(compiled.context, project)}"
        self._spent = spent_on(project.id, compiled.context.baseline)
        gone = f", and {money(self._spent)} is already spent" if self._spent else ""
        statement = f"{capitalized(name)} is {money(given)}{gone}."
        super().__init__("budget", name, path, statement, RuleChange(f"Remove {name}.", [remove_edit(path)]))
        self.project = project.id

    def auxiliary_objective(self, compiled: Compiled) -> AuxiliaryObjective:
        """Minimise the cost of this project alone."""
        activities = compiled.problem.activities
        own = np.repeat(activities.project == self._index, np.diff(activities.first_option))
        return AuxiliaryObjective(costs=compiled.problem.options.cost * own)

    def reached(self, team: Incumbent) -> float:
        """What the team costs in this project, with what is already spent."""
        problem = team.compiled.problem
        cost = problem.options.cost[team.choice[problem.activities.project == self._index]].sum()
        return float(cost + team.unplanned_cost[self._index] + self._spent)

    def relaxed(self, step: float, is_least: bool = False) -> RuleChange:
        """Raise the budget to `step`."""
        return RuleChange(
            f"Raise {self.name} by {money(round(step - self.given, 9))}, to {money(step)}.",
            [set_edit(self.path, step)],
            f"The cheapest team{'' if is_least else ' found'} costs {money(round(step - self._spent, 9))}.",
        )


class DateLimit(LimitRule):
    """A limit in time on one activity, or on a project's open ones. They are numbered as in `dated`."""

    def __init__(
        self, compiled: Compiled, field: DateField, activities: list[int], given: float | datetime.date
    ) -> None:
        context, task = compiled.context, compiled.dated[activities[0]]
        self._network, self._activities = context.network, activities
        self.given, self._is_date = self._network.day(given), isinstance(given, datetime.date)
        self.sign = 1 if field in ("deadline", "latest_start") else -1
        self._how_sure = how_sure(compiled)
        is_own = field.endswith("start")
        path = (*path_of(task), field) if is_own else ("projects", task.project_index, field)
        owner = f" of {activity_name(context, task)}" if is_own else of_project(context, task.project)
        name = f"the {field.replace('_', ' ')}{owner}"
        statement = f"{capitalized(name)} is {self._text(self.given)}."
        drop = RuleChange(f"Remove {name}.", [remove_edit(path)])
        super().__init__(field, name, path, statement, drop, task if is_own else None)
        self.project = task.project.id

    def auxiliary_objective(self, compiled: Compiled) -> AuxiliaryObjective | None:
        """The makespan, for a deadline that covers every activity. Other dates are found by bisection."""
        ends_all = self.kind == "deadline" and len(self._activities) == len(compiled.dated)
        return AuxiliaryObjective(ObjectiveKind.MAKESPAN) if ends_all else None

    def reached(self, team: Incumbent) -> float:
        """The team's most extreme start or finish, rounded outwards to a day if the limit is a date."""
        days = (team_times if self.sign > 0 else team_days)(team.compiled, team.choice, team.starts)
        times = (days.finishes if self.kind == "deadline" else days.starts)[self._activities]
        last = float((self.sign * times).max())
        return float(self.sign * (math.ceil(round(last, 9)) if self._is_date else last))

    def relaxed(self, step: float, is_least: bool = False) -> RuleChange:
        """Move the limit to day `step`, written as a date if the user gave one."""
        date = self._network.date(step) if self._is_date else None
        days = counted(abs(step - self.given), "day")
        if self.sign > 0:
            moment = f"earliest {'possible ' if is_least else ''}{'start' if self.activity else 'finish'}"
            finding = f"The {moment}{'' if is_least else ' found'} is {self._text(step)}{self._how_sure}."
        else:
            who = "Every team" if is_least else "The team found"
            finding = f"{who} needs to start by {self._text(step)}."
        return RuleChange(
            f"Move {self.name} {days} {'later' if self.sign > 0 else 'earlier'}, to {self._text(step)}.",
            [set_edit(self.path, date.isoformat() if date else step)],
            finding,
        )

    def _text(self, day: float) -> str:
        date = self._network.date(day) if self._is_date else None
        return date.isoformat() if date else f"day {exact(day)}"


class ObjectiveBound(LimitRule):
    """An objective's `at_least` or `at_most`."""

    def __init__(self, compiled: Compiled, path: Path, column: int) -> None:
        self._objective, self._column = compiled.objectives[column], column
        self.sign, self._side = (1, "at most") if path[-1] == "at_most" else (-1, "at least")
        self.given = self._objective.at_most if self.sign > 0 else self._objective.at_least
        name = f"the bound on {self._objective.info.name}"
        statement = f"The team's {self._objective.info.name} must be {self._side} {self._text(self.given)}."
        super().__init__("bound", name, path, statement, RuleChange(f"Remove {name}.", [remove_edit(path)]))

    def auxiliary_objective(self, compiled: Compiled) -> AuxiliaryObjective | None:
        """The objective itself, unless the bound asks for a worse value: a search can only improve one."""
        return AuxiliaryObjective(objective=self._column) if self.sign == self._objective.sign else None

    def reached(self, team: Incumbent) -> float:
        """The team's value of the objective, with the sign that the user sees."""
        return self._objective.sign * float(team.values[self._column])

    def relaxed(self, step: float, is_least: bool = False) -> RuleChange:
        """Move the bound to `step`."""
        return RuleChange(
            f"Loosen {self.name} to {self._side} {self._text(step)}.",
            [set_edit(self.path, step)],
            f"The nearest that {'any team comes' if is_least else 'a team came'} is {self._text(step)}.",
        )

    def _text(self, value: float) -> str:
        """With every digit, since it may be typed back in."""
        info = self._objective.info
        text = value_text(info, value, 13)
        if info.aggregate == "mean" and info.terms and text not in info.terms:
            return f"{exact(value)} (about {nearest_term(info.terms, value)})"
        return text


class ServiceLevel(Rule):
    """The probability in a project's chance constraints. Dropping it only lowers it to 50%."""

    def __init__(self, compiled: Compiled, index: int, given: float) -> None:
        project = compiled.context.request.projects[index]
        whose = of_project(compiled.context, project)
        self.name, self._given = f"the service level{whose}", given
        self.path = ("projects", index, "uncertainty", "service_level")
        statement = f"Each quantity and date{whose} must be met with a chance of {figure(100 * given)}%."
        drop = self.relaxed(_LOWEST_SERVICE_LEVEL)._replace(finding="")
        super().__init__("service_level", self.name, self.path, statement, drop)
        self.project = project.id

    def relaxation_steps(self, team: Incumbent) -> RelaxationSteps:
        """Each whole percentage below the given level and above 50%."""
        levels = (percent / 100 for percent in range(99, 0, -1))
        return RelaxationSteps([level for level in levels if _LOWEST_SERVICE_LEVEL < level < self._given])

    def relaxed(self, step: float, is_least: bool = False) -> RuleChange:
        """Lower the service level to `step`, a probability."""
        return RuleChange(
            f"Lower {self.name} to {figure(100 * step)}%.",
            [set_edit(self.path, step)],
            f"The highest that a team was found to meet is {figure(100 * step)}%.",
        )


def _today(compiled: Compiled) -> float:
    """The first day on which anything can start."""
    return compiled.context.baseline.at if compiled.context.baseline else 0.0
