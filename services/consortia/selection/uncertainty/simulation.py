"""Out-of-sample evaluation: a Monte Carlo simulation of teams on samples that the search never saw."""

import numpy as np

from consortia.model.common.arrays import Floats, Ints, floats, ints, offsets
from consortia.model.common.precedence import Link, Precedences
from consortia.model.compiler.compile import Compiled
from consortia.model.messages.stochastic import (
    ProjectUncertainty,
    SimulatedTeam,
    SimulationFigures,
    SimulationQuery,
)
from consortia.model.network.tariff import Tariffs
from consortia.model.schema.operation.situation import spent_on
from consortia.model.schema.risk import CostSpread, RiskFigures
from consortia.runtime.workers import off_loop
from consortia.selection.roles import Scenarios
from consortia.selection.uncertainty.chance_loads import LoadIndex
from consortia.selection.uncertainty.dates.durations import duration_law
from consortia.selection.uncertainty.dates.schedules import team_schedule
from consortia.selection.uncertainty.recourse import competing_work, pool_of

SAMPLES = 2000
"""Enough to give a chance to about one percentage point."""


async def simulate(roles: Scenarios, compiled: Compiled, choices: Ints, starts: Floats) -> list[RiskFigures]:
    """The risk figures of each team, given its options and planned starts as a row of [K, A]."""
    request, baseline = compiled.context.request, compiled.context.baseline
    query = SimulationQuery(
        projects=list(map(ProjectUncertainty.of, request.projects)),
        budgets=floats(
            [np.inf if p.budget is None else p.budget - spent_on(p.id, baseline) for p in request.projects]
        ),
        origin=compiled.problem.origin,
        trials=await off_loop(
            lambda: [_simulated_team(compiled, *row) for row in zip(choices, starts, strict=True)]
        ),
        samples=SAMPLES,
        seed=request.options.seed,
        calendar=compiled.problem.calendar,
        least_makespan=compiled.problem.least_makespan,
    )
    return [_document(figures) for figures in await roles.simulate(query)]


def _simulated_team(compiled: Compiled, choices: Ints, starts: Floats) -> SimulatedTeam:
    activities, options = compiled.problem.activities.filled(), compiled.problem.options
    schedule = team_schedule(compiled, choices, starts)
    order = ints(schedule.order)
    position = np.argsort(order).tolist()
    waits = Precedences.of(
        [Link(position[other], kind, lag) for other, kind, lag in schedule.waits[a]] for a in order
    )
    load_index = LoadIndex(compiled)
    load_index.add_team(choices, starts)
    members = [(compiled.activity_options[a], compiled.rows(a, choices[a])) for a in order]
    shares = [compiled.problem.members.share[slice(*options.first_member[o : o + 2])] for o in choices[order]]
    first = activities.first_option
    return SimulatedTeam(
        activity=order,
        project=activities.project[order],
        start=floats(schedule.release)[order],
        latest_start=activities.latest_start[order],
        deadline=floats(schedule.latest_finish)[order],
        first_before=ints(waits.first_before),
        before=ints(waits.before),
        first_member=offsets([len(rows) for _, rows in members]),
        duration=[duration_law(each, row) for each, rows in members for row in rows],
        share=np.concatenate(shares),
        base=np.concatenate([each.candidates.base[rows] for each, rows in members]),
        per_demand=np.concatenate([each.candidates.per_demand[rows] for each, rows in members]),
        tariffs=Tariffs.joined([compiled.activity_options[a].tariffs(choices[a] - first[a]) for a in order]),
        loadings=load_index.loads,
        pools=[pool_of(compiled, works, choices[None]) for works in competing_work(compiled)],
        link_kind=ints(waits.link_kind),
        lag=floats(waits.lag),
        earliest_finish=activities.earliest_finish[order],
        start_tail=activities.start_tail[order],
        finish_tail=activities.finish_tail[order],
    )


def _document(figures: SimulationFigures) -> RiskFigures:
    cost = CostSpread(mean=figures.mean, p10=figures.p10, p50=figures.p50, p90=figures.p90, cvar=figures.cvar)
    return RiskFigures(
        samples=SAMPLES,
        on_time=figures.on_time,
        within_budget=figures.within_budget,
        on_time_and_within_budget=figures.on_time_and_within_budget,
        demand_met=figures.demand_met,
        cost=cost,
        expected_makespan=figures.expected_makespan,
    )
