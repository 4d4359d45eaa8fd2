"""The search space: a problem after presolve, laid out as arrays for the kernels.

Shapes are named as in `model.messages.problem`, and R counts the linear constraints.
"""

from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from consortia.model.common.arrays import Floats, Ints, floats, ints, owners
from consortia.model.common.builtin_objectives import ObjectiveKind, traits_of
from consortia.model.common.precedence import Precedences
from consortia.model.messages.problem import TO_IDEAL, TO_WORST, TOLERANCE, VALUE, Problem, Risk
from consortia.search.native.bundle import Bundle
from consortia.search.schedule.bookings import Timing, timing_of
from consortia.search.schedule.windows import Windows, windows_of
from consortia.search.space.constraints import LinearConstraints, assemble, fitting, sum_rows
from consortia.search.space.contention import Contention, contention_of
from consortia.search.space.grid import snapped, spacing
from consortia.search.space.objectives import (
    ABSENT,
    BREACHES,
    D_PLUS,
    EXTRA_COLUMNS,
    MINUS_D_MINUS,
    ObjectiveSpace,
)
from consortia.search.space.pairwise import PairwiseTerms, on_grid, pairwise_terms_of
from consortia.search.space.partners import Partners, partners_of
from consortia.search.space.pruning import restricted, undominated
from consortia.search.space.team_rules import with_team_rules

T = TypeVar("T")


class Space(Bundle):
    """All that kernels read of a problem. Workers share it, and only the limit on breaches ever changes."""

    first_option: Ints  # [A + 1]
    activity: Ints  # [O]
    values: Floats  # [O, M + 3] what an option adds to a point, pairwise terms aside
    base: Floats  # [M + 3] the point of an empty team
    exposure: Floats  # [O + 1, N] the risk is the length of the chosen options' sum, plus the last row
    objectives: ObjectiveSpace
    constraints: LinearConstraints
    partners: Partners
    pairwise: PairwiseTerms
    timing: Timing
    needs_schedule: bool  # whether a team must be scheduled to be evaluated
    tracks_companies: bool  # whether it matters which companies are in the team


class PreparedProblem(NamedTuple):
    """A `Space`, with what only the Python side needs of the problem."""

    space: Space
    problem: Problem  # with the options that survived
    original: Ints  # [O] their indices in the problem as given
    tolerance: Floats  # [M] values this close are equal
    latest: Floats  # [O] start
    order: Ints  # [A] as planned, or else the most urgent activity first; each after its predecessors


def prepare(problem: Problem, *, keep_dominated: bool = False) -> PreparedProblem | None:
    """Presolve: drop infeasible and dominated options until none is left to drop, and lay out the rest.

    Returns None if that leaves an activity without options, which proves the problem infeasible.
    """
    problem = _canonical(problem)
    original = np.arange(len(problem.options.cost))
    compared = keep_dominated
    while True:
        windows = windows_of(timing := timing_of(_with_makespan_deadline(problem)))
        kept = windows.possible()
        if kept.all():
            contention = contention_of(problem, windows)
            constraints = with_team_rules(problem, assemble(problem, sum_rows(problem) + contention.rows))
            kept = fitting(constraints)
            if kept.all() and not compared:
                kept, compared = undominated(problem, contention, windows), True
            if kept.all():
                return _lay_out(problem, ints(original), timing, windows, constraints, contention)
        if not np.logical_or.reduceat(kept, problem.activities.first_option[:-1]).all():
            return None
        problem, original = restricted(problem, kept), original[kept]


def _canonical(value: T) -> T:
    """The same with one array type for each field, or numba would compile every kernel again."""
    if isinstance(value, np.ndarray):
        kind = np.float64 if value.dtype.kind == "f" else np.int64
        array: Any = value if value.dtype == kind and value.flags.carray else np.array(value, kind, order="C")
        return array  # type: ignore[no-any-return]
    return type(value)(*map(_canonical, value)) if isinstance(value, tuple) else value


def _with_makespan_deadline(problem: Problem) -> Problem:
    objectives = problem.objectives
    at_most = objectives.at_most[objectives.kind == ObjectiveKind.MAKESPAN].min(initial=np.inf)
    return problem._replace(activities=problem.activities.ending_by(problem.last_end(at_most)))


