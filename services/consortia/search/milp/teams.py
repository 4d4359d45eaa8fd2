"""One worker's program of whole options: solved outright if that is affordable, else in a neighbourhood."""

import math
from typing import NamedTuple

import numpy as np

from consortia.model.common.arrays import Bools, Floats, Ints, floats, ints, owners
from consortia.model.messages.problem import TOLERANCE, Problem
from consortia.model.messages.splits import Divisions, Pieces, SplitProblem
from consortia.search.control import Control
from consortia.search.exact.enumeration import enumerate_teams
from consortia.search.heuristics.construction import start_from
from consortia.search.milp.assignment import Assignment
from consortia.search.milp.program import Program, Relaxation, Terms
from consortia.search.milp.timing import Timing
from consortia.search.milp.workload import Overload, Workload
from consortia.search.relaxation import DualBound
from consortia.search.space.constraints import BREACH_ROW
from consortia.search.space.objectives import ABSENT, EXTRA_COLUMNS
from consortia.search.state.moves import keeps_rules
from consortia.search.worker import SearchWorker

MOST_OPTIONS = 6_000
"""HiGHS cannot be stopped at every moment, and beyond this a cancel would wait too long."""

_WORK_OF_ROOT = 600
"""Times the square of the options beyond one for each activity. No limit on nodes bounds this part."""

_NEIGHBOURS, _NEIGHBOURHOOD_EFFORT = 300, 800_000_000
"""The options that a neighbourhood has beyond one for each activity, and the work that it may take."""

_LARGEST_PART = 0.75
"""A neighbourhood with more of the open options would only repeat the outright attempt."""

_NOISE = (0.05, 0.5)
"""The range of the noise that varies the neighbourhoods, as a share of the costs' spread in an activity."""

_RETRY = 3
"""A query is worth solving outright again with so many times the effort."""

_MOST_PAIRS, _WORK_OF_PAIR = 500, 200_000
"""An overload's rows need a switch for each pair of its activities. So many are added after one solution."""

_ACCURACY = 1e-9
_WORK_OF_SEQUENCING = 5_000_000


class Query(NamedTuple):
    """Minimise `weights` · point, among the teams within the limits and below the cutoff."""

    weights: Floats  # [M + 3]
    limits: Floats  # [M] on the objectives
    cutoff: float
    near: Ints | None  # [A] a team to search around, or empty; None forbids a neighbourhood
    effort: int  # for solving it outright


class Answer(NamedTuple):
    """A lower bound for a query, at most its cutoff."""

    bound: float
    needs: int  # the effort with which to ask again, if this has not settled it
    work: int = 0


