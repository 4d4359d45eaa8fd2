"""One value for each company and criterion, and what correlation and clustering make of these.

Shapes are named by N companies, K criteria and T terms of the base scale. NaN is a missing value.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from consortia.model.common import fuzzy
from consortia.model.common.arrays import Floats, Ints, floats
from consortia.model.network.index import Ratings


class CorrelationTask(NamedTuple):
    """A table of companies by criteria, whose columns are to be correlated."""

    numbers: Floats  # [N, K]


class Coefficients(NamedTuple):
    """The correlation of each pair of criteria, over the companies that have both."""

    r: Floats  # [K, K] NaN where it is undefined
    counts: Ints  # [K, K] the companies that have both values


class ClusterTask(NamedTuple):
    """Companies to cluster, each as one fuzzy set for each criterion."""

    shares: Floats  # [N, K, T] cumulative; every company has at least one value
    wanted: int  # clusters, or 0 for the suggested count
    categories: Floats = np.zeros(0)  # [N, any] the codes of further criteria, which have no order; or empty


class Partition(NamedTuple):
    """A hierarchical clustering: the chosen cut, the dendrogram, silhouettes, and a map in two dimensions."""

    labels: Ints  # [N] from 0, the largest cluster first
    suggested: int
    joins: Ints  # [N - 1, 2] numbered as in SciPy's linkage matrix
    heights: Floats  # [N - 1]
    sizes: Ints  # [N - 1]
    silhouettes: Floats  # [N] NaN for a single cluster
    points: Floats  # [N, 2]
    explained: float


def company_spans(ratings: Ratings, criteria: Sequence[str], companies: Ints) -> Floats:
    """The two ends of each company's value, or else of the default, as [N, K, 2]."""
    spans = np.empty((len(companies), len(criteria), 2))
    for column, name in enumerate(criteria):
        scale = ratings.scales[name]
        given = (_incoming if scale.criterion.on == "edge" else _own)(ratings, name)[companies]
        spans[:, column] = np.where(np.isnan(given), scale.span(scale.criterion.default), given)
    return spans


def cumulative_shares(ratings: Ratings, criteria: Sequence[str], spans: Floats) -> Floats:
    """The fuzzy sets of `company_spans` as running totals, on which neighbouring terms are near."""
    size = ratings.base_size
    shares = np.full((len(spans), len(criteria), size), np.nan)
    for column, name in enumerate(criteria):
        scale, known = ratings.scales[name], ~np.isnan(spans[:, column, 0])
        values = spans[known, column]
        if scale.criterion.terms and scale.criterion.on == "edge":
            # A mean of words falls between them.
            grades = fuzzy.interval_grades(values[:, 0], values[:, 1], size)
        else:
            grades = scale.grades(values, ratings.bounds(name), size)
        shares[known, column] = fuzzy.shares(grades).cumsum(axis=1)
    return shares


def varies(numbers: Floats) -> bool:
    """Whether the known numbers differ by more than the rounding in a mean."""
    known = numbers[~np.isnan(numbers)]
    return len(known) > 1 and bool(np.ptp(known) > 1e-13 * np.abs(known).max())


def _own(ratings: Ratings, name: str) -> Floats:
    """The company's value, else the mean over its offers that have one; of a category, the first's."""
    scale = ratings.scales[name]
    spans = scale.spans(company.values.get(name) for company in ratings.network.companies)
    if not np.isnan(spans).any():
        return spans
    offered = scale.spans(offer.values.get(name) for offer in ratings.offers)
    given = ~np.isnan(offered[:, 0])
    if scale.criterion.is_category:
        owners, first = np.unique(ratings.offer_company[given], return_index=True)
        spans[owners] = np.where(np.isnan(spans[owners]), offered[given][first], spans[owners])
        return spans
    return np.where(np.isnan(spans), _means(offered[given], ratings.offer_company[given], len(spans)), spans)


def _incoming(ratings: Ratings, name: str) -> Floats:
    """The mean of the edges that lead to the company."""
    edges = ratings.edge_values(name)
    return _means(edges.spans, edges.target, len(ratings.company_index))


def _means(spans: Floats, owners: Ints, count: int) -> Floats:
    totals = np.column_stack([np.bincount(owners, end, count) for end in spans.T])
    counts = np.bincount(owners, minlength=count)[:, None]
    return floats(np.divide(totals, counts, out=np.full((count, 2), np.nan), where=counts > 0))
