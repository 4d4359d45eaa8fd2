"""The entry to the search."""

import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from consortia.model.common.arrays import Floats, Ints, floats, ints
from consortia.model.common.builtin_objectives import ObjectiveKind
from consortia.model.messages.problem import Front, Problem
from consortia.search.auto import search_auto
from consortia.search.checks import check_problem
from consortia.search.control import Control
from consortia.search.exact.equals import first_of_equals
from consortia.search.front.archive import members
from consortia.search.front.thinning import thin
from consortia.search.heuristics.construction import fill_starts
from consortia.search.heuristics.starts import start_from_objectives, start_from_seeds
from consortia.search.parallel import WORKERS, ParallelSearch
from consortia.search.parameters import Parameters
from consortia.search.scalarization import best_closeness
from consortia.search.space.layout import prepare
from consortia.search.space.numbering import renumbered
from consortia.search.space.waivers import with_waivers, without_waivers
from consortia.search.warmup import warm

_OVERTIME_FOR_TIES = 0.1
"""Seconds past the time limit in which the best-ranked teams still give way to their first equals."""

_TABU_BATCH = 100_000_000


def solve(
    problem: Problem, parameters: Parameters, seeds: Ints | None = None, control: Control | None = None
) -> Front:
    """The front of a problem, best-ranked first.

    `seeds` [S, A] are teams to start from; they may hold FREE, and may break the rules. The same
    arguments give the same front, unless it was stopped by `time_limit` or `cancel`.
    """
    parameters.check()
    seeds, count = ints([] if seeds is None else seeds), len(problem.activities.project)
    check_problem(problem, seeds)
    warm()
    searched, seeds = with_waivers(problem, seeds.reshape(-1, count))
    columns = np.arange(len(problem.objectives.kind))
    if problem.company_rank.size:
        searched, columns = renumbered(searched)
    front = _solve(searched, parameters, seeds, control or Control())
    return without_waivers(front._replace(bounds=front.bounds[columns[: len(front.bounds)]]), problem)


def _solve(problem: Problem, parameters: Parameters, seeds: Ints, control: Control) -> Front:
    began, count = time.monotonic(), len(problem.activities.project)
    with (
        ThreadPoolExecutor(WORKERS - 1, "search-worker") as pool,
        control.time_limited(parameters.time_limit),
    ):
        prepared = prepare(problem)
        if prepared is None:
            return Front(np.zeros((0, count), np.int64), np.zeros((0, count)), True, "proof", 0, 0)
        search = ParallelSearch(prepared, parameters, control, pool)
        proven, bound, lower_bounds = False, None, np.zeros(0)
        if parameters.method == "tabu":
            _search_tabu(search, seeds)
        else:
            proofs = search_auto(search, seeds)
            if not _may_need_idling(problem):
                proven, bound = proofs.exhausted and not search.overflowed, proofs.closeness_bound
                lower_bounds = _least_values(search) if proven else proofs.region.lower_bounds
        front = _front(search, proven, bound)._replace(bounds=lower_bounds)
    if not problem.company_rank.size:
        return front
    deadline = max(began + parameters.time_limit, time.monotonic() + _OVERTIME_FOR_TIES)
    return first_of_equals(problem, front, lambda: control.halted == "cancel" or time.monotonic() > deadline)


def _may_need_idling(problem: Problem) -> bool:
    """Whether `makespan` has an `at_least`.

    A team could meet it by waiting, but no schedule here waits, so nothing can be proven.
    """
    objectives = problem.objectives
    return bool((objectives.at_least[objectives.kind == ObjectiveKind.MAKESPAN] > 0).any())


def _search_tabu(search: ParallelSearch, seeds: Ints) -> None:
    worker = search.main_worker
    start_from_objectives(worker)
    start_from_seeds(worker, seeds)
    worker.resume_anywhere()
    while not (worker.tabu(_TABU_BATCH) or search.control.halted):
        search.report()


def _least_values(search: ParallelSearch) -> Floats:
    return floats(search.archive.values[members(search.archive)].min(axis=0, initial=np.inf))


def _front(search: ParallelSearch, proven: bool, closeness_bound: float | None) -> Front:
    """Thin the archive to `max_alternatives`, and number the options as the caller's problem does."""
    stopped_by = "proof" if proven else search.control.halted or "effort"
    archive, slots = search.archive, members(search.archive)
    wanted = search.parameters.max_alternatives
    slots = slots[thin(archive.values[slots], archive.closeness[slots], archive.leading, wanted)]
    choices = archive.choices[slots]
    if search.space.needs_schedule:
        starts = archive.starts[slots]
    else:
        starts = np.zeros(choices.shape)
        fill_starts(search.space.timing, search.main_worker.state.schedule, choices, starts)
    return Front(
        choices=search.prepared.original[choices],
        starts=starts,
        complete=proven and len(slots) == search.found,
        stopped_by=stopped_by,
        found=search.found,
        evaluations=search.evaluations,
        closeness_bound=best_closeness(archive) if proven else closeness_bound,
    )
