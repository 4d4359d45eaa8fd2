"""What giving one activity another option would do to a team's rules and packages."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from consortia.model.common.arrays import Bools, Floats, Ints, floats, ints, owners
from consortia.model.compiler.compile import Compiled
from consortia.model.messages.rules import HARD, Entries, Rules

_ENTRIES = 2_000_000
"""Options are judged in batches of at most so many pairs of an option and a row."""


class RuleEffects(NamedTuple):
    """For each option [O], the team in which it replaces its activity's."""

    keeps: Bools
    """Whether that team keeps every hard rule."""
    breaches: Ints
    """How many more soft rules it breaks."""
    cost: Floats
    """How much more it costs, with the packages that it loses or completes."""


def rule_effects(compiled: Compiled, choice: Ints) -> RuleEffects:
    """`choice` [A] must keep the hard rules."""
    problem, rules, count = compiled.problem, compiled.problem.rules, len(compiled.problem.options.cost)
    cost, replaced = problem.options.cost, choice[owners(problem.activities.first_option)]
    if not len(rules.limit):
        return RuleEffects(np.ones(count, np.bool_), np.zeros(count, np.int64), cost - cost[replaced])
    changes, sums = _changes(compiled, choice, replaced), rules.sums(choice)
    parts, terms = (
        _transposed(rules.parts, len(sums), count),
        _transposed(rules.terms, len(rules.limit), len(sums)),
    )
    effects = RuleEffects(np.ones(count, np.bool_), np.zeros(count, np.int64), floats(changes @ cost))
    size = max(_ENTRIES // len(rules.limit), 1)
    for batch in (slice(first, first + size) for first in range(0, count, size)):
        tallies = csr_array(changes[batch] @ parts)
        before, cap = sums[tallies.indices], rules.cap[tallies.indices]
        tallies.data = np.minimum(before + tallies.data, cap) - np.minimum(before, cap)
        effects.keeps[batch], effects.breaches[batch] = _judged(rules, sums, csr_array(tallies @ terms))
    return effects


def _changes(compiled: Compiled, choice: Ints, replaced: Ints) -> csr_array:
    """[O, O] for each option, 1 for those that then enter the team and -1 for those that leave it."""
    packages, team, count = compiled.rulebook.packages, choice.tolist(), len(replaced)
    swaps, entering, leaving = np.arange(count), np.arange(count), replaced
    if packages:
        is_involved = np.array([packages.involves(option) for option in range(count)])
        is_plain = ~(is_involved | is_involved[replaced])
        found = [(swaps[is_plain], entering[is_plain], leaving[is_plain])]
        for option in np.flatnonzero(~is_plain).tolist():
            other = ints(packages.swapped(team, option))
            differs = np.flatnonzero(other != choice)
            found.append((np.full(len(differs), option), other[differs], choice[differs]))
        swaps, entering, leaving = map(np.concatenate, zip(*found, strict=True))
    signs = np.repeat([1.0, -1.0], len(swaps))
    return csr_array((signs, (np.tile(swaps, 2), np.append(entering, leaving))), (count, count))


def _transposed(entries: Entries, rows: int, columns: int) -> csr_array:
    return csr_array((entries.value, (entries.column, entries.row)), (columns, rows))


def _judged(rules: Rules, sums: Floats, added: csr_array) -> tuple[Bools, Ints]:
    """From what each swap adds to each row, whether it keeps the hard ones, and the breaches that it adds."""
    room, (numbers, number) = rules.room(sums), np.unique(np.append(HARD, rules.soft), return_inverse=True)
    number, rows = number[1:], added.indices
    turned = (added.data > room[rows]).astype(np.int64) - (room[rows] < 0)
    places, shape = owners(ints(added.indptr)) * len(numbers) + number[rows], (added.shape[0], len(numbers))
    was_broken = np.bincount(number, room < 0, len(numbers))
    is_broken = was_broken + np.bincount(places, turned, shape[0] * shape[1]).reshape(shape) > 0
    return ~is_broken[:, 0], ints(is_broken[:, 1:].sum(axis=1) - np.count_nonzero(was_broken[1:]))
