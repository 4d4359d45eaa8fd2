"""The linear relaxation as HiGHS solves it: the duals for a bound, and dives towards a team."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import highspy
import numpy as np

from consortia.model.common.arrays import Bools, Floats, Ints, entries, floats, offsets, owners
from consortia.search.relaxation import DualBound, bound_from_duals, no_duals
from consortia.search.space.constraints import LinearConstraints
from consortia.search.space.layout import Space

_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "solver": "simplex",
}
_MOST_PASSES = 40


class _Tuning(NamedTuple):
    options: dict[str, int]
    """The limit on iterations is that between two checks of the halt flag."""
    columns: int
    """How many options of an activity may be added in one pass."""
    top: float
    """The upper bound of an option."""
    cost_of_violation: float
    """For exceeding a limit by its row's largest amount, where options cost at most 1. It keeps the program
    feasible."""
    work_factor: int


# In the primal method, the last basis stays feasible under new costs.
_PRIMAL = _Tuning({"simplex_strategy": 4, "simplex_iteration_limit": 300}, 4, np.inf, 1e4, 1)
# The rows of rules are so degenerate that the dual method is faster even so.
_DUAL = _Tuning({"simplex_strategy": 1, "simplex_iteration_limit": 1000}, 8, 1, 100, 5)


class Solution(NamedTuple):
    """The linear program's last optimum."""

    dual_bound: DualBound
    """The best that was met. It holds for all teams, whatever is fixed."""
    duals: Floats
    options: Floats  # [O]
    tallies: Floats  # [T] for an indicator, from 0 to 1
    violation: float


