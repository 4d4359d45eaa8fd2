"""Sensitivity to the weights: stability intervals for one weight at a time, and SMAA for all together."""

import numpy as np

from consortia.model.common.arrays import Bools, Floats, Ints
from consortia.model.messages.standings import WeightInterval
from consortia.ranking.methods import Method
from consortia.ranking.order import TIE

SAMPLES = 1000
"""Weight vectors drawn. A share's standard error is then at most 0.016."""

_BLOCK = 15_000
"""Closeness values computed at a time, so that they stay in the processor's cache."""


def weight_intervals(method: Method, rows: Ints, weights: Floats, free: Bools) -> list[WeightInterval]:
    """Weight stability intervals: for each free objective, the weights at which `rows[0]` stays first.

    The other weights keep their proportions, or share the rest equally where they are all zero. Takes O(K·M²)
    time.
    """
    intervals = []
    for objective in np.flatnonzero(free).tolist():
        alone = np.eye(len(weights))[objective]
        others = weights * (1 - alone)
        if not others.any():
            others = free * (1 - alone)
        if not others.any():
            intervals.append(WeightInterval(objective, 0.0, 1.0, None, None))
            continue
        low, below = _interval_end(method, rows, weights, others / others.sum(), objective)
        high, above = _interval_end(method, rows, weights, alone, objective)
        intervals.append(WeightInterval(objective, low, high, below, above))
    return intervals


def rank_shares(method: Method, tiers: Ints, free: Bools, ranks: int, seed: int) -> Floats:
    """SMAA's rank acceptability indices [K, ranks]: how often each alternative takes each rank.

    Weights are drawn uniformly from the simplex, in O(samples · K · M) time. Alternatives that tie share the
    better rank, as in the ranking itself.
    """
    count = len(tiers)
    ranks = min(ranks, count)
    tally = np.zeros(count * ranks)
    if not ranks:
        return tally.reshape(count, 0)
    samples = np.zeros((SAMPLES, len(free)))
    samples[:, free] = np.random.default_rng(seed).dirichlet(np.ones(free.sum()), SAMPLES)
    step = max(_BLOCK // count, 8)
    for first in range(0, SAMPLES, step):
        merit = method.closeness(samples[first : first + step])
        if tiers.any():
            merit -= 2 * tiers
        best = np.partition(merit, count - ranks, axis=1)[:, count - ranks :].T.copy()
        found = (merit >= best[0, :, None] - TIE).ravel().nonzero()[0]
        sample, row = np.divmod(found, count)
        ahead = (best.take(sample, axis=1) > merit.take(found) + TIE).sum(axis=0)
        np.add.at(tally, (row * ranks + ahead)[ahead < ranks], 1.0)
    return tally.reshape(count, ranks) / SAMPLES


def _interval_end(
    method: Method, rows: Ints, weights: Floats, end: Floats, objective: int
) -> tuple[float, int | None]:
    """The objective's weight at the crossover on the way to `end`, and any row that wins beyond it."""
    weight, extreme = float(weights[objective]), float(end[objective])
    crossover = None if weight == extreme else method.crossover(rows, weights, end)
    if crossover is None:
        return extreme, None
    return weight + crossover.fraction * (extreme - weight), int(rows[crossover.place])
