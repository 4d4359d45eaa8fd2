"""The rules that judge a candidate alone: pins, confinements, withdrawals and constraints."""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from consortia.model.common.arrays import Bools, Floats, Ints, floats
from consortia.model.common.faults import nearest, quoted
from consortia.model.compiler.candidates import CandidateIndex, Candidates
from consortia.model.compiler.context import Context
from consortia.model.compiler.tasks import Task
from consortia.model.schema.objective import Constraint


class RemovedCandidates(NamedTuple):
    """The candidates of one activity that a rule removed, of those that earlier rules had left."""

    rule: str
    """withdrawn, pin, forbid, companies (the request's), activity_companies, constraint or capacity."""
    companies: Ints
    constraint: int | None = None
    """Its position in the request."""


class ScreeningResult(NamedTuple):
    """Which of an activity's candidates are allowed, what they breach, and why the others were removed."""

    allowed: Bools
    breaches: dict[int, Bools]
    """By soft constraint, the candidates that fail it."""
    removals: list[RemovedCandidates]
    counted: dict[int, Bools]
    """As `breaches`, less those that a repair tolerates in a current partner."""

    @property
    def breach_counts(self) -> Floats:
        """For each candidate, the number of breaches that count against it."""
        return floats(sum(self.counted.values(), np.zeros(len(self.allowed))))


class Screen:
    """Applies the request's rules on single candidates."""

    def __init__(self, context: Context, candidate_index: CandidateIndex) -> None:
        self._context, self._candidate_index = context, candidate_index
        self._edge_passes = functools.cache(self._companies_passing)
        self._confined = context.indices(context.request.companies or ())
        for constraint in context.request.constraints:
            warn_of_unknown_values(context, constraint.criterion, constraint.value)

    def apply(self, task: Task, candidates: Candidates) -> ScreeningResult:
        """Judge the task's candidates by each rule in turn. Frozen work passes them all."""
        screened = ScreeningResult(np.ones(len(candidates.company), bool), {}, [], {})
        if task.is_frozen:
            return screened
        for rule, index, passes in self.hard_rules(task, candidates):
            remove(screened, candidates, passes, rule, index)
        for index, constraint in self._constraints(task, soft=True):
            known = [name for name, criterion in task.tolerated if criterion == constraint.criterion]
            fails = screened.breaches[index] = screened.counted[index] = ~self._passes(index, candidates)
            if known:
                screened.counted[index] = fails & ~np.isin(candidates.company, self._context.indices(known))
        return screened

    def hard_rules(self, task: Task, candidates: Candidates) -> Iterator[tuple[str, int | None, Bools]]:
        """Each one's kind, its position if it is a constraint, and a mask of the candidates that pass it."""
        for rule, passes in self._named_rules(task, candidates.company):
            yield rule, None, passes
        for index, _ in self._constraints(task, soft=False):
            yield "constraint", index, self._passes(index, candidates)

    def _constraints(self, task: Task, *, soft: bool) -> Iterator[tuple[int, Constraint]]:
        for index, constraint in enumerate(self._context.request.constraints):
            if constraint.soft == soft and task.activity.id in (constraint.activities or [task.activity.id]):
                yield index, constraint

    def _named_rules(self, task: Task, companies: Ints) -> Iterator[tuple[str, Bools]]:
        context, activity = self._context, task.activity
        if task.withdrawn:
            yield "withdrawn", ~np.isin(companies, context.indices(task.withdrawn))
        if activity.pin in task.withdrawn:
            context.warn(
                f"The pin on activity {quoted(activity.id)} is lifted, because its company withdrew."
            )
        elif activity.pin:
            yield "pin", np.isin(companies, context.indices([activity.pin]))
        if activity.forbid:
            yield "forbid", ~np.isin(companies, context.indices(activity.forbid))
        if context.request.companies:
            yield "companies", np.isin(companies, self._confined)
        if activity.companies:
            yield "activity_companies", np.isin(companies, context.indices(activity.companies))

    def _passes(self, index: int, candidates: Candidates) -> Bools:
        constraint = self._context.request.constraints[index]
        if self._context.ratings.scales[constraint.criterion].criterion.on == "edge":
            return self._edge_passes(index)[candidates.company]
        return self._compare(constraint, self._candidate_index.spans(candidates, constraint.criterion))

    def _compare(self, constraint: Constraint, spans: Floats) -> Bools:
        scale = self._context.ratings.scales[constraint.criterion]
        has_missing = np.isnan(spans).any()
        if has_missing and scale.criterion.is_category:
            self._context.warn(missing_values(constraint.criterion, "fail every constraint on it"))
        elif has_missing:
            self._context.warn(missing_values(constraint.criterion))
            spans = np.where(np.isnan(spans), scale.worst(self._context.bounds(constraint.criterion)), spans)
        return scale.passing(spans, constraint.op, constraint.value)

    def _companies_passing(self, index: int) -> Bools:
        ratings, constraint = self._context.ratings, self._context.request.constraints[index]
        scale, edges = ratings.scales[constraint.criterion], ratings.edge_values(constraint.criterion)
        count = len(self._context.companies)
        incoming = np.bincount(edges.target, minlength=count)
        passing = np.bincount(edges.target[self._compare(constraint, edges.spans)], minlength=count)
        passes = passing >= constraint.share * incoming - 1e-9
        if not incoming.all():
            passes[incoming == 0] = self._compare(constraint, scale.spans([scale.criterion.default]))[0]
        return passes


def remove(
    screened: ScreeningResult, candidates: Candidates, passes: Bools, rule: str, constraint: int | None = None
) -> None:
    """Disallow, in place, the candidates outside `passes`, and record the rule if it removed any."""
    removed = screened.allowed & ~passes
    if removed.any():
        screened.removals.append(RemovedCandidates(rule, candidates.company[removed], constraint))
        screened.allowed[removed] = False


def missing_values(criterion: str, effect: str = "count as the worst") -> str:
    """The warning that some candidates have no value for this criterion."""
    return f"Some values of {quoted(criterion)} are missing, and {effect}; a default would fill them."


def warn_of_unknown_values(context: Context, criterion: str, operand: object) -> None:
    """Warn where a category is compared with a value that nobody has, which is often a misspelling."""
    scale = context.ratings.scales[criterion]
    if scale.criterion.is_category:
        labels = context.category_labels(criterion)
        for value in operand if isinstance(operand, list) else [operand]:
            if scale.span(value)[0] not in labels:
                hint = nearest(str(value), labels.values()) or "."
                context.warn(f"No company has {quoted(value)} for {quoted(criterion)}{hint}")
