"""Lower bounds and reduced costs for a weighted sum, by Lagrangian relaxation (Geoffrion, 1974).

For any duals u ≥ 0 of the linear constraints, and any team,

    its cost = lower bound + Σ its options' reduced costs + Σ over constraints of u × slack.

In a feasible team no term after the first is negative. So a team that costs little more than the bound
consists of options with low reduced costs. HiGHS solves the linear relaxation for the duals that make the
bound highest. Nothing rests on its accuracy: the bound and the reduced costs are computed here.

A tally is a variable of its own here. One more constraint, its *link*, ties it to the options' parts: from
below if its terms are positive, and else from above.
"""

from typing import Any, NamedTuple

import highspy
import numpy as np

from consortia.model.common.arrays import Floats, Ints, entries, floats, offsets, owners
from consortia.search.space.constraints import LinearConstraints
from consortia.search.space.layout import Space
from consortia.search.space.tallies import Tallies

_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "solver": "simplex",
    "simplex_strategy": 4,  # primal, for which the last basis stays feasible under new costs
    "simplex_iteration_limit": 300,  # between checks of the halt flag
}
_MOST_PASSES = 40
_COST_OF_VIOLATION = 1e4
"""The penalty for exceeding a limit by its row's largest amount, where options cost at most 1.

Allowing violations at this cost keeps the linear program feasible.
"""


class DualBound(NamedTuple):
    """Duals, with the reduced costs and the lower bound that they give.

    Each activity's least reduced cost is 0.
    """

    duals: Floats  # [R + T] of the constraints, then of the links
    reduced_cost: Floats  # [O]
    lower_bound: float


def no_duals(space: Space) -> Floats:
    """The duals with which a bound ignores every constraint."""
    return np.zeros(len(space.constraints.limit) + len(space.constraints.tallies.cap))


def dual_costs(constraints: LinearConstraints, duals: Floats) -> Floats:
    """For each option [O], its amounts in the constraints, weighted by their duals."""
    first, tallies = constraints.first_entry, constraints.tallies
    costs = floats(np.bincount(owners(first), duals[constraints.row] * constraints.amount, len(first) - 1))
    if len(tallies.cap):
        of_link = duals[len(constraints.limit) :] * tallies.sign
        costs += np.bincount(owners(tallies.first_part), of_link[tallies.tally] * tallies.part, len(costs))
    return costs


def bound_from_duals(space: Space, cost: Floats, duals: Floats) -> DualBound:
    """Evaluate the Lagrangian relaxation of option costs [O] at any non-negative duals."""
    constraints, tallies, count = space.constraints, space.constraints.tallies, len(space.constraints.limit)
    charged = cost + dual_costs(constraints, duals)
    least = np.minimum.reduceat(charged, space.first_option[:-1])
    bound = least.sum() - (duals[:count] * constraints.limit).sum()
    if len(tallies.cap):
        of_terms = np.add.reduceat(duals[tallies.row] * tallies.coefficient, tallies.first_term[:-1])
        of_tallies = of_terms - duals[count:] * tallies.sign * _reach(tallies)
        bound += of_tallies.clip(max=0) @ np.minimum(tallies.most, tallies.cap)
    return DualBound(duals, charged - least[space.activity], float(bound))


def refutes(space: Space, without_costs: DualBound) -> bool:
    """With zero costs, a lower bound above zero is a Farkas certificate that no team is feasible."""
    sizes = np.append(space.constraints.limit, space.constraints.tallies.most)
    noise = 1e-9 * (1 + np.abs(without_costs.duals * sizes).sum())
    return bool(without_costs.lower_bound > noise)


