"""Initial solutions: the caller's seeds, and a greedy team for each objective."""

import numpy as np

from consortia.model.common.arrays import Ints, ints
from consortia.model.messages.problem import FREE
from consortia.search.scalarization import Scalarization, for_first_rank, single_column
from consortia.search.space.objectives import BREACHES
from consortia.search.worker import SearchWorker


def start_from_seeds(worker: SearchWorker, seeds: Ints) -> None:
    """Complete each seed [S, A] greedily, and submit it to the archive.

    Seeds number the options as the caller's problem does. One that was pruned, or is not its activity's,
    counts as FREE.
    """
    if not len(seeds):
        return
    space, original = worker.space, worker.prepared.original
    position = np.searchsorted(original, seeds).clip(max=len(original) - 1)
    usable = (original[position] == seeds) & (space.activity[position] == np.arange(seeds.shape[1]))
    reduced_cost = worker.costs(for_first_rank(space, worker.state.archive.leading), space.values)
    reduced_cost += space.values[:, BREACHES]
    for part in ints(np.where(usable, position, FREE)):
        if not worker.state.halt[0]:
            worker.build(reduced_cost, part)


def start_from_objectives(worker: SearchWorker) -> None:
    """Build and submit one greedy team for each objective alone."""
    for column in range(len(worker.space.objectives.weight)):
        start_from_scalarization(worker, single_column(worker.space, column))
        if worker.state.halt[0]:
            break


def start_from_scalarization(worker: SearchWorker, scalarization: Scalarization) -> None:
    """Build and submit a greedy team, which prefers fewer breaches, then a lower scalarized cost."""
    cost = worker.costs(scalarization, worker.space.values)
    worker.build(cost + (1 + np.ptp(cost)) * worker.space.values[:, BREACHES])