class TeamProgram:
    """Submits every team that it finds to the worker's archive. Capacity rows carry over between queries.

    Pairwise terms and risk are left out of a goal.
    """

    def __init__(self, worker: SearchWorker, control: Control) -> None:
        self._worker, self._control, space = worker, control, worker.space
        self._given, self._program = _in_one_piece(worker.prepared.problem), Program(control)
        self._assignment = assignment = Assignment(self._program, self._given)
        self._timing = Timing(self._program, self._given, assignment) if space.needs_schedule else None
        rows = space.constraints
        terms = Terms.of(rows.row, assignment.taken[owners(rows.first_entry)], rows.amount)
        is_own = (terms.row != BREACH_ROW) & (terms.row < rows.first_rule)
        self._program.add_rows(terms.where(is_own), upper=rows.limit)
        nothing, count = Terms.of([], []), len(space.objectives.weight)
        objectives = [assignment.objective(column) or nothing for column in range(count)]
        if self._timing and space.objectives.makespan != ABSENT:
            objectives[space.objectives.makespan] = self._timing.makespan
        if (column := space.objectives.partner_count) != ABSENT:
            self._program.add_rows(objectives[column], lower=space.objectives.at_least[column])
        self._columns = [
            *objectives,
            *(assignment.sum_of(sums) for sums in space.values[:, -EXTRA_COLUMNS:].T),
        ]
        limited = [*objectives, terms.where(terms.row == BREACH_ROW)]
        self._limits = ints([self._program.add_limit(each) for each in limited])
        self._is_modelled = np.array([len(each.column) > 0 for each in objectives])

    def solve(self, query: Query) -> Answer:
        """Answer a query. Outright, if few enough options are left after fixing by reduced costs."""
        program, began, goal = self._program, self._program.work, self._goal(query)
        answer = self._answer(goal, query, program.relax(goal, self._control.seconds_left))
        self._worker.charge(program.work - began)
        return answer._replace(work=program.work - began)

    def solve_among(self, query: Query, is_open: Bools) -> float:
        """Answer a query for the teams of the options in the mask [O] alone. Returns their bound."""
        began, bound = self._program.work, self._minimize(self._goal(query), query, is_open)
        self._worker.charge(self._program.work - began)
        return bound

    def _goal(self, query: Query) -> Terms:
        """What the query minimises. Its limits are set."""
        program, space = self._program, self._worker.space
        limits = np.where(self._is_modelled, np.minimum(query.limits, space.objectives.at_most), np.inf)
        program.set_limits(self._limits, np.append(limits, space.constraints.limit[BREACH_ROW]) + TOLERANCE)
        return Terms.joined(
            terms.scaled(w) for terms, w in zip(self._columns, query.weights, strict=True) if w
        )

    def _answer(self, goal: Terms, query: Query, relaxation: Relaxation | None) -> Answer:
        is_open, bound = np.ones(len(self._assignment.taken), np.bool_), -math.inf
        if relaxation:
            bound = goal.value(relaxation.point) - _ACCURACY * abs(goal.value(relaxation.point))
            if bound > query.cutoff:
                return Answer(query.cutoff, 0)
            is_open = relaxation.reduced_costs[self._assignment.taken] <= (query.cutoff - bound) * (1 + 1e-6)
            spare = int(is_open.sum()) - len(self._given.divisions.units)
            if (needs := _WORK_OF_ROOT * spare**2) >= query.effort:
                if query.near is not None:
                    is_near = is_open & self._neighbourhood(goal, relaxation, query.near)
                    if is_near.sum() <= _LARGEST_PART * is_open.sum():
                        self._minimize(goal, query._replace(effort=_NEIGHBOURHOOD_EFFORT), is_near)
                return Answer(bound, needs + 1)
        return Answer(max(bound, self._minimize(goal, query, is_open)), _RETRY * query.effort)

    def _minimize(self, goal: Terms, query: Query, is_open: Bools) -> float:
        """Solve, add the capacity rows that the solution breaks, and repeat. Returns a bound."""
        program, bound = self._program, -math.inf
        stop_at = program.work + max(query.effort, _NEIGHBOURHOOD_EFFORT)
        barred = self._assignment.taken[~is_open]
        while True:
            solved = program.minimize_below(goal, query.cutoff, barred, query.effort)
            bound = max(bound, solved.bound)
            if solved.point is None:
                return bound
            point = self._assignment.cleaned(solved.point)
            has_new_rows = self._forbid(self._submit(point))
            if not has_new_rows or program.work >= stop_at or self._has_reached(query, goal.value(point)):
                return bound

    def _forbid(self, overloads: list[Overload]) -> bool:
        """Add the rows for as many overloads as is affordable. False if that adds none."""
        has_new_rows, pairs = False, 0
        for overload in overloads:
            pairs += len(overload.activities) ** 2
            if self._timing and pairs <= _MOST_PAIRS and not self._control.halted:
                has_new_rows |= self._timing.limit(overload)
        self._program.work += _WORK_OF_PAIR * min(pairs, _MOST_PAIRS)
        return has_new_rows

    def _submit(self, point: Floats) -> list[Overload]:
        """Make a solution the current team, in the order of its starts. Returns where they overload."""
        worker, (choice, amounts) = self._worker, self._assignment.team(point)
        starts = point[self._timing.start] if self._timing else np.zeros(0)
        overloads = set(Workload(self._given, choice, amounts).overloads(starts)) if self._timing else set()
        if not overloads and len(worker.space.timing.lag):
            # An activity may have to take a partner before its own predecessor does, which no list can say.
            is_other = ~np.isin(np.arange(len(worker.space.activity)), choice)
            only = DualBound(np.zeros(len(worker.space.constraints.limit)), floats(is_other), 0.0)
            enumerate_teams(worker, only, 0.5, _WORK_OF_SEQUENCING)
        start_from(worker.space, worker.state, choice, starts)
        return sorted(overloads, key=lambda overload: (len(overload.activities), overload))

    def _has_reached(self, query: Query, value: float) -> bool:
        """Whether the current team, as it was booked, keeps every rule and limit and is as good as this."""
        state = self._worker.state
        is_modelled = np.append(self._is_modelled, np.ones(EXTRA_COLUMNS, np.bool_))
        reached = query.weights[is_modelled] @ state.point[is_modelled]
        is_within = (state.point[:-EXTRA_COLUMNS] <= query.limits + TOLERANCE).all()
        return bool(keeps_rules(state) and is_within and reached <= value + _ACCURACY * abs(value))

    def _neighbourhood(self, goal: Terms, relaxation: Relaxation, near: Ints) -> Bools:
        """A mask [O] of a team's options and those that the relaxation favours, under noisy costs."""
        space, random, taken = self._worker.space, self._worker.random, self._assignment.taken
        cost, first = (
            np.bincount(goal.column, goal.coefficient, len(relaxation.point))[taken],
            space.first_option,
        )
        spread = np.mean(np.maximum.reduceat(cost, first[:-1]) - np.minimum.reduceat(cost, first[:-1])) / 3
        noise = (
            (spread or 1e-3) * np.exp(random.uniform(*np.log(_NOISE))) * random.standard_normal(len(taken))
        )
        noisy = (
            self._program.relax(Terms.joined([goal, Terms.of(0, taken, noise)]), self._control.seconds_left)
            or relaxation
        )
        is_kept = (noisy.point[taken] > 1e-6) | (relaxation.point[taken] > 1e-6)
        # A team that has little in common with those would make the neighbourhood large and no better.
        is_kept[near] |= 2 * is_kept[near].sum() >= len(near)
        candidates, company = np.flatnonzero(~is_kept), self._assignment.company
        if space.objectives.partner_count != ABSENT:
            # Reduced costs say little about opening another company.
            candidates = candidates[np.isin(company[candidates], company[is_kept])]
        is_kept[
            candidates[np.argsort(noisy.reduced_costs[taken[candidates]], kind="stable")[:_NEIGHBOURS]]
        ] = True
        return is_kept


def _in_one_piece(problem: Problem) -> SplitProblem:
    """The problem with each option as a piece that does the whole activity."""
    one, options = np.ones(len(problem.activities.project), np.int64), np.arange(len(problem.options.cost))
    divisions = Divisions(np.ones(len(one)), one, one, one, 0 * one, 0 * one)
    whole = np.ones(len(options))
    return SplitProblem(problem, divisions, Pieces(whole, whole, options, options, 0 * options), -1)
