"""For each activity, the best other partner that keeps every rule while the rest of the team stays."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from consortia.model.common.arrays import Bools, Floats, Ints, floats
from consortia.model.common.builtin_objectives import CHANGES, MAKESPAN, TOTAL_COST, ObjectiveKind
from consortia.model.common.precedence import end_after
from consortia.model.common.text import counted, figure, listed
from consortia.model.compiler.compile import Compiled
from consortia.model.compiler.scoring import closeness, one_cell
from consortia.model.messages.problem import TOLERANCE, VALUE
from consortia.model.ranking.reasons import contrast, exchange
from consortia.model.schema.alternative import Partner
from consortia.model.schema.explanation import Substitute
from consortia.selection.explanation.neighbours import SwapEvaluator
from consortia.selection.explanation.rule_effects import rule_effects
from consortia.selection.explanation.schedule import TeamSchedule
from consortia.selection.uncertainty.dates.punctuality import Punctuality

_PLACEMENTS = 100_000
"""Activities placed in all, which bounds the time that a large selection spends on new schedules."""

_MOST_TRIED = 50
"""Options tried for each activity, the most promising first."""


class ReportedFigures(NamedTuple):
    """The team's figures as the result gives them. Under uncertainty, the problem only estimates them."""

    closeness: float
    values: Floats  # [objectives] as the user sees them
    costs: Floats  # [P] with unplanned work


class _Swap(NamedTuple):
    merit: tuple[float, ...]  # lower is better
    option: int
    measures: Floats
    ends: Floats  # [A] the soonest that a schedule with each activity ends


def substitutes(
    compiled: Compiled, reported: ReportedFigures, choice: Ints, starts: Floats
) -> list[Substitute]:
    """One entry for each activity, in the request's order: its best substitute, or why it has none.

    Options are ordered by an optimistic score, and scheduled only while they could beat the best so far.
    """
    finder, tasks = _Finder(compiled, reported, choice, starts), compiled.tasks
    listing = sorted(range(len(tasks)), key=lambda a: (tasks[a].project_index, tasks[a].position))
    return [finder.substitute(activity) for activity in listing]


