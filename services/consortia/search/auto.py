"""`method: auto`: a matheuristic that alternates heuristics with attempts at proof, in rounds that double.

An *effort* is a budget for each worker, in the deterministic work units of `state.worker_state`. One core
does about 10⁹ of them a second.
"""

from collections.abc import Iterator
from itertools import cycle, islice

import numpy as np

from consortia.model.common.arrays import Floats, Ints
from consortia.search.exact.proofs import Proofs
from consortia.search.front.archive import members
from consortia.search.graph.runs import GraphRuns
from consortia.search.heuristics.beliefs import run_propagation
from consortia.search.heuristics.candidate_lists import CandidateListBuilder
from consortia.search.heuristics.starts import (
    start_from_objectives,
    start_from_scalarization,
    start_from_seeds,
)
from consortia.search.milp.core import CoreSearch
from consortia.search.milp.queries import Queries
from consortia.search.parallel import WORKERS, ParallelSearch
from consortia.search.scalarization import (
    Scalarization,
    for_fewest_breaches,
    for_first_rank,
    single_column,
    weight_vectors,
    weighted_sum,
)
from consortia.search.space.objectives import ABSENT
from consortia.search.stopping import StoppingCriterion
from consortia.search.structure import structure_of
from consortia.search.worker import ScalarizationResult, SearchWorker

_TINY_ENUMERATION, _SHORT_ENUMERATION = 2_000_000, 150_000_000
_FEW_TEAMS = 5e6
_FIRST_ROUND, _LONGEST_ROUND = 15_000_000, 500_000_000
_FOURTH_ROUND = 8 * _FIRST_ROUND
"""By its end, enumeration has proven the single sums that it soon can. Dearer methods wait until then."""

_AFFORDABLE_PER_SECOND = 6e8
"""The work that a proof may plan on, for each second of the time limit."""


def search_auto(search: ParallelSearch, seeds: Ints) -> Proofs:
    """Fill the search's archive, and return what was proven about it.

    After the greedy starts and the seeds [S, A], a short branch and bound settles small problems. Others get
    rounds until the front is proven, the stopping criterion is met or the search is halted.
    """
    proofs = Proofs(search)
    start_from_scalarization(search.main_worker, for_first_rank(search.space, search.archive.leading))
    start_from_objectives(search.main_worker)
    start_from_seeds(search.main_worker, seeds)
    proofs.try_serial_enumeration(_TINY_ENUMERATION)
    if not proofs.exhausted and np.log(np.diff(search.space.first_option)).sum() < np.log(_FEW_TEAMS):
        proofs.try_full_enumeration(_SHORT_ENUMERATION)
    if not proofs.exhausted:
        _Rounds(search, proofs).run()
    return proofs


class _Share:
    """A step's effort as a multiple of the round's. Success doubles it, and failure halves it."""

    def __init__(self, least: float, most: float) -> None:
        self._least, self._most, self._factor = least, most, most

    def of(self, effort: int) -> int:
        return int(self._factor * effort)

    def adapt(self, has_gained: bool) -> None:
        self._factor = min(max(self._factor * (2 if has_gained else 0.5), self._least), self._most)


