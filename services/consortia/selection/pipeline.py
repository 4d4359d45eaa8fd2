"""One selection through the phases: compile, explore, search, rank."""

import asyncio
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from prometheus_client import Histogram

from consortia.model.common.arrays import Ints, floats
from consortia.model.compiler.compile import Compiled
from consortia.model.compiler.describe import describe
from consortia.model.compiler.describe.alternatives import Alternatives
from consortia.model.compiler.describe.changes import repair_warnings
from consortia.model.compiler.splits.listing import renumbered
from consortia.model.messages.problem import VALUE, Front
from consortia.model.messages.standings import (
    RankingTask,
    Standings,
    agreement_of,
    precedence_by_value,
    stability_of,
)
from consortia.model.network.panel import with_panel_weights
from consortia.model.schema.diagnosis import Diagnosis
from consortia.model.schema.explanation import Explanation
from consortia.model.schema.ranking import TEAM_NORMALIZATION
from consortia.model.schema.request import Request
from consortia.model.schema.selection import SHOWN_ALTERNATIVES, Progress, Result
from consortia.runtime.metrics import DURATION_BUCKETS
from consortia.runtime.tracing import span
from consortia.runtime.workers import off_loop
from consortia.selection.diagnosis import diagnose
from consortia.selection.doubts import find_doubts
from consortia.selection.explanation import explain
from consortia.selection.exploration import correlation_warnings, retrieve_cases
from consortia.selection.fronts import gaps, no_teams
from consortia.selection.history import RetrievedCases
from consortia.selection.job import Job, Outcome
from consortia.selection.panel import panel_verdict
from consortia.selection.prices import Winner, price_rules
from consortia.selection.risk import add_risk_figures
from consortia.selection.roles import Roles
from consortia.selection.shares import unlisted_warnings
from consortia.selection.sizes import most_alternatives, thinning_warnings
from consortia.selection.solver import Solution, Solver
from consortia.selection.uncertainty.reevaluation import Reevaluation, reevaluate
from consortia.selection.verification import verify
from consortia.selection.withdrawals import withdrawals_among

PHASES = ("compile", "exploration", "search", "scenarios", "ranking", "pricing", "diagnosis")

_PHASE_SECONDS = Histogram(
    "consortia_phase_duration_seconds",
    "Time in each phase of a selection.",
    ["phase"],
    buckets=DURATION_BUCKETS,
)
for _phase in PHASES:
    _PHASE_SECONDS.labels(_phase)


async def select(
    job: Job, roles: Roles, on_progress: Callable[[Progress], None], cancel: asyncio.Event
) -> Outcome:
    """Run one selection from its request to a ranked result, or to a diagnosis if it has no team.

    The same job gives the same outcome, unless the time limit or `cancel` cuts its search short.
    """
    options = job.request.options.model_copy(update={"max_alternatives": most_alternatives(job)})
    request = with_panel_weights(job.request).model_copy(update={"options": options})
    run = _Run(Solver(job._replace(request=request), roles, cancel), job.request, on_progress)
    try:
        return await run.outcome()
    finally:
        for phase, seconds in run.timings.items():
            _PHASE_SECONDS.labels(phase).observe(seconds)


