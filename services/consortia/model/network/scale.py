"""A criterion's values as numbers and as fuzzy sets.

A *span* is a value's two ends on the last axis: equal unless it is an interval, and NaN if it is missing.
A category's span is a code, which says only whether two values are the same.
"""

import hashlib
import math
import operator
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from consortia.model.common import fuzzy
from consortia.model.common.arrays import Bools, Floats, floats
from consortia.model.common.document import is_number
from consortia.model.common.faults import nearest, quoted
from consortia.model.schema.network import Criterion, Term
from consortia.model.schema.objective import LIST_OPERATORS, folded
from consortia.model.schema.request import Scaling

Span = tuple[float, float]
MISSING: Span = (math.nan, math.nan)

_LONGEST_CATEGORY = 200
_COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    ">=": operator.ge,
    "<=": operator.le,
    "=": operator.eq,
    ">": operator.gt,
    "<": operator.lt,
    "!=": operator.ne,
}


def base_size(criteria: Iterable[Criterion]) -> int:
    """The number of terms on the base scale."""
    return max([fuzzy.SMALLEST_BASE, *(len(criterion.terms or ()) for criterion in criteria)])


def least_width(low: float, high: float) -> float:
    """A tenth of the larger magnitude. On a narrower scale, a trifle would span from worst to best."""
    return max(abs(low), abs(high)) / 10


def category_text(value: Any) -> str:
    """A category's value as text. A whole number, such as a postcode, stands for its digits."""
    if is_number(value) and float(value).is_integer():
        return str(int(value))
    if not isinstance(value, str) or not folded(value):
        raise ValueError(f"must be text, such as a country's name, not {quoted(value)}")
    if len(value) > _LONGEST_CATEGORY:
        raise ValueError(f"must have at most {_LONGEST_CATEGORY} characters")
    return value.strip()


def _category_code(value: Any) -> float:
    """A digest, so that every process numbers the values alike. Letter case and spacing do not count."""
    text = folded(category_text(value)).encode(errors="replace")
    return float(int.from_bytes(hashlib.blake2b(text, digest_size=6).digest()))


