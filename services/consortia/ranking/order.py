"""From closeness to ranks."""

import math

import numpy as np

from consortia.model.common.arrays import Floats, Ints, ints

TIE = 1e-12
"""Figures that differ by no more than this differ by rounding alone."""


def snap_ties(values: Floats, absolute: float = TIE, relative: float = 0) -> Floats:
    """The values, with each run of nearly equal ones set to its least, so that rounding breaks no tie."""
    order = values.argsort()
    ascending = values[order]
    is_tied = ascending[1:] - ascending[:-1] <= absolute + relative * np.abs(ascending[1:])
    ascending[1:][is_tied] = -np.inf
    result = np.empty_like(values)
    result[order] = np.maximum.accumulate(ascending)
    return result


def shared_ranks(closeness: Floats, tiers: Ints) -> Ints:
    """Competition ranks (1, 2, 2, 4): by ascending tier, and within a tier by descending closeness."""
    key = tiers * len(closeness) + np.sort(-closeness).searchsorted(-closeness)
    return ints(np.sort(key).searchsorted(key) + 1)


def mid_ranks(values: Floats | Ints) -> Floats:
    """Fractional ranks from 0, ascending: tied values get the mean of their places."""
    order, ranks = values.argsort(), np.empty(len(values))
    ascending = values[order]
    ranks[order] = (ascending.searchsorted(ascending) + ascending.searchsorted(ascending, "right") - 1) / 2
    return ranks


def spearman(one: Ints, other: Ints) -> float:
    """Spearman's ρ. Where a ranking is one tie, ρ is undefined: then 1 if the two are equal, and else 0."""
    if np.array_equal(one, other):
        return 1.0
    x, y = (mid_ranks(ranks) - (len(ranks) - 1) / 2 for ranks in (one, other))
    spread = math.sqrt((x @ x) * (y @ y))
    return float(x @ y / spread) if spread else 0.0
