"""The rules for the whole team, joined to the other linear constraints."""

import numpy as np
from scipy.sparse import csr_array

from consortia.model.common.arrays import floats, ints, offsets, owners
from consortia.model.messages.problem import TOLERANCE, Problem
from consortia.search.space.constraints import LinearConstraints
from consortia.search.space.grid import spacing
from consortia.search.space.tallies import by_activity, substituted, tallies_of

_WORK_OF_ENTRY = 40


def with_team_rules(problem: Problem, others: LinearConstraints) -> LinearConstraints:
    """The rules' rows after the others. All must be hard."""
    rules, first = problem.rules, problem.activities.first_option
    if not len(rules.limit):
        return others
    given, count = substituted(rules, first, fills_activities=True), int(first[-1])
    most = floats(by_activity(given.parts, first)[1].sum(axis=1)) * (1 + 1e-12)
    # As in the other rows, only what an option takes beyond its activity's least is counted.
    least, _ = by_activity(given.of_options, first)
    of_activity = csr_array((np.ones(count), np.arange(count), first), (len(first) - 1, count))
    beyond = csr_array(given.of_options - least @ of_activity)
    greatest = np.minimum(most, given.cap)
    size = by_activity(beyond, first)[1].sum(axis=1) + abs(given.terms) @ greatest + abs(least).sum(axis=1)
    step, by_option = spacing(size), csr_array(beyond.T)
    amount = np.floor(by_option.data / step[by_option.indices]) * step[by_option.indices]
    tallies = tallies_of(given, owners(first), most, step, len(others.limit))
    noise = step * (2 + np.diff(given.terms.indptr))
    limit = floats(rules.limit + rules.slack - least.sum(axis=1) + TOLERANCE + noise)
    relief = -(given.terms @ (greatest * (tallies.sign < 0)))

    is_kept = amount > 0
    option = np.append(owners(others.first_entry), owners(ints(by_option.indptr))[is_kept])
    rows = by_option.indices[is_kept]
    order = np.argsort(option, kind="stable")
    return LinearConstraints(
        first_entry=offsets(np.bincount(option, minlength=count)),
        row=ints(np.append(others.row, rows + len(others.limit))[order]),
        amount=floats(np.append(others.amount, amount[is_kept])[order]),
        limit=np.append(others.limit, limit),
        relief=np.append(others.relief, relief),
        tallies=tallies,
        first_rule=len(others.limit),
        first_user=offsets(np.bincount(rows, minlength=len(limit))),
        user=ints(option[len(others.row) :][np.argsort(rows, kind="stable")]),
        work_of_rules=int(_WORK_OF_ENTRY * (len(rows) + len(tallies.part)) / count),
    )
