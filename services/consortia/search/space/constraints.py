"""The linear rules, as knapsack constraints: the chosen options' amounts must sum to at most a limit.

Budgets, bounds on sums and breaches are such constraints exactly. Capacity gives one for each moment at which
activities must overlap, and one for each offer's whole supply. For activities that may move in time these are
necessary but not sufficient, so the team must also be scheduled. A rule for the whole team may add terms in
`tallies` to its row.
"""

from typing import NamedTuple

import numpy as np

from consortia.model.common.arrays import Bools, Floats, Ints, floats, ints, offsets, owners
from consortia.model.common.builtin_objectives import traits_of
from consortia.model.messages.problem import TOLERANCE, VALUE, Problem
from consortia.search.native.bundle import Bundle
from consortia.search.space.grid import spacing
from consortia.search.space.tallies import NO_TALLIES, Tallies

BREACH_ROW = 0
"""The first constraint caps breaches. It starts out loose, and is tightened to the fewest found."""


class LinearConstraints(Bundle):
    """R constraints, as a sparse matrix stored option by option, and their right-hand sides."""

    first_entry: Ints  # [O + 1]
    row: Ints  # the entry's constraint
    amount: Floats  # positive
    limit: Floats  # [R] the right-hand side, with the tolerance folded in
    relief: Floats  # [R] the most by which further options could lower the left-hand side, through tallies
    tallies: Tallies
    first_rule: int  # the rows from here on are those of `Problem.rules`
    first_user: Ints  # [those rows + 1] into `user`
    user: Ints  # the options with an entry in each of those rows
    work_of_rules: int  # what their entries add to the work of exchanging an option

    @property
    def has_rules(self) -> bool:
        """Whether any row is one of `Problem.rules`."""
        return self.first_rule < len(self.limit)


class ConstraintRows(NamedTuple):
    """Some constraints in coordinate form, an entry for each option and row, for `assemble` to join."""

    option: Ints
    row: Ints
    amount: Floats
    limit: Floats  # [rows]


def sum_rows(problem: Problem) -> list[ConstraintRows]:
    """Breaches first, then the budgets and the bounds on objectives that are sums."""
    options, objectives = problem.options, problem.objectives
    project = problem.activities.project[owners(problem.activities.first_option)]
    rows = [
        _over_least(
            problem, floats(options.breaches), np.zeros_like(project), floats([options.breaches.sum()])
        ),
        _over_least(problem, options.cost, project, problem.budget),
    ]
    for objective in np.flatnonzero(traits_of(objectives.kind).linear):
        for sign, bound in ((1, objectives.at_most[objective]), (-1, objectives.at_least[objective])):
            if np.isfinite(bound):
                values = sign * options.measures[:, objective, VALUE]
                rows.append(_over_least(problem, values, np.zeros_like(project), floats([sign * bound])))
    return rows


def assemble(problem: Problem, parts: list[ConstraintRows]) -> LinearConstraints:
    """Join the parts into one matrix, leaving out the redundant rows, which no team could violate."""
    first_row = offsets([len(part.limit) for part in parts])
    row = np.concatenate([part.row + first for part, first in zip(parts, first_row, strict=False)])
    option, amount, limit = (np.concatenate([getattr(part, name) for part in parts]) for name in _JOINED)
    most = greatest_sums(problem, ConstraintRows(option, row, amount, limit))
    binding = most > limit + TOLERANCE
    binding[BREACH_ROW] = True
    # Rounding down keeps whatever fitted before, and makes every sum exact.
    step = spacing(most)[row]
    amount = np.floor(amount / step) * step
    kept = np.flatnonzero(binding[row] & (amount > 0))
    kept = kept[np.argsort(option[kept], kind="stable")]
    return LinearConstraints(
        first_entry=offsets(np.bincount(option[kept], minlength=len(problem.options.cost))),
        row=ints(np.cumsum(binding)[row[kept]] - 1),
        amount=floats(amount[kept]),
        limit=floats(limit + TOLERANCE + spacing(np.abs(limit)))[binding],
        relief=np.zeros(rows := int(binding.sum())),
        tallies=NO_TALLIES,
        first_rule=rows,
        first_user=ints([0]),
        user=ints([]),
        work_of_rules=0,
    )


_JOINED = ("option", "amount", "limit")


def greatest_sums(problem: Problem, rows: ConstraintRows) -> Floats:
    """For each row, the sum over activities of their largest amount."""
    count = len(problem.activities.project)
    activity = owners(problem.activities.first_option)[rows.option]
    pairs, pair = np.unique(rows.row * count + activity, return_inverse=True)
    largest = np.zeros(len(pairs))
    np.maximum.at(largest, pair, rows.amount)
    return floats(np.bincount(pairs // count, largest, len(rows.limit)))


def fitting(constraints: LinearConstraints) -> Bools:
    """A mask [O] of the options that violate no constraint all by themselves."""
    limit = constraints.limit + constraints.relief
    fits = np.full(len(constraints.first_entry) - 1, (limit >= 0).all())
    fits[owners(constraints.first_entry)[constraints.amount > limit[constraints.row]]] = False
    return fits


def _over_least(problem: Problem, amount: Floats, row: Ints, limit: Floats) -> ConstraintRows:
    """Count only what an option takes beyond its activity's least, so that a partial sum is a lower bound."""
    first = problem.activities.first_option
    least = np.minimum.reduceat(amount, first[:-1])
    unavoidable = np.bincount(row[first[:-1]], least, len(limit))
    noise = spacing(np.bincount(row[first[:-1]], np.abs(least), len(limit)))
    capped = np.flatnonzero(np.isfinite(limit)[row])
    return ConstraintRows(
        capped, row[capped], (amount - least[owners(first)])[capped], limit - unavoidable + noise
    )
