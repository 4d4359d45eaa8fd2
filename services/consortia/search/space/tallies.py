"""The rules' tallies that stay variables of the search. The others are written out into their rows.

A total is linear in the options, so it could always be written out. But the whole cost in the row of each of
300 companies would give every option 300 entries.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from consortia.model.common.arrays import Bools, Floats, Ints, floats, ints, owners
from consortia.model.messages.rules import Entries, Rules
from consortia.search.native.bundle import Bundle
from consortia.search.space.grid import snapped, spacing

_GROWTH, _SPARE_ENTRIES = 8, 30_000
"""A total is written out if that takes at most so many times its parts. Others are, up to so many entries."""


class Tallies(Bundle):
    """T tallies, stored by option, and their terms in the constraints. A tally's terms have one sign."""

    first_part: Ints  # [O + 1], unless T is 0
    tally: Ints
    part: Floats  # positive
    cap: Floats  # [T]
    most: Floats  # [T] no team's sum is greater, before the cap
    sign: Floats  # [T]
    is_wide: Bools  # [T] a total in many rows, which one move changes too little to matter to a heuristic
    first_term: Ints  # [T + 1]
    row: Ints
    coefficient: Floats
    step: Floats  # the grid of the term's row
    link: Ints  # for each part, the constraint of the linear relaxation that ties it to its tally
    linked: Ints  # [L] each link's tally


class Substituted(NamedTuple):
    """The rules' rows as `of_options` × choices + `terms` × the tallies that are left."""

    of_options: csr_array  # [R, O]
    terms: csr_array  # [R, T]
    parts: csr_array  # [T, O]
    cap: Floats  # [T]


def matrix(entries: Entries, rows: int, columns: int) -> csr_array:
    """With entries in the same place summed, and each row's in order."""
    return csr_array((entries.value, (entries.row, entries.column)), (rows, columns))


def substituted(rules: Rules, first_option: Ints, *, fills_activities: bool) -> Substituted:
    """Write out the totals that this is cheap for, and split the other tallies by the sign of their terms.

    `fills_activities` says that a negative entry costs one for every option of its activity.
    """
    rows, count, sizes = len(rules.limit), len(rules.cap), np.diff(first_option)
    terms, parts = rules.terms, matrix(rules.parts, count, int(first_option[-1]))
    own = reached = np.diff(parts.indptr)
    if fills_activities:
        places = np.unique(owners(ints(parts.indptr)) * len(sizes) + owners(first_option)[parts.indices])
        reached = np.bincount(places // len(sizes), sizes[places % len(sizes)], count)
    cost = np.bincount(
        terms.column, np.where(terms.value > 0, own[terms.column], reached[terms.column]), count
    )
    is_linear = _affordable(np.where(np.isinf(rules.cap), cost, np.inf), own)[terms.column]
    kept = terms.where(~is_linear)
    signed, column = np.unique(2 * kept.column + (kept.value > 0), return_inverse=True)
    return Substituted(
        csr_array(matrix(terms.where(is_linear), rows, count) @ parts),
        matrix(kept._replace(column=column), rows, len(signed)),
        parts[signed // 2],
        rules.cap[signed // 2],
    )


def _affordable(cost: Floats, parts: Ints) -> Bools:
    is_cheap, order = cost <= _GROWTH * parts, np.argsort(cost, kind="stable")
    dearer = order[~is_cheap[order]]
    is_cheap[dearer] = np.cumsum(cost[dearer]) <= _SPARE_ENTRIES
    return is_cheap


def by_activity(entries: csr_array, first_option: Ints) -> tuple[csr_array, csr_array]:
    """Of a matrix [n, O], the least and the greatest value [n, A] among each activity's options."""
    entries.sum_duplicates()
    sizes, shape = np.diff(first_option), (entries.shape[0], len(first_option) - 1)
    keys = owners(ints(entries.indptr)) * len(sizes) + owners(first_option)[entries.indices]
    places, first, counts = np.unique(keys, return_index=True, return_counts=True)
    row, activity = divmod(places, len(sizes))
    extremes = []
    for extreme in (np.minimum, np.maximum):
        values = extreme.reduceat(entries.data, first)
        values = np.where(counts < sizes[activity], extreme(values, 0), values)
        # A stored zero would still cost every product with it an entry for each option.
        extremes.append(matrix(Entries(row, activity, values).where(values != 0), *shape))
    return extremes[0], extremes[1]


def tallies_of(given: Substituted, activity: Ints, most: Floats, step: Floats, first_row: int) -> Tallies:
    """Laid out for the kernels, whose constraints have the rows from `first_row` on, on grids `step` [R]."""
    parts, terms = csr_array(given.parts.T), csr_array(given.terms.T)
    sign, tally, width = floats(np.sign(terms.data[terms.indptr[:-1]])), ints(parts.indices), len(activity)
    # An indicator that hinders is at least each activity's part in it. That is tighter than one link for all.
    is_apart = ((sign > 0) & (given.cap == 1))[tally]
    links, link = np.unique(
        tally * width + activity[owners(ints(parts.indptr))] * is_apart, return_inverse=True
    )
    return Tallies(
        first_part=ints(parts.indptr),
        tally=tally,
        part=snapped(parts.data, spacing(most)[parts.indices]),
        cap=floats(given.cap),
        most=most,
        sign=sign,
        is_wide=np.isinf(given.cap) & (np.diff(terms.indptr) > _GROWTH),
        first_term=ints(terms.indptr),
        row=ints(terms.indices) + first_row,
        coefficient=floats(terms.data),
        step=step[terms.indices],
        link=ints(link),
        linked=ints(links // max(width, 1)),
    )


_NO_ROWS = Substituted(csr_array((0, 0)), csr_array((0, 0)), csr_array((0, 0)), floats([]))
NO_TALLIES = tallies_of(_NO_ROWS, ints([]), floats([]), floats([]), 0)
