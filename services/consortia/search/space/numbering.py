"""A numbering of a problem's parts that does not depend on the order in which the user listed them.

Heuristics follow the numbers, so even a search that stops early then returns the same teams.
"""

import numpy as np

from consortia.model.common.arrays import Ints, entries, ints, offsets, owners
from consortia.model.common.builtin_objectives import ObjectiveKind
from consortia.model.messages.problem import Capacities, Cells, Objectives, Problem


def renumbered(problem: Problem) -> tuple[Problem, Ints]:
    """With companies in the order of `company_rank`, and projects and offers in that of their first use.

    Activities and options keep their numbers, so a team means the same in both problems. Objectives are
    sorted by kind and then by their figures, since the search does not know their names. Their new places
    [M] are returned too.
    """
    order = np.lexsort((*problem.options.measures.sum(axis=0).T, *problem.objectives[::-1]))
    problem = _with_objectives_in(problem, order)
    activities, members, capacities = problem.activities, problem.members, problem.capacities
    rank, cells, relations = problem.company_rank, problem.cells, problem.relations
    projects = _by_first_use(activities.project, len(problem.budget))
    offers = _by_first_use(members.offer, len(capacities.first_step) - 1)
    steps = entries(capacities.first_step, offers)
    source, target = rank[owners(relations.first_edge)], rank[relations.neighbour]
    edges = np.lexsort((target, source))
    linked = np.lexsort((cells.target, cells.source, owners(cells.first_cell)))
    pairs = np.sort(rank[problem.excluded_pairs].reshape(-1, 2), axis=1)
    problem = problem._replace(
        activities=activities._replace(project=np.argsort(projects)[activities.project]),
        members=members._replace(company=rank[members.company], offer=np.argsort(offers)[members.offer]),
        capacities=Capacities(
            offsets(np.diff(capacities.first_step)[offers]), capacities.start[steps], capacities.level[steps]
        ),
        cells=Cells(cells.first_cell, cells.source[linked], cells.target[linked], cells.weight[linked]),
        relations=relations._replace(
            first_edge=offsets(np.bincount(source, minlength=len(rank))),
            neighbour=target[edges],
            measures=relations.measures[edges],
        ),
        budget=problem.budget[projects],
        excluded_pairs=pairs[np.lexsort(pairs.T[::-1])],
        company_rank=np.arange(len(rank)),
    )
    return problem, np.argsort(order)


def _with_objectives_in(problem: Problem, order: Ints) -> Problem:
    objectives, options, cells, relations = (
        problem.objectives,
        problem.options,
        problem.cells,
        problem.relations,
    )
    is_edge = objectives.kind == ObjectiveKind.EDGE
    edge_order = (is_edge.cumsum() - 1)[order[is_edge[order]]]
    linked = entries(cells.first_cell, order)
    return problem._replace(
        objectives=Objectives._make(field[order] for field in objectives),
        options=options._replace(measures=options.measures.take(order, axis=1)),
        cells=Cells(
            offsets(np.diff(cells.first_cell)[order]),
            cells.source[linked],
            cells.target[linked],
            cells.weight[linked],
        ),
        relations=relations._replace(
            measures=relations.measures.take(edge_order, axis=1),
            absent=relations.absent[edge_order],
            itself=relations.itself[edge_order],
        ),
        leading=order.tolist().index(problem.leading) if problem.leading >= 0 else -1,
    )


def _by_first_use(used: Ints, count: int) -> Ints:
    """The numbers below `count`, in the order in which they first appear in `used`."""
    return ints(np.argsort(np.unique(np.append(used, np.arange(count)), return_index=True)[1]))
