"""The objectives, distances and closeness of many teams at once."""

import numpy as np

from consortia.model.common import fuzzy
from consortia.model.common.arrays import Floats, Ints, entries, owners
from consortia.model.common.builtin_objectives import ObjectiveKind, traits_of
from consortia.model.messages.problem import TO_IDEAL, TO_WORST, VALUE, Problem

_BATCH = 1_000_000
"""Cells scored at a time, which bounds the memory."""


def score(problem: Problem, choices: Ints, starts: Floats) -> Floats:
    """The measures [K, M, 3] of teams [K, A]: each objective's value, mean d⁺ and mean d⁻."""
    objectives, traits = problem.objectives, traits_of(problem.objectives.kind)
    measures = np.zeros((len(choices), len(objectives.kind), 3))
    if not len(choices):
        return measures
    for chosen in choices.T:
        measures += problem.options.measures[chosen]
    for objective, kind in enumerate(objectives.kind.tolist()):
        column = measures[:, objective]
        if kind == ObjectiveKind.EDGE:
            column[:] = edge_measures(problem, choices, objective)
        elif kind == ObjectiveKind.RISK:
            column[:, VALUE] = _risk(problem, choices)
        elif kind == ObjectiveKind.MAKESPAN:
            end = problem.activities.end(starts, starts + problem.options.duration[choices])
            column[:, VALUE] = problem.makespan(end)
        elif kind == ObjectiveKind.PARTNER_COUNT:
            column[:, VALUE] = [len(companies_of(problem, row)) for row in choices]
        elif not traits.linear[objective]:
            raise NotImplementedError(f"objective kind {kind} is not linear, so it needs a branch here")
        if traits.one_cell[objective]:
            column[:] = one_cell(problem, objective, column[:, VALUE])
    return measures


def one_cell(problem: Problem, objective: int, values: Floats) -> Floats:
    """The measures [..., 3] of a built-in objective's values."""
    low, high = problem.objectives.low[objective], problem.objectives.high[objective]
    if problem.on_ratio_scale[objective]:
        merit = low / np.maximum(values, low)
    else:
        merit = 1 - fuzzy.scaled(values, low, high)
    return fuzzy.measures(values, fuzzy.interval_grades(merit, merit, problem.base_size))


def closeness(measures: Floats, weights: Floats) -> Floats:
    """TOPSIS's closeness D⁻ / (D⁺ + D⁻), from measures [..., M, 3] and weights [M]. Higher is better."""
    to_ideal, to_worst = measures[..., TO_IDEAL] @ weights, measures[..., TO_WORST] @ weights
    return np.asarray(to_worst / (to_ideal + to_worst))


def companies_of(problem: Problem, options: Ints) -> Ints:
    """The distinct companies in these options, ascending."""
    return np.unique(problem.members.company[entries(problem.options.first_member, options)])


def edge_measures(problem: Problem, choices: Ints, objective: int, own: Ints | None = None) -> Floats:
    """The measures [K, 3] of an EDGE objective, summed over all its cells or over those in `own`."""
    cells = problem.cells
    if own is None:
        own = np.arange(cells.first_cell[objective], cells.first_cell[objective + 1])
    source, target, weight = cells.source[own], cells.target[own], cells.weight[own]
    column = problem.objectives.kind[:objective].tolist().count(ObjectiveKind.EDGE)
    parts, step = [], 1 + _BATCH // max(len(weight), 1)
    for batch in (choices[first : first + step] for first in range(0, len(choices), step)):
        between = _between_options(problem, batch[:, source].ravel(), batch[:, target].ravel(), column)
        parts.append(weight @ between.reshape(len(batch), len(weight), 3))
    return np.concatenate(parts)


def _between_options(problem: Problem, source: Ints, target: Ints, column: int) -> Floats:
    first, members = problem.options.first_member, problem.members
    if len(members.company) == len(first) - 1:
        return _between_companies(problem, members.company[source], members.company[target], column)
    size = np.diff(first)
    # Spread each pair of options over its source's members, then over its target's.
    pair = np.repeat(np.arange(len(source)), size[source])
    source_member = np.repeat(entries(first, source), size[target[pair]])
    target_member = entries(first, target[pair])
    pair = np.repeat(pair, size[target[pair]])
    measures = _between_companies(
        problem, members.company[source_member], members.company[target_member], column
    )
    measures *= (members.share[source_member] * members.share[target_member])[:, None]
    return np.column_stack([np.bincount(pair, part, len(source)) for part in measures.T])


def _between_companies(problem: Problem, source: Ints, target: Ints, column: int) -> Floats:
    relations = problem.relations
    count = len(relations.first_edge) - 1
    keys = np.concatenate([owners(relations.first_edge) * count + relations.neighbour, [count**2]])
    edge = keys.searchsorted(wanted := source * count + target)
    listed = relations.measures.reshape(-1, len(relations.absent), 3)[:, column]
    table = np.concatenate([listed, [relations.absent[column], relations.itself[column]]])
    return np.asarray(table.take(np.where(keys[edge] == wanted, edge, len(listed) + (source == target)), 0))


def _risk(problem: Problem, choices: Ints) -> Floats:
    risk = problem.risk
    excess = np.zeros((len(choices), len(risk.probability)))
    for chosen in choices.T:
        excess += risk.excess[chosen]
    mean = np.add.reduceat(excess * risk.probability, risk.first_node[:-1], axis=1)
    variance = (excess - mean[:, owners(risk.first_node)]) ** 2 @ risk.probability
    return np.asarray(np.sqrt(mean.sum(axis=1) ** 2 + variance))
