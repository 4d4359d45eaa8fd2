"""Agglomerative clustering with average linkage."""

import numpy as np
from scipy.cluster.hierarchy import linkage

from consortia.exploration.distances import CompanyDistances
from consortia.model.common.arrays import Floats, Ints, floats, ints
from consortia.model.messages.traits import ClusterTask, Partition

_MOST_PLOTTED_VALUES = 20


def cluster(task: ClusterTask) -> Partition:
    """Cluster companies by average linkage (UPGMA), and add silhouettes and coordinates to plot.

    Takes O(N²) time and 8 N² bytes. Identical companies always share a cluster, even if that gives fewer
    clusters than were asked for.
    """
    count = len(task.shares)
    pairs = CompanyDistances(task.shares, task.categories).condensed()
    merges = linkage(pairs, "average") if count > 1 else np.empty((0, 4))
    joins, heights = ints(merges[:, :2]), floats(merges[:, 2])
    suggested = suggested_count(heights)
    labels = cut(joins, min(task.wanted or suggested, 1 + int(np.count_nonzero(heights))))
    points, explained = principal_components(task.shares, task.categories)
    return Partition(
        labels, suggested, joins, heights, ints(merges[:, 3]), silhouettes(pairs, labels), points, explained
    )


def suggested_count(heights: Floats) -> int:
    """The elbow rule: the clusters left before the largest jump in merge height; of equal jumps, the last."""
    jumps = np.diff(heights).round(9)[::-1]
    return int(jumps.argmax()) + 2 if jumps.any() else 1


def cut(joins: Ints, clusters: int) -> Ints:
    """Cut the dendrogram into exactly this many clusters, labelled from the largest down.

    SciPy's cuts go by height, and cannot promise the count where heights tie.
    """
    count = len(joins) + 1
    root = np.arange(2 * count - 1)
    for step in reversed(range(count - clusters)):
        root[joins[step]] = root[count + step]
    _, first, labels, sizes = np.unique(root[:count], True, True, True)
    return ints(np.lexsort((first, -sizes)).argsort()[labels])


def silhouettes(pairs: Floats, labels: Ints) -> Floats:
    """Rousseeuw's silhouette width of each company, from condensed distances; 0 for a singleton."""
    count, sizes = len(labels), np.bincount(labels)
    if len(sizes) == 1:
        return np.full(count, np.nan)
    index = np.arange(count)
    # The pair (i, j) with i < j is at pairs[base[i] + j].
    base = index * count - index * (index + 1) // 2 - index - 1
    widths = np.zeros(count)
    for company in np.flatnonzero(sizes[labels] > 1):
        own, start = labels[company], base[company]
        row = np.concatenate(
            [pairs[base[:company] + company], [0], pairs[start + company + 1 : start + count]]
        )
        totals = np.bincount(labels, row)
        within = totals[own] / (sizes[own] - 1)
        totals[own] = np.inf
        nearest = (totals / sizes).min()
        widths[company] = (nearest - within) / (max(nearest, within) or 1)
    return widths


def principal_components(shares: Floats, categories: Floats | None = None) -> tuple[Floats, float]:
    """PCA: each company's first two components, in units of distance, and their share of the variance.

    A missing value is replaced by its criterion's mean.
    """
    count, criteria, terms = shares.shape
    columns = [] if categories is None else list(categories.reshape(count, -1).T)
    flat = np.hstack(
        [shares.reshape(count, -1), *(_one_hot(codes) * np.sqrt((terms - 1) / 2) for codes in columns)]
    )
    means = np.nansum(flat, axis=0) / np.maximum((~np.isnan(flat)).sum(axis=0), 1)
    centred = np.nan_to_num(flat - means).round(12) / np.sqrt((criteria + len(columns)) * terms)
    left, strengths, _ = np.linalg.svd(centred, full_matrices=False)
    points = np.zeros((len(flat), 2))
    points[:, : len(strengths)] = left[:, :2] * strengths[:2]
    # An axis has no direction of its own, so fix one: the farthest company is on its positive side.
    points *= np.sign(points[np.abs(points).round(9).argmax(axis=0), [0, 1]])
    variances = strengths**2
    return points, float(variances[:2].sum() / variances.sum()) if variances.any() else 1.0


def _one_hot(codes: Floats) -> Floats:
    """A column for each of the most frequent values. The rarer ones hardly move the first components."""
    values, counts = np.unique(codes[~np.isnan(codes)], return_counts=True)
    frequent = values[np.argsort(-counts, kind="stable")[:_MOST_PLOTTED_VALUES]]
    return floats(np.where(np.isnan(codes)[:, None], np.nan, codes[:, None] == frequent))
