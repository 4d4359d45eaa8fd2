"""Fuzzy sets on the base scale of evenly spaced triangular terms, and their distances to the ideals.

Every function takes values already scaled to [0, 1], and keeps the grades on the last axis.
"""

import functools

import numpy as np
from numpy.typing import ArrayLike

from consortia.model.common.arrays import Floats

SMALLEST_BASE = 7
"""The base scale never has fewer terms than this."""

_NOISE = 1e-12


@functools.cache
def peaks(size: int) -> Floats:
    """Where the base scale's `size` terms peak: evenly from 0 to 1."""
    at = np.linspace(0.0, 1.0, size)
    at.flags.writeable = False
    return at


def interval_grades(low: ArrayLike, high: ArrayLike, size: int) -> Floats:
    """For each base term, the highest grade of any point in [low, high]. A number has low = high."""
    at = peaks(size)
    gap = np.maximum(np.asarray(low)[..., None] - at, at - np.asarray(high)[..., None])
    return _denoised(1 - (size - 1) * gap)


def triangle_grades(triangles: ArrayLike, size: int) -> Floats:
    """For each base term, the height at which it crosses the triangle (left, peak, right)."""
    left, peak, right = (np.asarray(triangles, float)[..., corner, None] for corner in range(3))
    at, width = peaks(size), 1 / (size - 1)
    facing_slope = np.where(peak <= at, right - peak, peak - left)
    return _denoised(1 - np.abs(at - peak) / (facing_slope + width))


def shares(grades: Floats) -> Floats:
    """The grades, scaled to sum to 1."""
    return np.asarray(grades / grades.sum(axis=-1, keepdims=True))


def distances(grades: Floats) -> tuple[Floats, Floats]:
    """The distance to the ideal (the top of the scale) and to the anti-ideal (its bottom)."""
    at, mass = peaks(grades.shape[-1]), shares(grades)
    return np.sqrt(mass @ (1 - at) ** 2), np.sqrt(mass @ at**2)


def measures(values: Floats, grades: Floats) -> Floats:
    """[..., 3] each value with the two `distances` of its fuzzy set."""
    found = np.empty((*values.shape, 3))
    found[..., 0] = values
    found[..., 1], found[..., 2] = distances(grades)
    return found


def scaled(values: ArrayLike, low: float, high: float) -> Floats:
    """Values placed on [0, 1] by their bounds. Equal bounds place everything in the middle."""
    if high <= low:
        return np.full(np.shape(values), 0.5)
    return np.asarray(np.minimum(np.maximum((np.asarray(values, float) - low) / (high - low), 0.0), 1.0))


def _denoised(grades: Floats) -> Floats:
    # A square root would blow rounding noise up to the eighth digit, enough to split a tie.
    return np.where(grades < _NOISE, 0.0, np.minimum(grades, 1.0))
