"""Running branch and bound from Python: reduced-cost fixing, the split among workers, and the work left."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from consortia.model.common.arrays import Floats, Ints, ints, offsets
from consortia.search.exact.branch_and_bound import (
    DONE,
    UNFINISHED,
    BranchingCandidates,
    NodeStack,
    branch_and_bound,
)
from consortia.search.parallel import WORKERS, ParallelSearch
from consortia.search.relaxation import DualBound
from consortia.search.schedule.decisions import new_decisions
from consortia.search.space.layout import Space
from consortia.search.worker import SearchWorker


class EnumerationResult(NamedTuple):
    """How one run of branch and bound ended."""

    done: bool  # whether it proves that the archive lacks no team within the reduced cost
    work: int
    work_left: float  # the work that finishing might take; infinite if more would not help


def enumerate_teams(
    worker: SearchWorker,
    dual_bound: DualBound,
    max_reduced_cost: float,
    effort: int,
    share: tuple[int, int] = (0, 1),
) -> EnumerationResult:
    """Submit every team whose total reduced cost is at most `max_reduced_cost`, as far as the effort allows.

    With `share` (i, n), only the i-th of n disjoint parts of the tree is searched.
    """
    space = worker.space
    candidates = _branching_candidates(space, dual_bound, max_reduced_cost, share)
    state = replace(worker.state, team=worker.empty_team)
    state.activity_list.order[:] = worker.prepared.order
    ending, seen, work = branch_and_bound(space, state, candidates, _stack(space, candidates), effort)
    worker.charge(overhead := 150_000 + 20 * len(dual_bound.reduced_cost))
    work += overhead
    if ending == UNFINISHED:
        return EnumerationResult(False, work, work / max(seen, 1e-30))
    return EnumerationResult(True, work, 0.0) if ending == DONE else EnumerationResult(False, work, np.inf)


def enumerate_in_parallel(
    search: ParallelSearch, dual_bound: DualBound, max_reduced_cost: float, effort: int
) -> EnumerationResult:
    """`enumerate_teams` as one batch, in which each worker searches its own part of the tree."""
    parts = search.run_batch(
        lambda worker, number: enumerate_teams(
            worker, dual_bound, max_reduced_cost, effort, (number, WORKERS)
        )
    )
    done, work, work_left = zip(*parts, strict=True)
    return EnumerationResult(all(done), max(work), max(work_left))


def _branching_candidates(
    space: Space, dual_bound: DualBound, max_reduced_cost: float, share: tuple[int, int]
) -> BranchingCandidates:
    options = np.flatnonzero(dual_bound.reduced_cost <= max_reduced_cost)
    options = options[np.lexsort((dual_bound.reduced_cost[options], space.activity[options]))]
    counts = np.bincount(space.activity[options], minlength=len(space.first_option) - 1)
    # Split the tree by dealing out the options of the activity that has most.
    widest, (number, shares) = int(np.argmax(counts)), share
    position = np.arange(len(options)) - offsets(counts)[widest]
    options = options[(space.activity[options] != widest) | (position % shares == number)]
    first = offsets(np.bincount(space.activity[options], minlength=len(counts)))
    dual_rows = ints(np.flatnonzero(dual_bound.duals[: len(space.constraints.limit)]))
    if len(tallied := space.constraints.tallies.row):
        dual_rows = np.setdiff1d(dual_rows, tallied)
    return BranchingCandidates(
        first,
        ints(options),
        dual_bound.reduced_cost[options],
        dual_rows,
        dual_bound.duals,
        float(max_reduced_cost),
    )


def _stack(space: Space, candidates: BranchingCandidates) -> NodeStack:
    count, columns = len(candidates.first) - 1, len(space.base)
    return NodeStack(
        activity=_branching_order(candidates.first, candidates.reduced_cost),
        cursor=np.zeros(count, np.int64),
        spent=np.zeros(count + 1),
        ahead=np.zeros(count),
        bound=np.zeros((count, columns)),
        part=np.ones(count + 1),
        least=np.zeros((2, columns)),
        max_usage=np.zeros(len(candidates.duals)),
        decisions=new_decisions(space.timing),
    )


def _branching_order(first: Ints, reduced_cost: Floats) -> Ints:
    """Activities by the falling reduced cost of their second option, so that near ties branch last."""
    second = np.where(np.diff(first) > 1, np.append(reduced_cost, [0.0, 0.0])[first[:-1] + 1], np.inf)
    return ints(np.argsort(-second, kind="stable"))
