"""One thread's heuristics: the Python side of the construction, annealing, local search and tabu kernels."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from consortia.model.common.arrays import Floats, Ints, floats
from consortia.model.messages.problem import FREE
from consortia.search.front.archive import members
from consortia.search.heuristics.annealing import anneal
from consortia.search.heuristics.candidate_lists import MAX_LIST_LENGTH
from consortia.search.heuristics.construction import complete, start_from
from consortia.search.heuristics.cooling import AnnealingPlanner, typical_amounts
from consortia.search.heuristics.guidance import Guidance, Guide
from consortia.search.heuristics.neighbours import Neighbourhood, new_neighbourhood
from consortia.search.heuristics.pareto import CandidateLists, pareto_local_search
from consortia.search.heuristics.tabu import STOP_AFTER, UNIMPROVED, TabuMemory, new_tabu_memory, tabu_search
from consortia.search.linear_program import LinearRelaxation
from consortia.search.relaxation import DualBound, bound_from_duals, no_duals
from consortia.search.scalarization import (
    Scalarization,
    best_member,
    is_linear,
    linear_weights,
    option_costs,
)
from consortia.search.space.layout import PreparedProblem
from consortia.search.state.team import TeamState, new_team
from consortia.search.state.worker_state import WORK, new_worker_state, work_done

_PAIRS = 24_000
"""How many pairs Pareto local search tries around a member, at most."""

_INTEGRAL = 0.999
_NO_STARTS = np.zeros(0)


class ScalarizationResult(NamedTuple):
    """What optimising one scalarization leaves for the two-phase proof and the candidate lists."""

    weights: Floats  # [M + 3]
    duals: Floats  # [R + L]
    lower_bound: float
    candidates: Ints  # each activity's best option, then the first runners-up


class SearchWorker:
    """Owns one thread's state, linear program and buffers, and runs the heuristics on them.

    Each heuristic submits the feasible teams that it meets to `state.archive`. `slots` is that archive's
    capacity, and `seed` and `number` together seed the worker's random numbers.
    """

    def __init__(self, prepared: PreparedProblem, slots: int, seed: int, number: int, halt: Ints) -> None:
        self.prepared, self.space = prepared, prepared.space
        self.state = new_worker_state(prepared, slots, seed, number, halt)
        self._entropy = [seed % 2**64, number]

    @cached_property
    def random(self) -> np.random.Generator:
        """For the choices that are made outside the kernels."""
        return np.random.default_rng(self._entropy)

    @property
    def work(self) -> int:
        """The work units spent so far. Every `effort` is a budget of these."""
        return work_done(self.state)

    def charge(self, work: int) -> None:
        """Count work that was done outside the kernels."""
        self.state.counts[WORK] += work

    def reload_constraints(self) -> None:
        """Drop the current team and all else that depends on the constraints, after a limit has changed."""
        self.state = replace(self.state, team=new_team(self.space))
        for name in ("_relaxation", "_guide", "empty_team"):
            vars(self).pop(name, None)

    @cached_property
    def empty_team(self) -> TeamState:
        """Scratch for construction and for branch and bound, which both leave it empty again."""
        return new_team(self.space)

    def costs(self, scalarization: Scalarization, marginal: Floats) -> Floats:
        """Each option's cost [O] under a scalarization, linearised at the archive's best closeness.

        `marginal` [O, M + 3] is what each option adds to a point.
        """
        weights = linear_weights(self.space, self.state.archive, scalarization)
        return option_costs(self.space, marginal, weights)

    def solve_relaxation(self, cost: Floats) -> tuple[DualBound, Floats]:
        """The linear relaxation's bound for option costs [O], and its solution [O] or zeros."""
        if not len(self.space.constraints.row) + len(self.space.constraints.tallies.row):
            dual_bound = bound_from_duals(self.space, cost, no_duals(self.space))
            return dual_bound, floats(dual_bound.reduced_cost == 0)
        if self.space.constraints.has_rules and (known := self._guide.known_bound(cost)):
            return known, np.zeros(len(cost))
        began, solution = self._relaxation.work, self._relaxation.solve(cost)
        self.charge(self._relaxation.work - began)
        return solution.dual_bound, solution.options

    def build(self, reduced_cost: Floats, part: Ints | None = None) -> bool:
        """Complete a partial team greedily, by reduced cost, and make it current. True if it is feasible."""
        choice = np.full(len(self.prepared.order), FREE, np.int64) if part is None else part.copy()
        self.state.activity_list.order[:] = self.prepared.order
        complete(self.space, self.state, self.empty_team, reduced_cost, self.prepared.latest, choice)
        return start_from(self.space, self.state, choice, _NO_STARTS)

    def resume(self, slot: int) -> None:
        """Make the archive's member in this slot the current team."""
        archive = self.state.archive
        start_from(self.space, self.state, archive.choices[slot].copy(), archive.starts[slot].copy())

    def resume_anywhere(self) -> None:
        """Make a random member of the archive the current team, if there is one."""
        slots = members(self.state.archive)
        if len(slots):
            self.resume(int(self.random.choice(slots)))

    def optimise(self, scalarization: Scalarization, effort: int) -> ScalarizationResult:
        """Minimise a scalarization: solve its linear relaxation, round that to a team, and anneal.

        Annealing starts from the rounded team or from a member of the archive.
        """
        space, state, cost = self.space, self.state, self.costs(scalarization, self.space.values)
        dual_bound, guide, primal = self._guidance(scalarization, cost)
        # An integral solution of the relaxation that keeps every rule is optimal, and needs no annealing.
        exact = not scalarization.closeness_weight and is_linear(space, scalarization.weights)
        feasible = self._round_relaxation(guide, primal)
        optimal = feasible and exact and primal[state.team.choice].min() > _INTEGRAL
        if guide is not dual_bound:
            # A dive's solution is whole without being the relaxation's.
            optimal &= cost[state.team.choice].sum() <= dual_bound.lower_bound + 1e-9 * abs(
                dual_bound.lower_bound
            )
        if not optimal:
            self._choose_start(scalarization, can_round=bool(primal.any()) or guide is dual_bound)
        if len(space.pairwise.column):
            guide = bound_from_duals(space, self.costs(scalarization, state.team.marginal), guide.duals)
        plan = self._planner.plan(scalarization, linear_weights(space, state.archive, scalarization), guide)
        anneal(space, state, plan, 0 if optimal else effort)
        self.charge(300_000 + 120 * len(cost))
        best_options = plan.ranked.by_activity[space.first_option[:-1]]
        candidates = np.append(best_options, plan.ranked.runners_up[:MAX_LIST_LENGTH])
        return ScalarizationResult(
            scalarization.weights, dual_bound.duals, dual_bound.lower_bound, candidates
        )

    def pareto_local_search(self, lists: CandidateLists, effort: int) -> None:
        """Submit the neighbours of unexplored members, until none is left or the effort is spent."""
        pareto_local_search(self.space, self.state, lists, self._neighbourhood, effort)

    def tabu(self, effort: int) -> bool:
        """Continue the tabu search from the current team. True once it has stalled for good."""
        self.state.team.penalty[:] = 1 / typical_amounts(self.space.constraints)
        tabu_search(self.space, self.state, self._memory, effort)
        return bool(self._memory.counts[UNIMPROVED] >= STOP_AFTER)

    def restart_tabu(self, effort: int) -> None:
        """Run the tabu search from a random member, even if it had stalled."""
        self.resume_anywhere()
        self._memory.counts[UNIMPROVED] = 0
        self.tabu(effort)

    def _guidance(self, scalarization: Scalarization, cost: Floats) -> Guidance:
        if not self.space.constraints.has_rules:
            dual_bound, primal = self.solve_relaxation(cost)
            return Guidance(dual_bound, dual_bound, primal)
        began, guidance = self._relaxation.work, self._guide.guidance(scalarization, cost, self.work)
        self.charge(self._relaxation.work - began)
        return guidance

    def _choose_start(self, scalarization: Scalarization, can_round: bool) -> None:
        """Half of the runs refine the best member. The others start elsewhere, and may end better."""
        draw, best = self.random.random(), best_member(self.state.archive, scalarization)
        if (draw < 0.5 or not can_round) and best is not None:
            self.resume(best)
        elif draw < 0.75:
            self.resume_anywhere()

    def _round_relaxation(self, dual_bound: DualBound, primal: Floats) -> bool:
        """Build a team from the relaxation's solution. True if it is feasible.

        Options that it takes whole are fixed, unless schedules matter: the relaxation does not see those.
        """
        part = np.full(len(self.prepared.order), FREE, np.int64)
        whole = np.flatnonzero(primal > _INTEGRAL)
        if not self.space.needs_schedule:
            part[self.space.activity[whole]] = whole
        return self.build(
            dual_bound.reduced_cost - 1e-6 * primal * (dual_bound.reduced_cost.max() or 1.0), part
        )

    @cached_property
    def _relaxation(self) -> LinearRelaxation:
        return LinearRelaxation(self.space, self.state.halt)

    @cached_property
    def _guide(self) -> Guide:
        return Guide(self.space, self._relaxation, self.random)

    @cached_property
    def _planner(self) -> AnnealingPlanner:
        return AnnealingPlanner(self.space, self.random)

    @cached_property
    def _neighbourhood(self) -> Neighbourhood:
        return new_neighbourhood(self.space, len(self.prepared.order) + MAX_LIST_LENGTH, _PAIRS)

    @cached_property
    def _memory(self) -> TabuMemory:
        return new_tabu_memory(self.space)