class LinearRelaxation:
    """One worker's linear program, solved by column generation and warm-started from its last basis."""

    def __init__(self, space: Space, halt: Ints) -> None:
        self._space, self._halt, constraints = space, halt, space.constraints
        self._activities, self._rows = len(space.first_option) - 1, len(no_duals(space))
        self._tuning = _DUAL if constraints.has_rules else _PRIMAL
        self._entries = _with_links(constraints)
        self._scale, self._tally_unit = _scales(constraints, *self._entries[1:])
        self._first_tally = len(constraints.limit)
        self._first_option = self._first_tally + len(self._tally_unit)
        self._columns: Ints = np.zeros(0, np.int64)
        self._highs: Any = self._empty_model()
        self.work = 0
        """All that has been spent, in the search's units."""

    def solve(self, cost: Floats, barred: Bools | None = None) -> Solution:
        """For option costs [O]. Within a dive, `barred` [O] are the options that are no longer possible."""
        space, primal, point = self._space, np.zeros(len(cost)), np.zeros(self._first_option)
        best = dual_bound = bound_from_duals(space, cost, np.zeros(self._rows))
        unit = float(dual_bound.reduced_cost.max()) or 1.0
        scaled = dual_bound.reduced_cost / unit
        for iteration in range(_MOST_PASSES):
            self.work += 30 * len(cost) + 300_000
            if iteration or barred is None:
                reduced = (
                    dual_bound.reduced_cost
                    if barred is None
                    else np.where(barred, np.inf, dual_bound.reduced_cost)
                )
                missing = self._missing(reduced, 1e-9 * unit if iteration else np.inf)
                if iteration and not len(missing):
                    break
                self._add_columns(missing)
            if not self._optimise(scaled):
                break
            solution = self._highs.getSolution()
            point = floats(solution.col_value)
            primal[self._columns] = point[self._first_option :]
            row_duals = floats(solution.row_dual[self._activities :])
            dual_bound = bound_from_duals(space, cost, np.maximum(-row_duals, 0.0) * unit / self._scale)
            best = dual_bound if dual_bound.lower_bound >= best.lower_bound else best
        tallies, violation = point[self._first_tally : self._first_option], point[: self._first_tally].sum()
        return Solution(best, dual_bound.duals, primal, tallies, float(violation))

    def confine(self, tallies: Ints, options: Ints, lower: Floats | float, upper: Floats | float) -> None:
        """Bound these indicators, and then these options, which a solution must have used."""
        place = np.zeros(len(self._space.activity), np.int64)
        place[self._columns] = np.arange(len(self._columns))
        columns = np.append(self._first_tally + tallies, self._first_option + place[options]).astype(np.int32)
        order, zeros = np.argsort(columns), np.zeros(len(columns))
        self._highs.changeColsBounds(
            len(columns), columns[order], (zeros + lower)[order], (zeros + upper)[order]
        )

    @contextmanager
    def restored(self) -> Iterator[None]:
        """Undo all that is confined in the block, and go back to the basis from before it."""
        basis, count, tallies = self._highs.getBasis(), len(self._columns), self._space.constraints.tallies
        yield
        self.confine(np.flatnonzero(tallies.cap == 1), self._columns, 0, 1)
        basis.col_status += [highspy.HighsBasisStatus.kLower] * (len(self._columns) - count)
        self._highs.setBasis(basis)

    def _missing(self, reduced_cost: Floats, improvement: float) -> Ints:
        """The columns to add: each activity's best few that beat its present ones by `improvement`."""
        space, first = self._space, self._space.first_option[:-1]
        if len(self._columns) == len(reduced_cost):
            return self._columns[:0]
        inside, outside = np.full(len(reduced_cost), np.inf), reduced_cost.copy()
        inside[self._columns], outside[self._columns] = reduced_cost[self._columns], np.inf
        threshold = np.minimum.reduceat(inside, first) - (improvement if improvement < np.inf else 0.0)
        wanted = np.flatnonzero(outside < threshold[space.activity])
        wanted = wanted[np.lexsort((reduced_cost[wanted], space.activity[wanted]))]
        rank = np.arange(len(wanted)) - np.searchsorted(space.activity[wanted], space.activity[wanted])
        return wanted[rank < self._tuning.columns]

    def _optimise(self, cost: Floats) -> bool:
        highs, count = self._highs, len(self._columns)
        highs.changeColsCost(
            count, np.arange(count, dtype=np.int32) + self._first_option, cost[self._columns]
        )
        for _ in range(_MOST_PASSES):
            if self._halt[0]:
                break
            highs.run()
            iterations = self._tuning.work_factor * (highs.getInfo().simplex_iteration_count + 10)
            self.work += iterations * (5_000 + 3 * (count + self._rows))
            if highs.getModelStatus() != highspy.HighsModelStatus.kIterationLimit:
                return bool(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)
        return False

    def _empty_model(self) -> Any:
        """A row for each activity, constraint and link; and a column for each violation and each tally."""
        constraints, tallies = self._space.constraints, self._space.constraints.tallies
        highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in (_OPTIONS | self._tuning.options).items():
            highs.setOptionValue(name, value)
        ones, count, nothing = np.ones(self._activities), len(constraints.limit), np.zeros(0, np.int32)
        lower = np.append(ones, np.full(self._rows, -np.inf))
        upper = np.append(ones, np.append(constraints.limit, np.zeros(len(tallies.linked))) / self._scale)
        highs.addRows(len(lower), lower, upper, 0, nothing, nothing, np.zeros(0))
        each, zeros = np.arange(count, dtype=np.int32), np.zeros(count)
        violation_cost = zeros + self._tuning.cost_of_violation
        highs.addCols(count, violation_cost, zeros, zeros + np.inf, count, each, each + len(ones), zeros - 1)
        if len(unit := self._tally_unit):
            tally = np.append(owners(tallies.first_term), tallies.linked)
            row, order = (
                np.append(tallies.row, count + np.arange(len(tallies.linked))),
                np.argsort(tally, kind="stable"),
            )
            value = (
                np.append(tallies.coefficient, -tallies.sign[tallies.linked]) * unit[tally] / self._scale[row]
            )
            top, zeros = np.minimum(tallies.most, tallies.cap) / unit, np.zeros(len(unit))
            starts, row = (
                offsets(np.bincount(tally))[:-1].astype(np.int32),
                (row + len(ones)).astype(np.int32),
            )
            highs.addCols(len(unit), zeros, zeros, top, len(row), starts, row[order], value[order])
        return highs

    def _add_columns(self, options: Ints) -> None:
        if not len(options):
            return
        first_entry, rows, amounts = self._entries
        own, count = entries(first_entry, options), len(options)
        first = offsets(np.diff(first_entry)[options])[:-1]
        row = np.insert(rows[own] + self._activities, first, self._space.activity[options])
        amount = np.insert(amounts[own] / self._scale[rows[own]], first, 1.0)
        starts, zeros = (first + np.arange(count)).astype(np.int32), np.zeros(count)
        top = zeros + self._tuning.top
        self._highs.addCols(count, zeros, zeros, top, len(row), starts, row.astype(np.int32), amount)
        self._columns = np.append(self._columns, options)


def _with_links(constraints: LinearConstraints) -> tuple[Ints, Ints, Floats]:
    """The options' entries in the constraints and then the links, as a ragged table of rows and amounts."""
    tallies = constraints.tallies
    if not len(tallies.cap):
        return constraints.first_entry, constraints.row, constraints.amount
    order = np.argsort(np.append(owners(constraints.first_entry), owners(tallies.first_part)), kind="stable")
    rows = np.append(constraints.row, len(constraints.limit) + tallies.link)
    amounts = np.append(constraints.amount, tallies.sign[tallies.tally] * tallies.part)
    return constraints.first_entry + tallies.first_part, rows[order], amounts[order]


def _scales(constraints: LinearConstraints, rows: Ints, amounts: Floats) -> tuple[Floats, Floats]:
    """The most that one option adds to each constraint and link [R + L], and to each tally [T]."""
    tallies = constraints.tallies
    scale, unit = np.full(len(constraints.limit) + len(tallies.linked), 1e-9), np.full(len(tallies.cap), 1e-9)
    np.maximum.at(scale, rows, np.abs(amounts))
    np.maximum.at(unit, tallies.tally, tallies.part)
    np.maximum.at(scale, tallies.row, np.abs(tallies.coefficient) * unit[owners(tallies.first_term)])
    return scale, np.where(tallies.cap == 1, 1, unit)
