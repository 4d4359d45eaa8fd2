"""Turns a correlation query into arrays for the exploration service, and its coefficients into the answer."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from consortia.model.common.faults import Faults, quoted
from consortia.model.common.text import counted, listed
from consortia.model.messages.traits import Coefficients, CorrelationTask, company_spans, varies
from consortia.model.network.index import Ratings
from consortia.model.network.scope import chosen_companies, chosen_criteria
from consortia.model.schema.exploration import CorrelationQuery, Correlations, FlaggedPair
from consortia.model.schema.network import Criterion, Network

ENOUGH_COMPANIES = 4
"""Among fewer, r has no confidence interval."""

_FEW_COMPANIES = 8
_WEAK = 0.5
_Z_95 = 1.96


class CorrelationPlan(NamedTuple):
    """The task to send, with the criterion of each of its columns."""

    criteria: list[Criterion]
    task: CorrelationTask


def plan_correlation(network: Network, query: CorrelationQuery) -> CorrelationPlan:
    """Validate the query and build its table [companies, criteria]. An interval counts as its midpoint."""
    ratings, faults = Ratings(network), Faults()
    ordered = [criterion.id for criterion in network.criteria if not criterion.is_category]
    names = ordered if query.criteria is None else query.criteria
    for index, name in enumerate(names):
        if name in ratings.scales and name not in ordered:
            faults.add(("criteria", index), f"{quoted(name)} is a category, which has no order to correlate")
    companies = chosen_companies(ratings, query.companies, faults)
    criteria = chosen_criteria(ratings, names, len(companies), ("criteria",), faults)
    faults.raise_any()
    return CorrelationPlan(criteria, CorrelationTask(company_spans(ratings, names, companies).mean(axis=2)))


def correlations_of(plan: CorrelationPlan, found: Coefficients, threshold: float) -> Correlations:
    """The API's answer: the matrix, the pairs at or past the threshold, and warnings."""
    flagged = flagged_pairs(plan.criteria, found, threshold)
    flat = [c.id for c, column in zip(plan.criteria, plan.task.numbers.T, strict=True) if not varies(column)]
    warnings = []
    if len(plan.task.numbers) < _FEW_COMPANIES:
        warnings.append(f"A correlation over {_companies(len(plan.task.numbers))} says little.")
    if flat:
        names = listed([quoted(name) for name in flat])
        warnings.append(f"There is no correlation for {names}: no two companies have different values.")
    return Correlations(
        criteria=[criterion.id for criterion in plan.criteria],
        matrix=[[None if math.isnan(r) else r for r in row] for row in found.r.tolist()],
        flagged=flagged,
        warnings=warnings,
    )


def flagged_pairs(criteria: Sequence[Criterion], found: Coefficients, threshold: float) -> list[FlaggedPair]:
    """The pairs whose r is at least `threshold` from zero, the strongest first."""
    pairs = np.argwhere(np.triu(np.abs(found.r) >= threshold, 1))
    flagged = [_pair(criteria[a], criteria[b], found.r[a, b], int(found.counts[a, b])) for a, b in pairs]
    return sorted(flagged, key=lambda pair: -abs(pair.r))


def is_reliable(r: float, companies: int) -> bool:
    """Whether the 95% confidence interval of r (by Fisher's z) leaves out every weak correlation."""
    if companies < ENOUGH_COMPANIES:
        return False
    return abs(r) >= math.tanh(math.atanh(_WEAK) + _Z_95 / math.sqrt(companies - 3))


def _pair(a: Criterion, b: Criterion, r: float, companies: int) -> FlaggedPair:
    if (r > 0) == (a.goal == b.goal):
        meaning = "they favour the same companies, so weighting both counts one thing twice"
    else:
        meaning = "they favour opposite companies, so their weights offset each other"
    detail = f"{quoted(a.id)} and {quoted(b.id)} are correlated (r = {r:.2f} over {_companies(companies)})"
    reliable = is_reliable(r, companies)
    return FlaggedPair(
        a=a.id, b=b.id, r=r, companies=companies, reliable=reliable, detail=f"{detail}: {meaning}."
    )


def _companies(count: int) -> str:
    return counted(count, "company", "companies")
