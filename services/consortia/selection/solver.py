"""Compiling and searching on behalf of one job."""

import asyncio
import math
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from consortia.model.common.arrays import Ints
from consortia.model.common.builtin_objectives import traits_of
from consortia.model.compiler.compile import Compiled, compile_request
from consortia.model.compiler.splits.listing import renumbered, shared_everywhere, with_teams
from consortia.model.compiler.splits.pieces import piecewise
from consortia.model.messages.problem import Front, Problem
from consortia.model.schema.operation.situation import Held
from consortia.model.schema.request import Request
from consortia.runtime.errors import Outdated
from consortia.runtime.workers import off_loop
from consortia.selection.fronts import merged, no_teams
from consortia.selection.job import Job
from consortia.selection.roles import OnSearchProgress, Roles, SearchOptions
from consortia.selection.shares import checked_front, needs_program
from consortia.selection.uncertainty.equivalents import EquivalentBuilder

Reshape = Callable[[Compiled], Problem]
"""Makes the problem to search from a compiled request, whichever groups that lists."""

_FOR_ONE_SUM, _FOR_SHARES = 0.85, 0.5
"""The part of the time that the integer program may take: more where it models the only objective well."""

_AT_LEAST = 0.15
"""The part of the time that a step gets although those before it have used it all."""


class Solution(NamedTuple):
    """A front whose proofs speak of every split, and the compiled request that lists its groups."""

    compiled: Compiled
    front: Front


class Solver:
    """Compiles and searches variants of one job's request, for the pipeline and the diagnosis alike."""

    def __init__(self, job: Job, roles: Roles, cancel: asyncio.Event) -> None:
        self.job, self.roles, self.cancel = job, roles, cancel
        self.equivalent_builder = EquivalentBuilder(roles, job.ratings)

    async def compile(self, request: Request, held: Sequence[Held] | None = None) -> Compiled:
        """Compile the job's request or a variant of it, under the job's bookings unless others are given."""
        job = self.job
        held = job.held if held is None else held
        equivalents = await self.equivalent_builder.build(request, held, job.baseline)
        return await off_loop(
            compile_request, request, job.ratings, held, job.baseline, equivalents.equivalent
        )

    def options(self, **changed: float | str) -> SearchOptions:
        """The job's options for a search, with these changed."""
        given = self.job.request.options
        own = SearchOptions(given.method, given.seed, given.time_limit, given.max_alternatives)
        return own._replace(**changed)  # type: ignore[arg-type]

    async def solve(
        self,
        compiled: Compiled,
        options: SearchOptions,
        seeds: Ints | None = None,
        *,
        reshape: Reshape | None = None,
        on_progress: OnSearchProgress | None = None,
    ) -> Solution:
        """The front of a request. If it has none, splits of last resort are added and it is solved again.

        A cancel returns the best found so far.
        """
        began = time.monotonic()
        seeds = np.zeros((0, len(compiled.activity_options)), np.int64) if seeds is None else seeds
        solution = await self._solve_once(compiled, options, seeds, reshape, on_progress)
        if len(solution.front.choices) or self.cancel.is_set():
            return solution
        wider = await off_loop(shared_everywhere, solution.compiled)
        if wider is solution.compiled:
            return solution
        seeds, options = renumbered(seeds, compiled, wider), _time_left(options, began, 2 * _AT_LEAST)
        return await self._solve_once(wider, options, seeds, reshape, on_progress)

    async def search(
        self,
        problem: Problem,
        options: SearchOptions,
        seeds: Ints,
        on_progress: OnSearchProgress | None = None,
    ) -> Front:
        """The front among the options that this problem lists."""
        front = await self.roles.search(problem, options, seeds, self.cancel, on_progress)
        if problem.rules.broken(front.choices[:1])[0].any():
            raise Outdated("search")  # It has ignored the rules.
        return front

    async def _solve_once(
        self,
        compiled: Compiled,
        options: SearchOptions,
        seeds: Ints,
        reshape: Reshape | None,
        on_progress: OnSearchProgress | None,
    ) -> Solution:
        """The integer program chooses shares. The search then combines its groups with all other options."""
        count, began = len(compiled.activity_options), time.monotonic()
        if compiled.blocked:
            return Solution(compiled, no_teams(count, "proof"))
        proposed = no_teams(count, "effort")
        if has_program := needs_program(compiled):
            listed, choices, proposed = await self._propose(compiled, options, reshape)
            seeds = np.concatenate([choices, renumbered(seeds, compiled, listed)])
            compiled, options = listed, _time_left(options, began, _AT_LEAST)
        is_settled = proposed.complete and not (compiled.exhaustive and len(proposed.choices))
        if is_settled or not all(each.size for each in compiled.activity_options):
            return Solution(compiled, proposed)
        problem = await off_loop(reshape, compiled) if reshape else compiled.problem
        front = await self.search(problem, options, seeds, on_progress)
        if compiled.exhaustive and (front.stopped_by == "proof" or not has_program):
            return Solution(compiled, front)
        stopped_by = proposed.stopped_by if front.stopped_by in ("proof", "effort") else front.stopped_by
        front = front._replace(
            complete=proposed.complete,
            stopped_by="proof" if proposed.complete else stopped_by,
            closeness_bound=proposed.closeness_bound,
            bounds=proposed.bounds,
        )
        front = await off_loop(
            merged, problem, front, proposed.choices, proposed.starts, options.max_alternatives
        )
        return Solution(compiled, front)

    async def _propose(
        self, compiled: Compiled, options: SearchOptions, reshape: Reshape | None
    ) -> tuple[Compiled, Ints, Front]:
        """The request with the proposed groups listed, every proposal's options, and the feasible ones."""
        model = await off_loop(piecewise, compiled)
        if reshape:
            model, options = (
                model.reshaped(await off_loop(reshape, model.ends)),
                options._replace(max_alternatives=1),
            )
        is_one_sum = not reshape and traits_of(compiled.problem.objectives.kind).linear.tolist() == [True]
        part = _FOR_ONE_SUM if is_one_sum else _FOR_SHARES
        options = options._replace(time_limit=part * options.time_limit)
        proposals = await self.roles.propose(model.split_problem, options, self.cancel)
        if not proposals.teams:
            is_proven = model.is_exact and proposals.bounds[0] == math.inf
            front = no_teams(len(compiled.activity_options), "proof" if is_proven else proposals.stopped_by)
            return compiled, front.choices, front

        def checked() -> tuple[Compiled, Ints, Front]:
            listed, choices = with_teams(compiled, list(map(model.groups, proposals.teams)))
            problem = (
                reshape(listed)
                if reshape and all(o.size for o in listed.activity_options)
                else listed.problem
            )
            return listed, choices, checked_front(problem, proposals, choices, model.is_exact)

        return await off_loop(checked)


def _time_left(options: SearchOptions, began: float, least_part: float) -> SearchOptions:
    left = options.time_limit - (time.monotonic() - began)
    return options._replace(time_limit=max(left, least_part * options.time_limit))
