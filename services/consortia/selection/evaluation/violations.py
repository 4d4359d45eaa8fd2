"""Every demand of a request that one team does not keep."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from consortia.model.common.arrays import floats
from consortia.model.common.faults import Path, pointer, quoted
from consortia.model.common.text import capitalized, counted, figure, listed, money, with_unit
from consortia.model.compiler.candidates import CandidateIndex
from consortia.model.compiler.compile import Compiled
from consortia.model.compiler.describe import listed_order
from consortia.model.compiler.options import ActivityOptions
from consortia.model.compiler.screening import RemovedCandidates, Screen
from consortia.model.compiler.splits.sharing import Sharing
from consortia.model.compiler.tasks import Task
from consortia.model.messages.problem import TOLERANCE
from consortia.model.network.dates import Dates
from consortia.model.ranking.reasons import contrast
from consortia.model.schema.alternative import Alternative, Assignment
from consortia.model.schema.evaluation import Violation
from consortia.model.schema.operation.situation import spent_on
from consortia.model.schema.rule import rule_id
from consortia.selection.diagnosis.names import activity_name, company_names
from consortia.selection.diagnosis.removals import source_of
from consortia.selection.diagnosis.rule import path_of
from consortia.selection.uncertainty.reevaluation import CHANCE_ERROR
from consortia.selection.uncertainty.service_levels import service_levels


class Verdict(NamedTuple):
    """What scheduling the team has shown."""

    is_scheduled: bool = True
    without_room: Sequence[int] = ()
    """Positions among the assignments."""
    is_late: bool = False
    """Whether uncertain durations make it keep its dates too seldom."""


def violations(compiled: Compiled, team: Alternative, verdict: Verdict) -> list[Violation]:
    """For a request that is confined to this team."""
    judge = _Judge(compiled, team)
    timing = [*judge.capacities(verdict.without_room), *judge.dates()]
    if not (timing or verdict.is_scheduled):
        timing.append(Violation(rule="deadline", detail="No schedule was found that keeps every date."))
    elif verdict.is_late and not timing:
        detail = "It keeps its dates less often than the service level demands."
        timing.append(Violation(rule="service_level", detail=detail))
    return [*judge.partners(), *judge.pairs(), *judge.rules(), *judge.budgets(), *timing, *judge.bounds()]


class _Judge:
    def __init__(self, compiled: Compiled, team: Alternative) -> None:
        self._compiled, self._context, self._team = compiled, compiled.context, team
        self._request, network = compiled.context.request, compiled.context.network
        self._dates = Dates(network.epoch, network.calendar)
        options = (compiled.activity_options[index] for index in listed_order(compiled))
        self._work = list(zip(options, team.assignments, strict=True))

    def partners(self) -> Iterator[Violation]:
        screen, levels = Screen(self._context, CandidateIndex(self._context)), service_levels(self._compiled)
        for options, work in self._work:
            if options.task.is_frozen:
                continue
            yield from self._screened(screen, options)
            yield from self._division(options, work)
            level = levels[options.task.project_index]
            if work.probability is not None and work.probability < level - CHANCE_ERROR:
                detail = (
                    f"{self._names(work)} can meet the demand for {self._name(options.task)} with a chance "
                    f"of {work.probability:.0%}, below the service level of {level:.0%}."
                )
                yield _at(options.task, "service_level", (), detail)

    def pairs(self) -> Iterator[Violation]:
        members = self._team.partner_names
        for index, pair in enumerate(self._request.exclude_pairs):
            if set(pair) <= members.keys():
                detail = f"{company_names(self._context, pair)} must not be in the same team."
                yield Violation(rule="exclude_pairs", pointer=pointer("exclude_pairs", index), detail=detail)

    def rules(self) -> Iterator[Violation]:
        details = {breach.rule: breach.detail for breach in self._team.breaches}
        for index, rule in enumerate(self._request.rules):
            if not rule.soft and (detail := details.get(rule_id(rule, index))):
                yield Violation(
                    rule="rule", pointer=pointer("rules", index), project=rule.project, detail=detail
                )

    def budgets(self) -> Iterator[Violation]:
        for index, (project, figures) in enumerate(
            zip(self._request.projects, self._team.projects, strict=True)
        ):
            cost = figures.cost + spent_on(project.id, self._context.baseline)
            if project.budget is not None and cost > project.budget * (1 + 1e-12) + TOLERANCE:
                total, over = (self._money(amount) for amount in (cost, cost - project.budget))
                detail = f"Project {quoted(project.name or project.id)} costs {total}, {over} over budget."
                at = pointer("projects", index, "budget")
                yield Violation(rule="budget", pointer=at, project=project.id, detail=detail)

    def capacities(self, without_room: Sequence[int]) -> Iterator[Violation]:
        for options, work in map(self._work.__getitem__, without_room):
            quantity = figure(sum(work.amounts.values()), 6)
            detail = (
                f"There is no time at which {self._names(work)} can take on {self._name(options.task)}, "
                f"which needs {quantity} of free capacity."
            )
            yield _at(options.task, "capacity", (*path_of(options.task), "quantity"), detail)

    def dates(self) -> Iterator[Violation]:
        day, text = self._context.network.day, self._dates.text
        starts = {(work.project, work.activity): work.start for work in self._team.assignments}
        starts |= {(each.project, each.activity): each.day for each in self._team.milestones or ()}
        for task in self._compiled.dated:
            start, latest = starts[task.project.id, task.activity.id], task.activity.latest_start
            if latest is not None and not task.is_frozen and start > day(latest) + TOLERANCE:
                detail = f"{capitalized(self._name(task))} starts on {text(start)}, after {text(latest)}."
                yield _at(task, "latest_start", (*path_of(task), "latest_start"), detail)
        for index, (project, figures) in enumerate(
            zip(self._request.projects, self._team.projects, strict=True)
        ):
            if project.deadline is not None and (late := figures.finish - day(project.deadline)) > TOLERANCE:
                detail = (
                    f"Project {quoted(project.name or project.id)} ends {counted(round(late, 2), 'day')} "
                    f"after its deadline, {text(project.deadline)}."
                )
                at = pointer("projects", index, "deadline")
                yield Violation(rule="deadline", pointer=at, project=project.id, detail=detail)

    def bounds(self) -> Iterator[Violation]:
        positions = {objective.criterion: index for index, objective in enumerate(self._request.objectives)}
        for each in self._compiled.objectives:
            value = self._team.objectives[each.name]
            for field, excess in (("at_least", each.at_least - value), ("at_most", value - each.at_most)):
                if excess > TOLERANCE:
                    figures = contrast(each.info, value, getattr(each, field))
                    detail = f"{capitalized(each.info.name)} is outside its bound: {figures}."
                    yield Violation(
                        rule="bound",
                        pointer=pointer("objectives", positions[each.name], field),
                        detail=detail,
                    )

    def _screened(self, screen: Screen, options: ActivityOptions) -> Iterator[Violation]:
        for rule, index, passes in screen.hard_rules(options.task, options.candidates):
            for row in (row for row in options.group(0).rows if not passes[row]):
                removal = RemovedCandidates(rule, options.candidates.company[[row]], index)
                kind, path, subject = source_of(self._compiled, options, removal)
                company = self._compiled.companies[options.candidates.company[row]]
                name = self._context.ratings.company_name(company)
                detail = f"{capitalized(subject)} rules out {name} for {self._name(options.task)}."
                yield _at(options.task, kind, path, detail, company)

    def _division(self, options: ActivityOptions, work: Assignment) -> Iterator[Violation]:
        task, group = options.task, options.group(0)
        able = floats([row in group.rows for row in range(len(options.candidates.company))]) > 0
        sharing = Sharing.of(task.activity, options.candidates, able, floats([math.inf] * len(able)))
        is_agreed = task.current is not None and task.current.amounts == work.amounts
        if len(group.rows) > 1 and not (task.activity.split or self._request.options.groups):
            yield _at(
                task, "groups", ("options", "groups"), f"{capitalized(self._name(task))} must not be shared."
            )
        elif task.activity.split and not sharing.admits(group):
            shares = listed([f"{share:.0%}" for share in group.shares])
            detail = f"The split of {self._name(task)} does not allow {shares} for {self._names(work)}."
            yield _at(task, "split", (*path_of(task), "split"), detail)
        elif (
            sharing.is_whole
            and not is_agreed
            and any(abs(q - round(q)) > 1e-6 for q in work.amounts.values())
        ):
            detail = f"{capitalized(self._name(task))} must be shared in whole units."
            yield _at(task, "split", (*path_of(task), "quantity"), detail)

    def _name(self, task: Task) -> str:
        return activity_name(self._context, task)

    def _names(self, work: Assignment) -> str:
        return company_names(self._context, list(work.amounts))

    def _money(self, amount: float) -> str:
        return with_unit(money(round(amount, 2)), self._context.network.currency)


def _at(task: Task, rule: str, path: Path, detail: str, company: str | None = None) -> Violation:
    place = {"project": task.project.id, "activity": task.activity.id, "company": company}
    return Violation.model_validate(
        {"rule": rule, "pointer": pointer(*path) or None, "detail": detail} | place
    )