class _Run:
    def __init__(self, solver: Solver, asked: Request, on_progress: Callable[[Progress], None]) -> None:
        self._asked = asked
        self._solver, self._job, self._roles = solver, solver.job, solver.roles
        self._on_progress, self._began = on_progress, time.monotonic()
        self._progress = Progress(phase=PHASES[0], elapsed=0)
        self.timings: dict[str, float] = {}

    async def outcome(self) -> Outcome:
        job, roles, solver = self._job, self._roles, self._solver
        with self._phase("compile"):
            compiled = await solver.compile(job.request)
        solution = Solution(compiled, no_teams(len(compiled.tasks), "proof"))
        if not compiled.blocked:
            with self._phase("exploration"):
                retrieved, warnings = await asyncio.gather(
                    retrieve_cases(roles, job, compiled), correlation_warnings(roles, job)
                )
            seeds = np.concatenate([_current_team(compiled), retrieved.seeds])
            with self._phase("search"):
                solution = await solver.solve(
                    compiled, solver.options(), seeds, on_progress=self._report_search
                )
            if len(solution.front.choices):
                seeds = renumbered(seeds, compiled, solution.compiled)
                verified = await verify(solver, solution, seeds, self._phase, self.timings["search"])
                if len(verified.reevaluation.kept):
                    return await self._succeeded(*verified, retrieved, warnings)
        if solver.cancel.is_set():
            return Outcome("cancelled")
        with self._phase("diagnosis"):
            found = await diagnose(solver, solution)
        if isinstance(found, Diagnosis):
            return Outcome("cancelled") if solver.cancel.is_set() else Outcome("infeasible", diagnosis=found)
        # The diagnosis found a team that the search had missed.
        with self._phase("scenarios" if compiled.is_uncertain else "ranking"):
            reevaluation = await reevaluate(roles, found.compiled, found.front)
        return await self._succeeded(found.compiled, found.front, reevaluation, retrieved, warnings)

    async def _succeeded(
        self,
        compiled: Compiled,
        front: Front,
        reevaluation: Reevaluation,
        retrieved: RetrievedCases,
        warnings: list[str],
    ) -> Outcome:
        objectives, seed = compiled.objectives, self._job.request.options.seed
        names = [objective.name for objective in objectives]
        weights = floats([objective.weight for objective in objectives])
        with self._phase("ranking"):
            measures = reevaluation.scored.measures[reevaluation.kept, : len(objectives)]
            tie_order = precedence_by_value(measures, names, self._job.request.options.scaling)
            leading = compiled.problem.leading
            task = RankingTask(measures, weights, tie_order, leading, seed, normalization=TEAM_NORMALIZATION)
            standings = await self._roles.rank(task)
            rows = reevaluation.kept[standings.order]
            alternatives, explanation = await off_loop(
                _described, compiled, front, reevaluation, standings, retrieved
            )
            doubts, untested = await find_doubts(self._solver, alternatives)
        ids = [alternatives.ids[place] for place in standings.order.argsort().tolist()]
        withdrawals = (
            await off_loop(withdrawals_among, self._job, alternatives) if self._job.withdrawn else []
        )
        # What unplanned work adds is checked against the listed options only.
        is_covered = compiled.exhaustive or not compiled.unplanned
        proofs_hold = is_covered and compiled.context.equivalent.exact and reevaluation.exact
        bounds_hold = proofs_hold and not compiled.unplanned
        result = Result(
            count=len(alternatives),
            complete=front.complete and proofs_hold,
            stopped_by="effort" if front.stopped_by == "proof" and not proofs_hold else front.stopped_by,
            found=front.found,
            closeness_bound=front.closeness_bound if bounds_hold else None,
            bounds=(bounds_hold and gaps(names, measures[..., VALUE], front.bounds)) or None,
            alternatives=alternatives[:SHOWN_ALTERNATIVES],
            objectives=[objective.info for objective in objectives],
            weights=dict(zip(names, weights.tolist(), strict=True)),
            scaling=self._job.request.options.scaling,
            fewest_changes_first=compiled.problem.leading >= 0,
            stability=stability_of(standings, names, weights, ids),
            agreement=agreement_of(standings, ids),
            explanation=explanation,
            seed=seed,
            currency=compiled.context.network.currency,
            calendar=compiled.context.network.calendar,
            doubts=doubts or None,
            withdrawals=withdrawals or None,
            warnings=[
                *(doubt.detail for doubt in doubts),
                *(each.detail for each in withdrawals if each.company in alternatives[0].partner_names),
                *untested,
                *repair_warnings(compiled, alternatives[0]),
                *([] if front.complete else unlisted_warnings(compiled)),
                *compiled.warnings,
                *warnings,
                *retrieved.failure_warnings(alternatives[0]),
            ],
            timings={},
        )
        result.warnings += thinning_warnings(self._asked.options.max_alternatives, result, self._job)
        if self._asked.panel:
            ranked = measures[standings.order], alternatives.ids
            result.panel, result.compromise, conflicts = await off_loop(
                panel_verdict, self._asked, compiled, *ranked
            )
            result.warnings += conflicts
        if compiled.is_uncertain:
            with self._phase("scenarios"):
                await add_risk_figures(self._solver, compiled, reevaluation, rows, alternatives, result)
        if self._job.request.rules:
            with self._phase("pricing"):
                winner = await off_loop(Winner.of, compiled, front, reevaluation._replace(kept=rows[:1]))
                result.rules, unpriced = await price_rules(
                    self._solver, winner, self.timings.get("search", 0)
                )
                result.warnings += unpriced
        result.timings = {phase: round(seconds, 6) for phase, seconds in self.timings.items()}
        return Outcome("cancelled" if front.stopped_by == "cancel" else "succeeded", result, alternatives)

    @contextmanager
    def _phase(self, name: str) -> Iterator[None]:
        self._report(phase=name)
        began = time.perf_counter()
        with span(name):
            yield
        self.timings[name] = self.timings.get(name, 0) + time.perf_counter() - began

    def _report_search(self, found: int, best_closeness: float | None) -> None:
        self._report(found=found, best_closeness=best_closeness)

    def _report(self, **changed: object) -> None:
        elapsed = round(time.monotonic() - self._began, 3)
        self._progress = self._progress.model_copy(update={"elapsed": elapsed, **changed})
        self._on_progress(self._progress)


def _current_team(compiled: Compiled) -> Ints:
    """In a re-selection, a seed that keeps every partner that can be kept."""
    if compiled.context.baseline is None:
        return np.empty((0, len(compiled.activity_options)), np.int64)
    return compiled.nearest([task.current.amounts if task.current else {} for task in compiled.tasks])


def _described(
    compiled: Compiled,
    front: Front,
    reevaluation: Reevaluation,
    standings: Standings,
    retrieved: RetrievedCases,
) -> tuple[Alternatives, Explanation]:
    order = standings.order
    rows, ranks = reevaluation.kept[order], standings.ranks[order].tolist()
    described = describe(compiled, reevaluation.scored.take(rows), ranks, standings.closeness[order])
    citations = retrieved.citations([fields["assignments"] for fields in described.fields])
    for fields, shares, cited in zip(
        described.fields, standings.rank_shares[order].tolist(), citations, strict=True
    ):
        fields["rank_shares"], fields["cases"] = shares, cited.cases or None
        if cited.cases and fields["origin"] == "search":
            fields["origin"] = "case" if cited.is_whole else "segment"
    return described, explain(compiled, described, front, rows)
