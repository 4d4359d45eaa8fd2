"""Checks of criteria, and of the values given for them."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

from consortia.model.common.faults import Faults, Path, quoted
from consortia.model.network.scale import Scale
from consortia.model.schema.network import Criterion, Term
from consortia.model.schema.objective import LIST_OPERATORS, folded

NO_OBJECTIVE = "is a category, so it cannot be an objective; a constraint or a rule can use it"

_MOST_LISTED = 1000


class ValueCheck:
    """Checks ratings against their criteria's scales, and records what does not fit."""

    def __init__(self, criteria: Sequence[Criterion], faults: Faults) -> None:
        self.criteria = {criterion.id: criterion for criterion in criteria}
        # A criterion without its terms has its own fault; its values cannot be judged.
        self.scales = {c.id: Scale(c) for c in criteria if c.terms or c.type != "linguistic"}
        self.faults = faults

    def values(self, at: Path, values: Mapping[str, Any], on: str | None = None) -> None:
        """Check a table of ratings, which belongs `on` a node or an edge if that is given."""
        for name, value in values.items():
            if self.criterion((*at, name), name, on):
                self.value((*at, name), name, value)

    def criterion(self, at: Path, name: str, on: str | None) -> bool:
        """Whether the criterion exists and, if `on` is given, is of that kind. If not, record a fault."""
        if not self.faults.known(at, "criterion", name, self.criteria):
            return False
        if on and self.criteria[name].on != on:
            place = "pairs of companies" if on == "node" else "single companies"
            self.faults.add(at, f"criterion {quoted(name)} rates {place}, so it does not belong here")
            return False
        return True

    def value(self, at: Path, name: str, value: Any) -> None:
        """Record a fault if the value is not on the named criterion's scale."""
        try:
            if name in self.scales:
                self.scales[name].check(value)
        except ValueError as error:
            self.faults.add(at, str(error))

    def comparison(self, at: Path, name: str, op: str, operand: Any) -> None:
        """Record the faults in the `op` and the `value` with which a known criterion is compared."""
        criterion, here = self.criteria[name], (*at, "value")
        if criterion.is_category and op not in ("=", "!=", *LIST_OPERATORS):
            detail = f"{quoted(name)} is a category, which has no order; use =, !=, in or not in"
            self.faults.add((*at, "op"), detail)
        elif op not in LIST_OPERATORS:
            self._operand(here, name, operand)
        elif criterion.type not in ("category", "linguistic"):
            self.faults.add((*at, "op"), f"applies to a category or to words, but {quoted(name)} is neither")
        elif not (isinstance(operand, list) and 0 < len(operand) <= _MOST_LISTED):
            self.faults.add(here, f"must be a list of 1 to {_MOST_LISTED:,} values, not {quoted(operand)}")
        else:
            for index, value in enumerate(operand):
                self._operand((*here, index), name, value)

    def _operand(self, at: Path, name: str, value: Any) -> None:
        if value is None or isinstance(value, list):
            self.faults.add(at, f"must be a single value, not {quoted(value)}")
        elif scale := self.scales.get(name):
            try:
                scale.span(value)
            except ValueError as error:
                self.faults.add(at, str(error))


def check_criteria(criteria: Sequence[Criterion], at: Path, faults: Faults) -> None:
    """Record the faults in the criteria themselves: ids, terms, ranges and defaults."""
    faults.distinct(at, "criterion", (criterion.id for criterion in criteria), "id")
    for index, criterion in enumerate(criteria):
        here = (*at, index)
        _check_goal(criterion, here, faults)
        _check_terms(criterion, (*here, "terms"), faults)
        _check_range(criterion, (*here, "range"), faults)
        if criterion.scale == "ratio" and (criterion.range or criterion.type not in ("number", "interval")):
            faults.add((*here, "scale"), "ratio applies only to a number or an interval without a range")
        for field, given in (("self", criterion.itself), ("pairs", criterion.pairs)):
            if given is not None and criterion.on != "edge":
                faults.add((*here, field), 'applies only to a criterion with "on": "edge"')
        check = ValueCheck([criterion], faults)
        check.value((*here, "default"), criterion.id, criterion.default)
        check.value((*here, "self"), criterion.id, criterion.itself)


def _check_goal(criterion: Criterion, at: Path, faults: Faults) -> None:
    if not criterion.is_category:
        if criterion.goal is None:
            faults.add((*at, "goal"), "is required")
        return
    for field in ("goal", "aggregate"):
        if getattr(criterion, field):
            faults.add((*at, field), "does not apply to a category, whose values have no order")
    if criterion.on == "edge":
        faults.add((*at, "on"), "a category describes single companies, not pairs")


def _check_terms(criterion: Criterion, at: Path, faults: Faults) -> None:
    if criterion.terms is None:
        if criterion.type == "linguistic":
            faults.add(at, "a linguistic criterion needs its terms, from low to high")
        return
    if criterion.type != "linguistic":
        faults.add(at, "only a linguistic criterion has terms")
    faults.distinct(at, "term", map(folded, criterion.labels))
    width = 1 / (len(criterion.terms) - 1)
    triangles = [
        term.triangle if isinstance(term, Term) else (max(peak - width, 0), peak, min(peak + width, 1))
        for term, peak in zip(criterion.terms, itertools.count(0, width), strict=False)
    ]
    for index, (term, (left, peak, right)) in enumerate(zip(criterion.terms, triangles, strict=True)):
        if isinstance(term, Term) and not left <= peak <= right:
            faults.add((*at, index, "triangle"), "must be in the order left foot, peak, right foot")
        elif index and any(a > b + 1e-9 for a, b in zip(triangles[index - 1], triangles[index], strict=True)):
            faults.add(
                (*at, index), "terms go from low to high, but this triangle starts, peaks or ends earlier"
            )


def _check_range(criterion: Criterion, at: Path, faults: Faults) -> None:
    if criterion.range is None:
        return
    low, high = criterion.range
    if criterion.type in ("binary", "linguistic", "category"):
        faults.add(at, f"a {criterion.type} criterion has no range")
    elif low > high:
        faults.add(at, "must have its low end first")
    elif criterion.type == "percentage" and (low < 0 or high > 100):
        faults.add(at, "a percentage's range must lie within 0 and 100")