class LinearRelaxation:
    """One worker's linear program, solved by column generation and warm-started from its last basis."""

    def __init__(self, space: Space, halt: Ints) -> None:
        self._space, self._halt = space, halt
        self._activities, self._rows = len(space.first_option) - 1, len(no_duals(space))
        self._entries = _with_links(space.constraints)
        self._scale = _scales(space.constraints, *self._entries[1:])
        self._columns: Ints = np.zeros(0, np.int64)
        self._highs: Any = self._empty_model()
        self._work = 0

    def solve(self, cost: Floats) -> tuple[DualBound, Floats, int]:
        """For option costs [O]: the best bound found, the primal solution [O] and the work done."""
        space, primal, self._work = self._space, np.zeros(len(cost)), 0
        best = dual_bound = bound_from_duals(space, cost, np.zeros(self._rows))
        unit = float(dual_bound.reduced_cost.max()) or 1.0
        scaled = dual_bound.reduced_cost / unit
        for iteration in range(_MOST_PASSES):
            self._work += 30 * len(cost) + 300_000
            missing = self._missing(dual_bound.reduced_cost, 1e-9 * unit if iteration else np.inf)
            if iteration and not len(missing):
                break
            self._add_columns(missing)
            if not self._optimise(scaled):
                break
            solution = self._highs.getSolution()
            primal[self._columns] = solution.col_value[self._rows :]
            row_duals = floats(solution.row_dual[self._activities :])
            dual_bound = bound_from_duals(space, cost, np.maximum(-row_duals, 0.0) * unit / self._scale)
            best = dual_bound if dual_bound.lower_bound >= best.lower_bound else best
        return best, primal, self._work

    def _missing(self, reduced_cost: Floats, improvement: float) -> Ints:
        """The columns to add: each activity's best four that beat its present ones by `improvement`."""
        space, first = self._space, self._space.first_option[:-1]
        if len(self._columns) == len(reduced_cost):
            return self._columns[:0]
        inside, outside = np.full(len(reduced_cost), np.inf), reduced_cost.copy()
        inside[self._columns], outside[self._columns] = reduced_cost[self._columns], np.inf
        threshold = np.minimum.reduceat(inside, first) - (improvement if improvement < np.inf else 0.0)
        wanted = np.flatnonzero(outside < threshold[space.activity])
        wanted = wanted[np.lexsort((reduced_cost[wanted], space.activity[wanted]))]
        rank = np.arange(len(wanted)) - np.searchsorted(space.activity[wanted], space.activity[wanted])
        return wanted[rank < 4]

    def _optimise(self, cost: Floats) -> bool:
        highs, count = self._highs, len(self._columns)
        highs.changeColsCost(count, np.arange(count, dtype=np.int32) + self._rows, cost[self._columns])
        for _ in range(_MOST_PASSES):
            if self._halt[0]:
                break
            highs.run()
            self._work += (highs.getInfo().simplex_iteration_count + 10) * (5_000 + 3 * (count + self._rows))
            if highs.getModelStatus() != highspy.HighsModelStatus.kIterationLimit:
                return bool(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)
        return False

    def _empty_model(self) -> Any:
        """A row for each activity, constraint and link; and a column for each violation and each tally."""
        highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in _OPTIONS.items():
            highs.setOptionValue(name, value)
        constraints, tallies = self._space.constraints, self._space.constraints.tallies
        ones, count, nothing = np.ones(self._activities), len(constraints.limit), np.zeros(0, np.int32)
        lower = np.append(ones, np.full(self._rows, -np.inf))
        upper = np.append(ones, np.append(constraints.limit, np.zeros(len(tallies.cap))) / self._scale)
        highs.addRows(len(lower), lower, upper, 0, nothing, nothing, np.zeros(0))
        each, zeros = np.arange(count, dtype=np.int32), np.zeros(count)
        violation_cost = zeros + _COST_OF_VIOLATION
        highs.addCols(count, violation_cost, zeros, zeros + np.inf, count, each, each + len(ones), zeros - 1)
        if len(tallies.cap):
            unit, first = self._scale[count:], tallies.first_term[:-1]
            row = np.insert(tallies.row, first, count + np.arange(len(unit)))
            value = np.insert(tallies.coefficient, first, -tallies.sign * _reach(tallies))
            starts = first + np.arange(len(unit))
            value *= unit[owners(np.append(starts, len(row)))] / self._scale[row]
            top, zeros = np.minimum(tallies.most, tallies.cap) / unit, np.zeros(len(unit))
            row = (row + len(ones)).astype(np.int32)
            highs.addCols(len(unit), zeros, zeros, top, len(row), starts.astype(np.int32), row, value)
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
        self._highs.addCols(
            count, zeros, zeros, zeros + np.inf, len(row), starts, row.astype(np.int32), amount
        )
        self._columns = np.append(self._columns, options)


def _reach(tallies: Tallies) -> Floats:
    """[T] the factor on each tally in its link."""
    return floats(np.where(tallies.sign > 0, np.maximum(tallies.most / tallies.cap, 1), 1))


def _with_links(constraints: LinearConstraints) -> tuple[Ints, Ints, Floats]:
    """The options' entries in the constraints and then the links, as a ragged table of rows and amounts."""
    tallies = constraints.tallies
    if not len(tallies.cap):
        return constraints.first_entry, constraints.row, constraints.amount
    order = np.argsort(np.append(owners(constraints.first_entry), owners(tallies.first_part)), kind="stable")
    rows = np.append(constraints.row, len(constraints.limit) + tallies.tally)
    amounts = np.append(constraints.amount, tallies.sign[tallies.tally] * tallies.part)
    return constraints.first_entry + tallies.first_part, rows[order], amounts[order]


def _scales(constraints: LinearConstraints, rows: Ints, amounts: Floats) -> Floats:
    """[R + T] the most that one option adds to each constraint and link."""
    tallies, count = constraints.tallies, len(constraints.limit)
    scale = np.full(count + len(tallies.cap), 1e-9)
    np.maximum.at(scale, rows, np.abs(amounts))
    np.maximum.at(scale, tallies.row, np.abs(tallies.coefficient) * scale[count + owners(tallies.first_term)])
    return scale