def _lay_out(
    problem: Problem,
    original: Ints,
    timing: Timing,
    windows: Windows,
    constraints: LinearConstraints,
    contention: Contention,
) -> PreparedProblem:
    first, activity = problem.activities.first_option, ints(owners(problem.activities.first_option))
    measures, weight = problem.options.measures, problem.objectives.weight
    values = np.zeros((len(measures), len(weight) + EXTRA_COLUMNS))
    values[:, :-EXTRA_COLUMNS], values[:, BREACHES] = measures[:, :, VALUE], problem.options.breaches
    values[:, D_PLUS] = np.einsum("om,m->o", measures[:, :, TO_IDEAL], weight)
    values[:, MINUS_D_MINUS] = np.einsum("om,m->o", measures[:, :, TO_WORST], -weight)

    partners = partners_of(problem)
    pairwise, base, max_change = pairwise_terms_of(problem, partners)
    step = spacing(
        np.maximum.reduceat(np.abs(values), first[:-1]).sum(axis=0) + np.abs(base) + 2 * max_change
    )
    terms = len(first) + np.sqrt(np.diff(problem.cells.first_cell))
    tolerance = floats(2 * TOLERANCE + step[:-EXTRA_COLUMNS] * terms)
    exposure = _exposure(problem.risk, first)
    tolerance[problem.objectives.kind == ObjectiveKind.RISK] += (
        1e-13 * np.abs(exposure).max(initial=0) * len(first)
    )

    objective_space = _objective_space(problem, _spreads(problem, values, max_change, exposure), tolerance)
    space = Space(
        first_option=first,
        activity=activity,
        values=snapped(values, step),
        base=snapped(base, step),
        exposure=exposure,
        objectives=objective_space,
        constraints=constraints,
        partners=partners,
        pairwise=on_grid(pairwise, partners, activity, step),
        timing=replace(timing, scarce=contention.scarce),
        needs_schedule=contention.needs_schedule,
        tracks_companies=bool(
            objective_space.partner_count != ABSENT or len(partners.excluded) or 1 in constraints.tallies.cap
        ),
    )
    order = problem.planned_order if problem.planned_order.size else _by_urgency(problem, timing, windows)
    return PreparedProblem(space, problem, original, tolerance, windows.latest, order)


def _exposure(risk: Risk, first: Ints) -> Floats:
    """Vectors whose sum has the risk as its length: the total mean, then each node's weighted deviation.

    An activity's least excess at each node is moved to the last row. Risk never falls when excess is added,
    so the risk of part of a team is then a lower bound.
    """
    if not len(risk.probability):
        return np.zeros((len(risk.excess) + 1, 0))
    least = np.minimum.reduceat(risk.excess, first[:-1])
    excess = np.vstack([risk.excess - least[owners(first)], least.sum(axis=0)])
    mean = np.add.reduceat(excess * risk.probability, risk.first_node[:-1], axis=1)
    deviation = (excess - mean[:, owners(risk.first_node)]) * np.sqrt(risk.probability)
    exposure = np.column_stack([mean.sum(axis=1), deviation])
    return snapped(exposure, spacing(np.abs(exposure).max() * len(first)))


def _spreads(problem: Problem, values: Floats, max_change: Floats, exposure: Floats) -> Floats:
    """A rough range [M] for each objective, never zero."""
    first, objectives = problem.activities.first_option[:-1], problem.objectives

    def span(amounts: Floats) -> Floats:
        return floats((np.maximum.reduceat(amounts, first) - np.minimum.reduceat(amounts, first)).sum(axis=0))

    spread = floats(span(values) + max_change / 2)[:-EXTRA_COLUMNS]
    spread[objectives.kind == ObjectiveKind.PARTNER_COUNT] = len(first)
    spread[objectives.kind == ObjectiveKind.MAKESPAN] = problem.options.duration.mean() * np.sqrt(len(first))
    spread[objectives.kind == ObjectiveKind.RISK] = span(np.linalg.norm(exposure[:-1], axis=1))
    return floats(np.where(spread > 0, spread, 1.0))


def _objective_space(problem: Problem, spread: Floats, tolerance: Floats) -> ObjectiveSpace:
    objectives = problem.objectives

    def column(kind: ObjectiveKind) -> int:
        return int(np.flatnonzero(objectives.kind == kind)[0]) if kind in objectives.kind else ABSENT

    return ObjectiveSpace(
        weight=objectives.weight,
        at_least=objectives.at_least - (tolerance - TOLERANCE),
        at_most=objectives.at_most + (tolerance - TOLERANCE),
        low=objectives.low,
        high=objectives.high,
        on_ratio_scale=problem.on_ratio_scale,
        spread=spread,
        one_cell=ints(np.flatnonzero(traits_of(objectives.kind).one_cell)),
        nonlinear=ints(np.flatnonzero(~traits_of(objectives.kind).linear)),
        bounded=ints(np.flatnonzero(np.isfinite(objectives.at_least) | np.isfinite(objectives.at_most))),
        makespan=column(ObjectiveKind.MAKESPAN),
        partner_count=column(ObjectiveKind.PARTNER_COUNT),
        risk=column(ObjectiveKind.RISK),
        base_size=int(problem.base_size),
    )


def _by_urgency(problem: Problem, timing: Timing, windows: Windows) -> Ints:
    """The first activity list, by the latest-start-time priority rule.

    Where no deadline sets a latest start, it is as if everything were due on one late day.
    """
    activities = problem.activities
    horizon = windows.earliest.max() + timing.shortest.sum()
    precedences = Precedences.from_arrays(activities)
    starts, due = precedences.limits_to_end_by(horizon)
    latest = np.minimum(np.maximum.reduceat(windows.latest, activities.first_option[:-1]), starts)
    starts, due = precedences.latest_times(latest.tolist(), due, timing.shortest.tolist())
    return ints(precedences.order_by(np.minimum(starts, floats(due) - timing.shortest).tolist()))
