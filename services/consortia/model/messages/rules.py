"""The rules for the whole team, reduced to two primitives. No search knows any single rule.

A *tally* is the sum of the chosen options' parts in it, but at most its cap. Without a cap it is a total,
such as what one company is paid. With parts and a cap of 1 it is an indicator, such as "this country has
work". A *row* keeps a weighted sum of tallies within a limit. Shapes are named by R rows and T tallies.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from consortia.model.common.arrays import Bools, Floats, Ints, offsets

HARD = -1

_NO_INDICES, _NO_NUMBERS = np.zeros(0, np.int64), np.zeros(0)


class Entries(NamedTuple):
    """A sparse matrix in coordinate form. Entries in the same place add up."""

    row: Ints = _NO_INDICES
    column: Ints = _NO_INDICES
    value: Floats = _NO_NUMBERS

    @classmethod
    def joined(cls, parts: Sequence["Entries"]) -> "Entries":
        """The sum of the matrices."""
        return cls(*map(np.concatenate, zip(cls(), *parts, strict=True)))

    def where(self, mask: Bools) -> "Entries":
        """Only these entries."""
        return Entries(self.row[mask], self.column[mask], self.value[mask])

    def shifted(self, rows: int, columns: int) -> "Entries":
        """Moved down and to the right."""
        return Entries(self.row + rows, self.column + columns, self.value)

    def times(self, vector: Floats, rows: int) -> Floats:
        """The product of the matrix and a vector."""
        return np.bincount(self.row, self.value * vector[self.column], rows).astype(float)


class Rules(NamedTuple):
    """A team keeps row r if (`terms` × its tallies)[r] ≤ `limit`[r] + `slack`[r]."""

    limit: Floats = _NO_NUMBERS  # [R]
    slack: Floats = _NO_NUMBERS  # [R] against rounding
    excess: Floats = _NO_NUMBERS  # [R] no team is further over the limit, however it shares the work
    soft: Ints = _NO_INDICES  # [R] HARD, or a number; all broken rows of one number count as one breach
    terms: Entries = Entries()  # [R, T]
    parts: Entries = Entries()  # [T, O] positive, and 1 in an indicator
    cap: Floats = _NO_NUMBERS  # [T] 1 or infinite

    @classmethod
    def joined(cls, blocks: Sequence["Rules"]) -> "Rules":
        """All rows of all blocks, each over its own tallies."""
        blocks = [cls(), *blocks]
        rows, tallies = offsets([len(b.limit) for b in blocks]), offsets([len(b.cap) for b in blocks])
        return cls(
            limit=np.concatenate([block.limit for block in blocks]),
            slack=np.concatenate([block.slack for block in blocks]),
            excess=np.concatenate([block.excess for block in blocks]),
            soft=np.concatenate([block.soft for block in blocks]),
            terms=Entries.joined([b.terms.shifted(rows[i], tallies[i]) for i, b in enumerate(blocks)]),
            parts=Entries.joined([b.parts.shifted(tallies[i], 0) for i, b in enumerate(blocks)]),
            cap=np.concatenate([block.cap for block in blocks]),
        )

    def with_rows(self, kept: Bools) -> "Rules":
        """Only the rows in the mask [R], and the tallies that they use."""
        terms = self.terms.where(kept[self.terms.row] & (self.terms.value != 0))
        is_used = np.bincount(terms.column, minlength=len(self.cap)) > 0
        parts, row, tally = self.parts.where(is_used[self.parts.row]), offsets(kept), offsets(is_used)
        return Rules(
            self.limit[kept],
            self.slack[kept],
            self.excess[kept],
            self.soft[kept],
            Entries(row[terms.row], tally[terms.column], terms.value),
            parts._replace(row=tally[parts.row]),
            self.cap[is_used],
        )

    def with_options(self, kept: Bools) -> "Rules":
        """For a problem with only the options in the mask [O], renumbered in order."""
        parts = self.parts.where(kept[self.parts.column])
        return self._replace(parts=parts._replace(column=offsets(kept)[parts.column]))

    def sums(self, choice: Ints) -> Floats:
        """A team's tallies [T] before their caps."""
        own = self.parts.where(np.isin(self.parts.column, choice))
        return np.bincount(own.row, own.value, len(self.cap)).astype(float)

    def room(self, sums: Floats) -> Floats:
        """How far each row [R] is below its limit at these `sums`; negative where it is broken."""
        return self.limit + self.slack - self.terms.times(np.minimum(sums, self.cap), len(self.limit))

    def broken(self, choices: Ints) -> tuple[Bools, Ints]:
        """For teams [K, A], whether they break a hard row, and how many breaches their soft rows make."""
        is_infeasible, breaches = np.zeros(len(choices), np.bool_), np.zeros(len(choices), np.int64)
        for team, choice in enumerate(choices if len(self.limit) else ()):
            numbers = np.unique(self.soft[self.room(self.sums(choice)) < 0])
            is_infeasible[team], breaches[team] = HARD in numbers, np.count_nonzero(numbers != HARD)
        return is_infeasible, breaches
