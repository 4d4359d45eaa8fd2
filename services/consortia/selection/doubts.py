"""Whether the winner depends on a goal that an import only guessed: a short search with each one reversed."""

import time
from collections.abc import Sequence

import numpy as np

from consortia.model.common.arrays import floats
from consortia.model.compiler.describe import describe
from consortia.model.compiler.scoring import closeness, score
from consortia.model.compiler.splits.listing import with_team
from consortia.model.messages.problem import FREE
from consortia.model.network.index import Ratings
from consortia.model.ranking.reasons import partners_of, team_outcome_text
from consortia.model.schema.alternative import Alternative
from consortia.model.schema.guess import Doubt, untested_warnings
from consortia.model.schema.network import Criterion
from consortia.runtime.workers import off_loop
from consortia.selection.solver import Solver
from consortia.selection.uncertainty.reevaluation import reevaluate

_TIME_SHARE = 0.5
"""Of the request's time limit, for all of these searches together."""
_TEAMS, _TIE = 10, 1e-12


async def find_doubts(solver: Solver, best_first: Sequence[Alternative]) -> tuple[list[Doubt], list[str]]:
    """The doubts, and a warning of any guess that there was no time for.

    A repair has none: its team is chosen.
    """
    job = solver.job
    unsure = [
        o.criterion for o in job.request.objectives if o.unsure_goal and o.importance and not job.baseline
    ]
    criteria = [job.ratings.scales[name].criterion for name in unsure if name in job.ratings.scales]
    deadline = time.monotonic() + max(_TIME_SHARE * job.request.options.time_limit, 1)
    doubts: list[Doubt] = []
    for index, criterion in enumerate(criteria):
        seconds = (deadline - time.monotonic()) / (len(criteria) - index)
        if seconds <= 0 or solver.cancel.is_set():
            return doubts, untested_warnings([f"{rest.id}.goal" for rest in criteria[index:]])
        if doubt := await _reversed(solver, criterion, best_first, seconds):
            doubts.append(doubt)
    return doubts, []


async def _reversed(
    solver: Solver, criterion: Criterion, best_first: Sequence[Alternative], seconds: float
) -> Doubt | None:
    job, winner, goal = solver.job, best_first[0], "min" if criterion.goal == "max" else "max"
    criteria = [
        c.model_copy(update={"goal": goal}) if c is criterion else c for c in job.ratings.network.criteria
    ]
    ratings = await off_loop(Ratings, job.ratings.network.model_copy(update={"criteria": criteria}))
    other = Solver(job._replace(ratings=ratings), solver.roles, solver.cancel)
    compiled = await other.compile(job.request)
    held = {(work.project, work.activity): work for work in winner.assignments}
    work = [held[task.project.id, task.activity.id] for task in compiled.tasks]
    team = [own.amounts for own in work]
    compiled, seed = await off_loop(with_team, compiled, team)
    compiled, front = await other.solve(
        compiled, other.options(time_limit=seconds, max_alternatives=_TEAMS), seed
    )
    seed = compiled.nearest(team)
    if not len(front.choices):
        return None
    found = await reevaluate(solver.roles, compiled, front)
    count, scored = len(compiled.objectives), found.scored.take(found.kept)
    weights = floats([objective.weight for objective in compiled.objectives])
    scores = closeness(scored.measures[:, :count], weights)
    rows = np.flatnonzero(scores >= scores.max(initial=0) - _TIE)
    if FREE not in seed:
        # A twin of the winner, equal on every objective, is no other winner.
        own = score(compiled.problem, seed, floats([[each.start for each in work]]))
        rows = rows[
            ~np.isclose(score(compiled.problem, scored.choices[rows], scored.starts[rows]), own).all(
                axis=(1, 2)
            )
        ]
    first = [partners_of(team) for team in best_first if team.rank == 1]
    leaders = await off_loop(describe, compiled, scored.take(rows), [1] * len(rows), scores[rows])
    rival = next((team for team in leaders if partners_of(team) not in first), None)
    if rival is None:
        return None
    is_tie = len(rows) < int(np.count_nonzero(scores >= scores.max() - _TIE))
    companies = dict.fromkeys(company for partners in partners_of(rival) for company in partners)
    return Doubt.of(
        f"{criterion.id}.goal",
        criterion.goal or "",
        goal,
        companies,
        team_outcome_text(winner, rival, is_tie),
    )
