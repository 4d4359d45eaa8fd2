"""Weights from comparisons in pairs, by the analytic hierarchy process (Saaty, 1980).

Missing comparisons are filled in so that the matrix is as consistent as it can be (Bozóki, Fülöp and Rónyai,
2010). That is a convex problem in their logarithms.
"""

import functools
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from consortia.model.common.arrays import Floats

Ratios = tuple[tuple[str, str, float], ...]
"""(a, b, how many times as much a matters as b). No pair is repeated, and together they connect all names."""

_RANDOM_INDEX = (0.52, 0.89, 1.11, 1.25, 1.35, 1.40, 1.45, 1.49, 1.52, 1.54, 1.56, 1.58, 1.59)
"""Saaty's (2005), from three names on. For more names, it follows the line of Alonso and Lamata (2006)."""


class Priorities(NamedTuple):
    """The principal eigenvector, which sums to 1, and the consistency ratio."""

    weights: dict[str, float]
    consistency: float


def groups_of(names: Iterable[str], pairs: Iterable[tuple[str, str]]) -> list[list[str]]:
    """The names in the groups that the pairs connect."""
    groups = {name: [name] for name in names}
    for a, b in pairs:
        if groups[a] is not groups[b]:
            groups[a] += (joined := groups[b])
            groups |= dict.fromkeys(joined, groups[a])
    return list({id(group): group for group in groups.values()}.values())


@functools.lru_cache(maxsize=256)
def priorities(ratios: Ratios) -> Priorities:
    """The weights of the names, in the order in which they first appear."""
    place = {name: index for index, name in enumerate(dict.fromkeys(n for r in ratios for n in r[:2]))}
    count = len(place)
    logs = np.where(np.eye(count), 0, np.nan)
    for a, b, ratio in ratios:
        logs[place[a], place[b]], logs[place[b], place[a]] = np.log(ratio), -np.log(ratio)
    value, vector = _principal(np.exp(_completed(logs)))
    index = (1.7699 * count - 4.3513) / (count - 1) if count > 15 else _RANDOM_INDEX[max(count - 3, 0)]
    consistency = max(round((value - count) / (count - 1) / index, 9), 0.0) + 0.0
    return Priorities(dict(zip(place, vector.tolist(), strict=True)), consistency)


def worst_fitting(ratios: Ratios) -> tuple[int, float]:
    """Of inconsistent comparisons, the one furthest from the weights, and the ratio that the others imply."""
    weights = priorities(ratios).weights
    errors = [abs(np.log(ratio * weights[b] / weights[a])) for a, b, ratio in ratios]
    worst = int(np.argmax(np.round(errors, 9)))
    (a, b, _), others = ratios[worst], ratios[:worst] + ratios[worst + 1 :]
    if len(groups_of(weights, (ratio[:2] for ratio in others))) == 1:
        weights = priorities(others).weights
    return worst, weights[a] / weights[b]


def _principal(matrix: Floats) -> tuple[float, Floats]:
    values, vectors = np.linalg.eig(matrix)
    vector = np.abs(vectors[:, values.real.argmax()])
    return float(values.real.max()), vector / vector.sum()


def _completed(logs: Floats) -> Floats:
    """The matrix is first scaled by the least-squares weights, which keeps its entries near 1."""
    is_known = ~np.isnan(logs)
    rows, columns = np.nonzero(np.triu(~is_known))
    if not len(rows):
        return logs
    from scipy.optimize import minimize  # It is slow to import, and few requests need it.

    laplacian = np.diag(is_known.sum(axis=1)) - is_known
    fitted = np.linalg.lstsq(laplacian.astype(float), np.nansum(logs, axis=1))[0]
    consistent = fitted[:, None] - fitted
    errors = np.nan_to_num(logs - consistent)

    def eigenvalue(missing: Floats) -> tuple[float, Floats]:
        errors[rows, columns], errors[columns, rows] = missing, -missing
        matrix = np.exp(errors)
        (value, right), (_, left) = _principal(matrix), _principal(matrix.T)
        slopes = matrix * np.outer(left, right) / (left @ right)
        return value, (slopes - slopes.T)[rows, columns]

    best = minimize(eigenvalue, np.zeros(len(rows)), jac=True, method="L-BFGS-B", tol=1e-14)
    eigenvalue(best.x)
    return np.asarray(consistent + errors)
