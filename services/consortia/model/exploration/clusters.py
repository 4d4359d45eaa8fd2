"""Turns a clustering query into arrays for the exploration service, and its partition into the answer."""

import math
from typing import NamedTuple

import numpy as np

from consortia.model.common.arrays import Floats, floats
from consortia.model.common.faults import Fault, Faults, InvalidInput, quoted
from consortia.model.common.limits import Limits
from consortia.model.common.text import counted, listed
from consortia.model.exploration.profiles import ClusterProfiler
from consortia.model.messages.traits import ClusterTask, Partition, company_spans, cumulative_shares, varies
from consortia.model.network.index import Ratings
from consortia.model.network.scope import chosen_companies, chosen_criteria
from consortia.model.schema.exploration import Cluster, ClusterQuery, Clusters, Merge, Point
from consortia.model.schema.network import Criterion, Network

_NO_STRUCTURE = 0.25
"""Kaufman and Rousseeuw's silhouette, up to which clusters are an artefact of the method."""


class ClusterPlan(NamedTuple):
    """The task to send, with the names and values that are needed to read its result."""

    criteria: list[Criterion]
    companies: list[str]
    unplaced: list[str]
    spans: Floats
    task: ClusterTask
    labels: dict[str, dict[float, str]]
    """For each category, its values by their codes."""


def plan_clusters(network: Network, query: ClusterQuery, limits: Limits) -> ClusterPlan:
    """Validate the query and build its task. Companies with no value at all are set aside as `unplaced`."""
    ratings, faults = Ratings(network), Faults()
    field = "criteria" if query.dimension is None else "dimension"
    names = _criterion_names(network, query, faults)
    companies = chosen_companies(ratings, query.companies, faults)
    faults.within(("companies",), "clustered companies", len(companies), limits.clustered_companies)
    numbers_each = min(len(companies), limits.clustered_companies) * ratings.base_size
    criteria = chosen_criteria(ratings, names, numbers_each, (field,), faults)
    faults.raise_any()

    spans = company_spans(ratings, names, companies)
    rated = ~np.isnan(spans).all(axis=(1, 2))
    if not rated.any():
        raise InvalidInput([Fault(f"/{field}", "no company has a value for any of these criteria")])
    placed, unplaced = ([network.companies[i].id for i in companies[which]] for which in (rated, ~rated))
    spans, is_category = spans[rated], np.array([criterion.is_category for criterion in criteria])
    labels = {
        criterion.id: ratings.category_labels(criterion.id) for criterion in criteria if criterion.is_category
    }
    shares = cumulative_shares(
        ratings, [name for name in names if name not in labels], spans[:, ~is_category]
    )
    task = ClusterTask(shares, query.count or 0, floats(spans[:, is_category, 0]))
    return ClusterPlan(criteria, placed, unplaced, spans, task, labels)


def clusters_of(plan: ClusterPlan, found: Partition) -> Clusters:
    """The API's answer for a partition: company ids, each cluster's profile, and warnings."""
    profiler, count = ClusterProfiler(plan.criteria, plan.spans, plan.labels), len(plan.companies)
    members = [np.flatnonzero(found.labels == label) for label in range(found.labels.max() + 1)]
    silhouette = _mean(found.silhouettes)
    steps = zip(found.joins.tolist(), found.heights.tolist(), found.sizes.tolist(), strict=True)
    places = zip(plan.companies, found.labels.tolist(), found.points.round(6).tolist(), strict=True)
    return Clusters(
        criteria=[criterion.id for criterion in plan.criteria],
        clusters=[
            Cluster(
                id=str(number),
                companies=[plan.companies[row] for row in rows],
                profile=profiler.profile(rows),
                description=profiler.description(rows),
                silhouette=_mean(found.silhouettes[rows]),
            )
            for number, rows in enumerate(members, 1)
        ],
        suggested_count=found.suggested,
        silhouette=silhouette,
        schedule=[
            Merge(clusters=count - step, distance=height, joins=joins, size=size)
            for step, (joins, height, size) in enumerate(steps, 1)
        ],
        points=[Point(company=name, cluster=str(label + 1), x=x, y=y) for name, label, (x, y) in places],
        explained=found.explained,
        unplaced=plan.unplaced,
        warnings=_warnings(plan, len(members), silhouette),
    )


def _criterion_names(network: Network, query: ClusterQuery, faults: Faults) -> list[str]:
    if (query.criteria is None) == (query.dimension is None):
        known = listed([quoted(name) for name in network.dimensions], last="or")
        faults.add(("criteria",), "give either criteria or a dimension" + (f" ({known})" if known else ""))
    elif query.dimension and faults.known(("dimension",), "dimension", query.dimension, network.dimensions):
        return network.dimensions[query.dimension]
    return query.criteria or []


def _mean(widths: Floats) -> float | None:
    mean = float(widths.mean())
    return None if math.isnan(mean) else mean


def _warnings(plan: ClusterPlan, clusters: int, silhouette: float | None) -> list[str]:
    warnings, companies = [], counted(len(plan.companies), "company", "companies")
    if clusters < plan.task.wanted:
        reason = "" if clusters == len(plan.companies) else ", since identical companies stay together"
        made = counted(clusters, "cluster")
        warnings.append(
            f"{plan.task.wanted:,} clusters were asked for, but {companies} can make only {made}{reason}."
        )
    if plan.unplaced:
        names = listed([quoted(name) for name in plan.unplaced])
        warnings.append(f"Left out, for having no value on any of the criteria: {names}.")
    ends = zip(plan.criteria, plan.spans.transpose(1, 2, 0), strict=True)
    flat = [quoted(criterion.id) for criterion, (low, high) in ends if not (varies(low) or varies(high))]
    if flat and len(plan.companies) > 1:
        warnings.append(f"No two companies have different values for {listed(flat)}.")
    if silhouette is not None and silhouette <= _NO_STRUCTURE and clusters < len(plan.companies):
        warnings.append(f"The clusters are not clearly apart: their silhouette is {silhouette:.2f}.")
    return warnings
