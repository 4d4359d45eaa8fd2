"""Presolve by dominance: dropping the options that no team on the front needs."""

import numpy as np

from consortia.model.common.arrays import Bools, Floats, Ints, entries, floats, ints, offsets, owners
from consortia.model.common.builtin_objectives import traits_of
from consortia.model.messages.problem import TO_IDEAL, TO_WORST, VALUE, Members, OptionTable, Problem
from consortia.search.native.jit import inline, kernel
from consortia.search.schedule.windows import Windows
from consortia.search.space.contention import Contention

_MOST_DOMINATORS = 128
"""An option is compared with this many of its activity's best, which keeps the work linear."""


def restricted(problem: Problem, kept: Bools) -> Problem:
    """The problem with only the options in the mask [O], renumbered in order."""
    options, rows = problem.options, np.flatnonzero(kept)
    members = entries(options.first_member, rows)
    return problem._replace(
        activities=problem.activities._replace(first_option=offsets(kept)[problem.activities.first_option]),
        options=OptionTable(
            options.cost[rows],
            options.duration[rows],
            options.breaches[rows],
            options.measures[rows],
            offsets(np.diff(options.first_member)[rows]),
        ),
        members=Members._make(column[members] for column in problem.members),
        risk=problem.risk._replace(excess=problem.risk.excess[rows]),
        rules=problem.rules.with_options(kept),
    )


def undominated(problem: Problem, contention: Contention, windows: Windows) -> Bools:
    """A mask [O] that is False where another option could take this one's place in any team, at no loss."""
    objectives, options = problem.objectives, problem.options
    kept = np.ones(len(options.cost), np.bool_)
    traits, has_at_least = traits_of(objectives.kind), np.isfinite(objectives.at_least)
    # A better option may break a lower bound, which the comparison below sees only for a linear objective.
    if not traits.prunable.all() or not traits.linear[has_at_least].all():
        return kept

    activity = owners(problem.activities.first_option)
    values = options.measures[:, :, VALUE]
    attributes = np.column_stack(
        [
            values,
            -values[:, has_at_least],
            np.einsum("om,m->o", options.measures[:, :, TO_IDEAL], objectives.weight),
            np.einsum("om,m->o", options.measures[:, :, TO_WORST], -objectives.weight),
            options.breaches,
            options.cost * np.isfinite(problem.budget)[problem.activities.project[activity]],
            options.duration * contention.needs_schedule,
            -options.duration * (problem.activities.finish_may_wait()[activity] & contention.needs_schedule),
            windows.earliest * contention.needs_schedule,
            problem.risk.excess,
        ]
    )
    replaces = kept.copy()
    may_conflict = contention.scarce | np.isin(problem.members.company, problem.excluded_pairs)
    replaces[owners(options.first_member)[may_conflict]] = False
    replaces[np.isin(activity, activity[problem.rules.parts.column])] = False
    # In this order an option comes after all that dominate it.
    order = np.lexsort(
        (~replaces, (attributes / np.maximum(np.ptp(attributes, axis=0), 1e-9)).sum(axis=1), activity)
    )
    dominators = np.zeros(_MOST_DOMINATORS, np.int64)
    _drop_dominated(
        problem.activities.first_option, ints(order), floats(attributes), replaces, dominators, kept
    )
    return kept


@kernel
def _drop_dominated(
    first: Ints, order: Ints, attributes: Floats, replaces: Bools, dominators: Ints, kept: Bools
) -> None:
    for activity in range(len(first) - 1):
        count = 0
        for option in order[first[activity] : first[activity + 1]]:
            for dominator in dominators[:count]:
                if _is_no_worse(attributes, dominator, option):
                    kept[option] = False
                    break
            if kept[option] and replaces[option] and count < len(dominators):
                dominators[count] = option
                count += 1


@inline
def _is_no_worse(attributes: Floats, one: int, other: int) -> bool:
    for attribute in range(attributes.shape[1]):
        if attributes[one, attribute] > attributes[other, attribute]:
            return False
    return True