class Scale:
    """Reads one criterion's values, of whichever type, as spans and fuzzy sets."""

    def __init__(self, criterion: Criterion) -> None:
        self.criterion = criterion
        labels = criterion.labels
        numbers = {label: rank / max(len(labels) - 1, 1) for rank, label in enumerate(labels)}
        self._numbers = {folded(label): number for label, number in numbers.items()} | numbers
        natural = {"percentage": (0.0, 100.0), "binary": (0.0, 1.0), "linguistic": (0.0, 1.0)}
        self.fixed_bounds = criterion.range or natural.get(criterion.type)
        self._grades_by_size: dict[int, Floats] = {}

    def span(self, value: Any) -> Span:
        """A value's two ends. Raises ValueError, in the user's terms, if it is of the wrong type."""
        kind = self.criterion.type
        if value is None:
            return MISSING
        if kind == "linguistic":
            number = self._term_number(value)
            return number, number
        if kind == "category":
            code = _category_code(value)
            return code, code
        if kind == "binary":
            if value not in (0, 1):
                raise ValueError(f"must be true or false, not {quoted(value)}")
            return float(value), float(value)
        if is_number(value):
            return value, value
        if kind != "interval":
            raise ValueError(f"must be a finite number, not {quoted(value)}")
        if not (isinstance(value, list | tuple) and len(value) == 2 and all(map(is_number, value))):
            raise ValueError(f"must be a finite number or an interval [low, high], not {quoted(value)}")
        if value[0] > value[1]:
            raise ValueError(f"the interval {quoted(value)} must have its low end first")
        return value[0], value[1]

    def check(self, value: Any) -> None:
        """Raises ValueError if the value is of the wrong type, or outside the fixed bounds."""
        low, high = self.span(value)
        if self.fixed_bounds and (low < self.fixed_bounds[0] or high > self.fixed_bounds[1]):
            least, most = self.fixed_bounds
            raise ValueError(f"must be between {least:g} and {most:g}, not {quoted(value)}")

    def spans(self, values: Iterable[Any]) -> Floats:
        """The spans [n, 2] of many values, NaN where a value is None."""
        return floats([self.span(value) for value in values]).reshape(-1, 2)

    def passing(self, spans: Floats, op: str, operand: Any) -> Bools:
        """Which spans [n, 2] pass a comparison at both ends. A missing value passes none."""
        if op in LIST_OPERATORS:
            passes = np.isin(spans, self.spans(operand)[:, 0], invert=op == "not in")
        else:
            passes = _COMPARISONS[op](spans, self.span(operand)[0])
        return np.asarray((passes & ~np.isnan(spans)).all(axis=1))

    def bounds(self, *spans: Floats) -> Span:
        """The fixed bounds, else the least and greatest of these spans, the default and `self`."""
        if self.fixed_bounds:
            return self.fixed_bounds
        ends = np.concatenate([self.spans([self.criterion.default, self.criterion.itself]), *spans])
        ends = ends[~np.isnan(ends)]
        return (float(ends.min()), float(ends.max())) if len(ends) else (0.0, 0.0)

    def worst(self, bounds: Span) -> float:
        """The end of the bounds that the criterion's goal avoids."""
        return bounds[self.criterion.goal == "min"]

    def best(self, bounds: Span) -> float:
        """The end of the bounds that the criterion's goal seeks."""
        return bounds[self.criterion.goal == "max"]

    def fitted(self, spans: Floats, scaling: Scaling, size: int) -> "FittedScale":
        """The scale that these spans set, on a base of `size` terms.

        A ratio scale needs positive values, and is linear without them.
        """
        low, high = self.bounds(spans)
        if scaling == "network" or self.fixed_bounds:
            return FittedScale(self, (low, high), size)
        if self.criterion.scale == "ratio" and low > 0:
            return FittedScale(self, (low, high), size, is_ratio=True)
        if 0 < high - low < (width := least_width(low, high)):
            low, high = (low, low + width) if self.criterion.goal == "min" else (high - width, high)
        return FittedScale(self, (low, high), size)

    def grades(self, spans: Floats, bounds: Span, size: int) -> Floats:
        """The fuzzy sets [n, size] of spans that are not missing, turned so that higher is better."""
        if self.criterion.terms:
            if size not in self._grades_by_size:
                self._grades_by_size[size] = self._term_grades(size)
            term = np.rint(spans[:, 0] * (len(self.criterion.terms) - 1)).astype(int)
            grades = self._grades_by_size[size][term]
        else:
            low, high = fuzzy.scaled(spans, *bounds).T
            grades = fuzzy.interval_grades(low, high, size)
        return np.asarray(grades[:, ::-1] if self.criterion.goal == "min" else grades)

    def _term_number(self, value: Any) -> float:
        if isinstance(value, str) and value in self._numbers:
            return self._numbers[value]
        word = f"{value:g}" if is_number(value) else value
        if isinstance(word, str) and folded(word) in self._numbers:
            return self._numbers[folded(word)]
        labels = self.criterion.labels
        hint = nearest(word, labels) if isinstance(word, str) else ""
        raise ValueError(f"{quoted(value)} is not one of the terms {', '.join(labels)}{hint}")

    def _term_grades(self, size: int) -> Floats:
        terms = self.criterion.terms or []
        if len(terms) == size and not any(isinstance(term, Term) for term in terms):
            return np.eye(size)
        width = 1 / (len(terms) - 1)
        triangles = [
            term.triangle if isinstance(term, Term) else (peak - width, peak, peak + width)
            for term, peak in zip(terms, fuzzy.peaks(len(terms)), strict=True)
        ]
        return fuzzy.triangle_grades(triangles, size)


class FittedScale(NamedTuple):
    """A scale with the bounds that one request or table gives it."""

    scale: Scale
    bounds: Span
    size: int
    is_ratio: bool = False

    def without_edge(self) -> Floats:
        """An edge criterion's spans [2, 2] between companies with no edge, and from a company to itself."""
        spans = self.scale.spans([self.scale.criterion.default, self.scale.criterion.itself])
        spans[1, np.isnan(spans[1])] = self.scale.best(self.bounds)
        return spans

    def measures(self, spans: Floats) -> Floats:
        """Each span's number, d⁺ and d⁻ as [n, 3]. A missing value counts as the worst."""
        spans = np.where(np.isnan(spans), self.scale.worst(self.bounds), spans)
        if self.is_ratio:
            best, values = self.scale.best(self.bounds), spans.clip(*self.bounds)
            merits = np.sort(np.minimum(best / values, values / best))
            grades = fuzzy.interval_grades(merits[:, 0], merits[:, 1], self.size)
        else:
            grades = self.scale.grades(spans, self.bounds, self.size)
        return fuzzy.measures((spans[:, 0] + spans[:, 1]) / 2, grades)
