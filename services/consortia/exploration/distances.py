"""The distance between companies: the root mean square difference of their cumulative shares.

The mean is over the terms of the criteria that both companies have, so a missing value is no mismatch.
Two values of a category are as far apart as the ends of a scale.
"""

from collections.abc import Iterator

import numpy as np

from consortia.model.common.arrays import Floats

_BLOCK = 2**20
"""Distances computed at a time, which bounds the working memory."""


class CompanyDistances:
    """Pairwise distances between companies, computed in blocks as matrix products."""

    def __init__(self, shares: Floats, categories: Floats | None = None) -> None:
        """`shares` is [companies, criteria, terms] and `categories` [companies, any]. NaN is missing."""
        self.count, criteria, self._terms = shares.shape
        self._categories = [] if categories is None else list(categories.reshape(self.count, -1).T)
        filled = np.nan_to_num(shares)
        flat, squares = filled.reshape(self.count, criteria * self._terms), (filled**2).sum(axis=2)
        self._known = 1.0 - np.isnan(shares[:, :, 0])
        # |a − b|² = |a|² + |b|² − 2ab, over the criteria that both have, as one matrix product.
        self._left = np.hstack([squares, self._known, -2 * flat])
        self._right = np.hstack([self._known, squares, flat])

    def between(self, rows: slice, columns: slice) -> Floats:
        """The distances [rows, columns]; NaN where two companies have no criterion in common."""
        squares = self._left[rows] @ self._right[columns].T
        common = self._known[rows] @ self._known[columns].T
        for codes in self._categories:
            gaps = np.abs(codes[rows, None] - codes[columns])
            squares += (gaps > 0) * (self._terms - 1)
            common += ~np.isnan(gaps)
        common[common == 0] = np.nan
        squares /= common * self._terms
        # Rounding makes identical companies exactly 0 apart, and equal distances equal.
        return np.asarray(np.sqrt(np.abs(squares.round(13, out=squares), out=squares), out=squares))

    def condensed(self) -> Floats:
        """Every pair once, in SciPy's order. Companies with nothing in common are the mean distance apart."""
        pairs = np.empty(self.count * (self.count - 1) // 2)
        at = 0
        for rows in self._blocks():
            for offset, row in enumerate(self.between(rows, slice(rows.start, None)), 1):
                pairs[at : at + len(row) - offset] = row[offset:]
                at += len(row) - offset
        unknown = np.isnan(pairs)
        if unknown.any():
            # Where no known distance is above zero, such companies must still not count as identical.
            pairs[unknown] = 0
            pairs[unknown] = pairs.sum() / max(np.count_nonzero(~unknown), 1) or 1.0
        return pairs

    def _blocks(self) -> Iterator[slice]:
        step = max(_BLOCK // self.count, 1)
        return (slice(start, start + step) for start in range(0, self.count, step))
