"""Any team on a selection's scales: its cost, its dates, its closeness, and every rule that it breaks.

The request is compiled as it was for the selection. Each activity then keeps one option, the team's, whether
or not the rules would allow it.
"""

from collections.abc import Sequence

import numpy as np

from consortia.model.common.arrays import Floats, Ints, floats
from consortia.model.compiler.compile import Compiled, compile_request
from consortia.model.compiler.describe import describe, listed_order
from consortia.model.compiler.scoring import closeness
from consortia.model.network.panel import with_panel_weights
from consortia.model.schema.alternative import Alternative
from consortia.model.schema.evaluation import OWN_TEAM, Evaluation
from consortia.model.schema.operation.acceptance import Appointment
from consortia.runtime.workers import off_loop
from consortia.selection.evaluation.lineup import confined
from consortia.selection.evaluation.violations import Verdict, violations
from consortia.selection.explanation.schedule import TeamSchedule
from consortia.selection.fronts import no_teams
from consortia.selection.job import Job
from consortia.selection.roles import Scenarios
from consortia.selection.uncertainty.equivalents import EquivalentBuilder
from consortia.selection.uncertainty.recourse import contingencies
from consortia.selection.uncertainty.reevaluation import reevaluate
from consortia.selection.uncertainty.simulation import simulate

_PASSES = 8


async def compile_job(job: Job, scenarios: Scenarios) -> Compiled:
    """As the selection compiled it, but for the bookings, which are the job's."""
    request = with_panel_weights(job.request)
    found = await EquivalentBuilder(scenarios, job.ratings).build(request, job.held, job.baseline)
    return await off_loop(compile_request, request, job.ratings, job.held, job.baseline, found.equivalent)


async def evaluate(
    compiled: Compiled, scenarios: Scenarios, base: Alternative, partners: Sequence[Appointment]
) -> Evaluation:
    """The base team with these partners, at rank 0. Raises `InvalidInput` if one cannot be priced."""
    compiled, choice = await off_loop(confined, compiled, base, partners)
    starts, verdict = await off_loop(_scheduled, compiled, choice, base)
    front = no_teams(len(choice), "effort")._replace(choices=choice[None], starts=starts[None])
    found = await reevaluate(scenarios, compiled, front)
    weights = floats([objective.weight for objective in compiled.objectives])
    scores = closeness(found.scored.measures[:, : len(weights)], weights)
    (team,) = await off_loop(describe, compiled, found.scored, [0], scores)
    team.id, team.origin = (OWN_TEAM, "hand") if partners else (base.id, base.origin)
    if compiled.is_uncertain:
        team.contingencies = contingencies(compiled, found.recourse, 0) or None
        (team.risk,) = await simulate(scenarios, compiled, front.choices, front.starts)
    broken = await off_loop(violations, compiled, team, verdict._replace(is_late=bool(found.late[0])))
    hard = {violation.detail for violation in broken}
    team.breaches = [breach for breach in team.breaches if breach.detail not in hard]
    return Evaluation(**dict(team), feasible=not broken, broken=broken)


def _scheduled(compiled: Compiled, choice: Ints, base: Alternative) -> tuple[Floats, Verdict]:
    """In the base team's order of work if that keeps the dates, else in the first order found that does."""
    planned = {(work.project, work.activity): work.start for work in base.assignments}
    days = [planned.get((task.project.id, task.activity.id), task.earliest_day) for task in compiled.tasks]
    schedule = TeamSchedule(compiled.problem, choice, floats(list(map(compiled.context.time, days))))
    if (starts := schedule.rebuilt(0, int(choice[0]), _PASSES)[0]) is not None:
        return starts, Verdict()
    starts, without_room = schedule.forced()
    return starts, Verdict(
        is_scheduled=False, without_room=np.argsort(listed_order(compiled))[without_room].tolist()
    )
