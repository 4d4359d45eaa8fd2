"""Which teams have the same sums as another team, by meeting in the middle (Horowitz and Sahni, 1974)."""

import functools

import numpy as np

from consortia.model.common.arrays import Bools, Floats, Ints
from consortia.model.messages.problem import TOLERANCE

_MOST_SUMS = 1_000_000


def may_share_sums(parts: Floats, first: Ints, teams: Ints) -> Bools:
    """A mask of `teams` [K, A] that is False where no other team has the same sums of `parts` [O, M].

    `first` holds the offsets of each activity's options. With too many teams to look at, all are True.
    """
    # The teams are a product of two halves: one is sorted, and the other is looked up in it for each team.
    before = np.append(0, np.log(np.diff(first)).cumsum())
    work = np.logaddexp(before + np.log(len(teams)), before[-1] - before)
    if work[cut := int(work.argmin())] > np.log(_MOST_SUMS):
        return np.ones(len(teams), np.bool_)
    # Equal sums stay equal in any blend of them, and unequal ones seldom meet in an irrational one.
    largest = 1 + np.maximum.reduceat(np.abs(parts), first[:-1]).sum(axis=0)
    weights = np.exp(np.sin(np.arange(len(largest)))) / largest
    blend, margin = parts @ weights, weights @ (4 * TOLERANCE + 1e-13 * len(first) * largest)
    own = np.split(blend, first[1:-1])
    sums = np.append(np.sort(_all_sums(own[cut:])), [np.inf, np.inf])
    wanted = blend[teams].sum(axis=1)[:, None] - np.sort(_all_sums(own[:cut]))[::-1]
    at = sums.searchsorted(wanted - margin)
    matches = (sums[at] <= wanted + margin).sum(axis=1) + (sums[at + 1] <= wanted + margin).sum(axis=1)
    return np.asarray(matches > 1)


def _all_sums(options: list[Floats]) -> Floats:
    return functools.reduce(lambda sums, own: (sums[:, None] + own).ravel(), options, np.zeros(1))