class _Rounds:
    """The main loop, in which the methods that suit the `Structure` take turns with the attempts at proof."""

    def __init__(self, search: ParallelSearch, proofs: Proofs) -> None:
        self._search, self._proofs, self._lists = search, proofs, CandidateListBuilder(search.space)
        self._objectives, seed = len(search.space.objectives.weight), search.parameters.seed % 2**64
        self._queues: list[Iterator[Floats]] = [
            islice(weight_vectors(self._objectives, np.random.default_rng(seed)), number, None, WORKERS)
            for number in range(WORKERS)
        ]
        self._spent = 0  # in this round
        self._stalled = False
        self._structure = structure = structure_of(search)
        self._round = _FIRST_ROUND * (16 if structure.is_large_award else 1)
        self._core = CoreSearch(search, proofs.region) if structure.has_core else None
        if structure.is_large_award:
            # Few vectors can have a relaxation of their own, so one worker keeps to the front's extremes.
            is_rated = ~np.isin(np.arange(self._objectives), search.space.objectives.one_cell)
            self._queues[-1] = cycle(np.eye(self._objectives)[np.argsort(is_rated, kind="stable")])
        self._graph = GraphRuns(search) if structure.time_decides else None
        self._queries = Queries(search, proofs.region) if structure.needs_program else None
        self._graph_share = _Share(*((2, 2) if structure.is_queued else (0.25, 2)))
        self._program_share = _Share(0.5, 8 if structure.time_decides else 2)

    def run(self) -> None:
        """Return once the front is proven, the search is halted, or it has stalled with no proof in reach."""
        search, proofs = self._search, self._proofs
        stopping = StoppingCriterion(search, self._structure.is_queued)
        search.tighten_and_report()
        proofs.try_bounds(_FOURTH_ROUND)
        while True:
            self._spent = 3 * self._effort
            for stage in (
                self._search_graph,
                self._optimise_scalarizations,
                self._propagate_beliefs,
                self._try_winner,
                self._search_locally,
                self._try_front,
                self._ask_program,
            ):
                if proofs.exhausted or search.control.halted:
                    return
                stage()
                if not proofs.exhausted:
                    proofs.try_bounds(self._round)
            self._stalled = stopping.should_stop(self._spent, proofs.winner_proven)
            work_left = min(proofs.work_left, self._queries.work_left if self._queries else np.inf)
            if self._stalled and work_left > self._affordable:
                return
            self._round = min(2 * self._round, _LONGEST_ROUND)

    @property
    def _effort(self) -> int:
        """That of the steps which do not work on the schedule."""
        return self._round // (8 if self._structure.is_queued else 1)

    @property
    def _affordable(self) -> float:
        """The work that the time limit still allows, at a nominal speed. No clock is read."""
        return self._search.parameters.time_limit * _AFFORDABLE_PER_SECOND - self._search.main_worker.work

    def _search_graph(self) -> None:
        if self._graph:
            makespan, effort = self._search.space.objectives.makespan, self._graph_share.of(self._round)
            least = self._proofs.region.lower_bounds[makespan] if makespan != ABSENT else -np.inf
            self._graph_share.adapt(self._graph.improve(self._priority(), least, effort))
            self._spent += effort

    def _propagate_beliefs(self) -> None:
        if self._structure.is_packing and self._round > _FOURTH_ROUND:
            self._spent += max(
                self._search.run_batch(lambda worker, _: run_propagation(worker, 2 * self._round))
            )

    def _ask_program(self) -> None:
        """Give the program its share, or as in `_try_front` all that it needs to finish."""
        search, structure = self._search, self._structure
        if self._queries:
            effort, needed = self._program_share.of(self._round), self._queries.work_left
            if needed < min(self._affordable, np.inf if self._stalled else 8 * self._round):
                effort = max(effort, int(min(2 * needed, self._affordable)))
            priority = self._priority() or for_first_rank(search.space, search.archive.leading)
            has_gained, work = self._queries.ask(priority, effort)
            self._program_share.adapt(has_gained)
            self._spent += work
        elif structure.has_one_sum and structure.fits_program and self._round == _FOURTH_ROUND:
            self._spent += Queries(search, self._proofs.region).try_outright(_LONGEST_ROUND)

    def _optimise_scalarizations(self) -> None:
        """Give half of the effort to the `_priority`, and the rest to weighted sums spread over the front."""
        space, effort, priority = self._search.space, self._effort, self._priority()
        # Longer rounds make both more runs and longer ones.
        is_whole = self._objectives == 1 or self._structure.is_large_award
        run = effort // self._objectives if is_whole else int(np.sqrt(effort * 50.0 * len(space.activity)))

        def optimise(worker: SearchWorker, number: int) -> list[ScalarizationResult]:
            stop_at, results = worker.work + effort, list[ScalarizationResult]()
            is_apart = self._structure.is_large_award and number == WORKERS - 1
            if is_apart and self._core:
                self._core.improve(worker, priority or single_column(space, 0), effort)
            halfway = 0 if is_apart else stop_at - effort // 2
            while priority and worker.work < halfway and not self._search.control.halted:
                worker.optimise(priority, min(10 * run, effort // 2))
            while not self._search.control.halted and (worker.work < stop_at or not (results or is_apart)):
                scalarization = weighted_sum(space, worker.state.archive, next(self._queues[number]))
                results.append(worker.optimise(scalarization, run))
            return results

        for results in self._search.run_batch(optimise):
            for weights, duals, lower_bound, candidates in results:
                self._lists.add(weights, candidates)
                self._proofs.add_dual_bound(weights, duals, lower_bound)

    def _priority(self) -> Scalarization | None:
        """The fewest breaches until they are proven, then the first rank until that is."""
        search = self._search
        if search.has_soft_constraints and not self._proofs.fewest_breaches_proven:
            return for_fewest_breaches(search.space)
        if self._objectives > 1 and not self._proofs.winner_proven:
            return for_first_rank(search.space, search.archive.leading)
        return None

    def _search_locally(self) -> None:
        """Pareto local search. Once every member is explored: longer candidate lists, then tabu search."""
        search = self._search
        # Once the archive has overflowed, scalarizations improve it faster than neighbours do.
        effort = self._effort // (4 if search.overflowed or self._structure.is_large_award else 1)
        if search.found:
            lists = self._lists.build(search.archive.values[members(search.archive)])
            search.run_batch(lambda worker, _: worker.pareto_local_search(lists, effort))
        if search.archive.unexplored.any():
            return
        if search.found and self._lists.lengthen():
            search.archive.unexplored[members(search.archive)] = True
        elif not (self._proofs.two_phase and search.found) and not self._structure.is_large_award:
            search.run_batch(lambda worker, _: worker.restart_tabu(2 * effort))

    def _try_winner(self) -> None:
        self._proofs.try_winner(self._effort // (16 if self._structure.is_large_award else 2))

    def _try_front(self) -> None:
        """Try to prove the front.

        The estimate of the proof's remaining work can be too low, so cap it at four rounds until the
        heuristics stop improving.
        """
        effort = self._effort // (8 * self._objectives**2 if self._structure.is_large_award else 1)
        self._proofs.try_front(effort, min(self._affordable, np.inf if self._stalled else 4 * effort))
