"""The two array types that cross module borders, and helpers for ragged tables.

A ragged table is a flat array beside an array `first` of offsets: row `i` is `flat[first[i]:first[i + 1]]`.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def floats(values: ArrayLike) -> Floats:
    """A contiguous float64 array, as kernels and messages expect. It copies only if it must."""
    return np.ascontiguousarray(values, dtype=np.float64)


def ints(values: ArrayLike) -> Ints:
    """A contiguous int64 array, as kernels and messages expect. It copies only if it must."""
    return np.ascontiguousarray(values, dtype=np.int64)


def offsets(lengths: ArrayLike) -> Ints:
    """The `first` array of a ragged table whose rows have these lengths."""
    lengths = ints(lengths)
    first = np.zeros(lengths.size + 1, np.int64)
    np.add.accumulate(lengths.ravel(), out=first[1:])
    return first


def owners(first: Ints) -> Ints:
    """For each entry of a ragged table, its row."""
    return np.arange(len(first) - 1).repeat(first[1:] - first[:-1])


def entries(first: Ints, rows: Ints) -> Ints:
    """The flat positions of all entries of these rows, row after row."""
    starts = first[rows]
    within = offsets(lengths := first[rows + 1] - starts)
    return ints((starts - within[:-1]).repeat(lengths) + np.arange(within[-1]))