class _Finder:
    def __init__(self, compiled: Compiled, reported: ReportedFigures, choice: Ints, starts: Floats) -> None:
        self._compiled, self._problem, self._choice = compiled, compiled.problem, choice
        self._reported = reported
        self._swaps = SwapEvaluator(self._problem, choice, starts)
        self._effects = rule_effects(compiled, choice)
        self._schedule = TeamSchedule(self._problem, choice, starts)
        self._punctuality = Punctuality(compiled)
        self._ends = self._ends_of(choice, starts)
        self._closeness = closeness(self._swaps.measures, self._problem.objectives.weight)
        self._is_timed = self._problem.objectives.kind == ObjectiveKind.MAKESPAN
        self._spare = self._problem.budget + compiled.reserve.costs - reported.costs
        signed = reported.values * [objective.sign for objective in compiled.objectives]
        self._correction = np.zeros(len(self._is_timed))
        if compiled.unplanned:
            self._correction[: len(signed)] = signed - self._swaps.measures[: len(signed), VALUE]

    def substitute(self, activity: int) -> Substitute:
        task = self._compiled.activity_options[activity].task
        options = self._swaps.options(activity)
        durations = self._problem.options.duration[options]
        estimates = self._swaps.scores(
            activity, self._problem.makespan(self._schedule.least_end(activity, durations))
        )
        self._reprice(activity, options, estimates)
        usable, objections = self._swaps.is_other(activity), []
        for objection, passes in self._checks(activity, durations, estimates):
            if (usable & ~passes).any():
                objections.append(objection)
            usable &= passes
        excess = self._effects.cost[options] - self._spare[task.project_index]
        over_budget = usable & (excess > TOLERANCE)
        usable &= ~over_budget
        if best := self._best(activity, options[usable], estimates[usable]):
            return self._describe(activity, best)
        objections += ["breaks the budget"] if over_budget.any() else []
        objections += ["could not be fitted into the schedule"] if usable.any() else []
        if task.is_frozen:
            detail = "It is finished or under way, so its partner stays."
        elif objections:
            which = "candidate that was tried" if usable.sum() > _MOST_TRIED else "candidate"
            detail = f"No substitute was found: each other {which} {listed(objections, last='or')}."
            detail += self._nearest(activity, options[over_budget], excess[over_budget])
        else:
            detail = "It has no substitute: no other candidate passes the rules and has the capacity."
        return Substitute(project=task.project.id, activity=task.activity.id, partners=[], detail=detail)

    def _reprice(self, activity: int, options: Ints, estimates: Floats) -> None:
        """Add to the estimates what a swap does to the prices of other activities in a package."""
        cost = self._problem.options.cost
        for column, objective in enumerate(self._compiled.objectives):
            if objective.name == TOTAL_COST and self._compiled.rulebook.packages:
                of_others = self._effects.cost[options] - (cost[options] - cost[self._choice[activity]])
                estimates[:, column] = one_cell(
                    self._problem, column, estimates[:, column, VALUE] + of_others
                )

    def _nearest(self, activity: int, options: Ints, excess: Floats) -> str:
        """Of the options that only the budget rules out, the cheapest that fits the schedule as it is."""
        for row in np.argsort(excess, kind="stable")[:_MOST_TRIED]:
            if self._schedule.in_place(activity, int(options[row])) is not None:
                new, _, _ = exchange(self._partners(options[row]), self._partners(self._choice[activity]))
                return f" With {new}, the project would be {figure(excess[row], 3)} over its budget."
        return ""

    def _partners(self, option: int) -> list[Partner]:
        compiled, first = self._compiled, self._problem.options.first_member[option]
        name = compiled.context.ratings.company_name
        return [
            Partner(company=company, name=name(company), quantity=compiled.quantities[member])
            for member, company in enumerate(compiled.partners(option), first)
        ]

    def _checks(self, activity: int, durations: Floats, estimates: Floats) -> Iterator[tuple[str, Bools]]:
        yield "makes an excluded pair", self._swaps.is_compatible(activity)
        yield "breaks a rule", self._effects.keeps[self._swaps.options(activity)]
        yield "takes too long", self._schedule.fits_window(activity, durations)
        # The estimated makespan is a lower bound, so the real one may still reach `at_least`.
        objectives, values = self._problem.objectives, estimates[..., VALUE] + self._correction
        enough = (values >= objectives.at_least - TOLERANCE) | self._is_timed
        yield "misses an objective's bound", (enough & (values <= objectives.at_most + TOLERANCE)).all(axis=1)

    def _merits(self, options: Ints, measures: Floats) -> Floats:
        """[n, 3] to be compared from the left: breaches, the leading objective, and closeness."""
        problem = self._problem
        leading = measures[:, problem.leading, VALUE] if problem.leading >= 0 else np.zeros(len(options))
        merit = closeness(measures, problem.objectives.weight).round(12)
        breaches = problem.options.breaches[options] + self._effects.breaches[options]
        return np.array([breaches, leading, -merit]).T

    def _best(self, activity: int, options: Ints, estimates: Floats) -> _Swap | None:
        """The best option that can be scheduled. `estimates` are optimistic, so they bound the search."""
        merits = self._merits(options, estimates)
        passes = _PLACEMENTS // len(self._choice) ** 2
        best = None
        for row in np.lexsort([self._effects.cost[options], *merits.T[::-1]])[:_MOST_TRIED]:
            if best and tuple(merits[row]) >= best.merit:
                break
            option = int(options[row])
            schedules = [self._schedule.in_place(activity, option)]
            if schedules[0] is None or self._may_end_sooner(activity, option):
                starts, used = self._schedule.rebuilt(activity, option, passes)
                schedules.append(starts)
                passes -= used
            for starts in schedules:
                swap = None if starts is None else self._swap(activity, option, estimates[row], starts)
                if swap and (not best or (swap.merit, swap.ends.max()) < (best.merit, best.ends.max())):
                    best = swap
        return best

    def _may_end_sooner(self, activity: int, option: int) -> bool:
        duration = self._problem.options.duration
        return bool(self._is_timed.any() or duration[option] < duration[self._choice[activity]])

    def _swap(self, activity: int, option: int, estimate: Floats, starts: Floats) -> _Swap | None:
        problem, measures = self._problem, estimate.copy()
        choice = self._choice.copy()
        choice[activity] = option
        if self._punctuality.is_late(choice, starts):
            return None
        ends = self._ends_of(choice, starts)
        for objective in self._is_timed.nonzero()[0].tolist():
            makespan = problem.makespan(float(ends.max()))
            least, most = problem.objectives.at_least[objective], problem.objectives.at_most[objective]
            if not least - TOLERANCE <= makespan <= most + TOLERANCE:
                return None
            measures[objective] = one_cell(problem, objective, floats([makespan]))[0]
        return _Swap(tuple(self._merits(np.array([option]), measures[None])[0]), option, measures, ends)

    def _ends_of(self, choice: Ints, starts: Floats) -> Floats:
        finishes = starts + self._problem.options.duration[choice]
        return end_after(self._problem.activities, slice(None), starts, finishes, np.maximum)

    def _describe(self, activity: int, swap: _Swap) -> Substitute:
        compiled, problem, before = self._compiled, self._problem, self._swaps.measures
        task, own = compiled.activity_options[activity].task, self._choice[activity]
        same_project = problem.activities.project == task.project_index
        last = floats([swap.ends[same_project].max(), self._ends[same_project].max()])
        finish, usual_finish = problem.calendar.finish_day(last)
        breaches, first = (
            compiled.activity_options[activity].breaches(),
            problem.activities.first_option[activity],
        )
        gain = closeness(swap.measures, problem.objectives.weight) - self._closeness
        substitute = Substitute(
            project=task.project.id,
            activity=task.activity.id,
            partners=self._partners(swap.option),
            closeness=self._reported.closeness + gain,
            closeness_change=_tidy(gain),
            cost_change=_tidy(self._effects.cost[swap.option]),
            finish_change=_tidy(finish - usual_finish),
            breach_change=int(
                breaches[swap.option - first] - breaches[own - first] + self._effects.breaches[swap.option]
            ),
            objective_changes={
                objective.name: _tidy(objective.sign * (swap.measures[column, VALUE] - before[column, VALUE]))
                for column, objective in enumerate(compiled.objectives)
            },
            detail="",
        )
        new, old, in_group = exchange(substitute.partners, self._partners(own))
        substitute.detail = (
            f"{new} could replace {old}{' in the group' if in_group else ''}: {_price(substitute)}."
            f"{self._trade(substitute.objective_changes or {})}"
        )
        return substitute

    def _trade(self, changes: dict[str, float]) -> str:
        """On the objectives that `_price` does not speak of."""
        losses, gains = [], []
        for objective, value in zip(self._compiled.objectives, self._reported.values.tolist(), strict=True):
            change = 0 if objective.name in (TOTAL_COST, MAKESPAN, CHANGES) else changes[objective.name]
            if objective.sign * change > 0:
                losses.append(
                    f"{objective.info.name} ({contrast(objective.info, value + change, value, 'instead of')})"
                )
            elif change:
                gains.append(objective.info.name)
        sides = [
            f"{word} on {listed(names, most=4)}"
            for word, names in (("worse", losses), ("better", gains))
            if names
        ]
        return f" The team would be {', but '.join(sides)}." if sides else ""


def _price(substitute: Substitute) -> str:
    cost, days, gain = substitute.cost_change, substitute.finish_change, substitute.closeness_change
    parts = [f"cost {figure(abs(cost), 3)} {'more' if cost > 0 else 'less'}" if cost else "cost the same"]
    if days:
        parts.append(f"end the project {counted(abs(days), 'day')} {'later' if days > 0 else 'sooner'}")
    if (substitute.breach_change or 0) > 0:
        parts.append(f"breach {counted(substitute.breach_change or 0, 'more soft constraint')}")
    if gain:
        parts.append(f"{'raise' if gain > 0 else 'lower'} the closeness by {figure(abs(gain), 2)}")
    return f"that would {listed(parts)}"


def _tidy(change: float | Floats) -> float:
    """A difference without the noise of rounding."""
    return round(float(change), 9) + 0.0
