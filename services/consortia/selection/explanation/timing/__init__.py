"""Why a schedule ends when it does: its critical paths, and each activity's slack and waits."""

from collections.abc import Sequence

from consortia.model.compiler.context import Context
from consortia.model.schema.alternative import Alternative
from consortia.model.schema.explanation import CriticalPath, ProjectActivity, ScheduleReasons, Timing
from consortia.selection.explanation.profile import INSTANT
from consortia.selection.explanation.timing.plan import Plan
from consortia.selection.explanation.timing.shifts import ends_without_bookings, ready_time, total_slack
from consortia.selection.explanation.timing.waits import Cause, causes_of
from consortia.selection.explanation.timing.words import path_text

_MOST_WAITS = 5


def explain_schedule(context: Context, team: Alternative) -> ScheduleReasons:
    """Explain a team's dates by the request, network, bookings and baseline that it was found under."""
    plan = Plan(context, team)
    causes, last = causes_of(plan), {project: plan.last_entries(project) for project in plan.ends}
    ends = [entry for own in last.values() for entry in own]
    firm = [[cause.driver for cause in own if cause.driver is not None and cause.is_firm] for own in causes]
    slack = total_slack(plan, _reached(ends, firm))
    drivers = [
        [cause.driver for cause in own if cause.driver is not None and not slack[cause.driver]]
        for own in causes
    ]
    critical = _reached(ends, drivers)
    paths = {project: _path(own[0], drivers) for project, own in last.items()}
    booked = {project for project, path in paths.items() if _waits_for_bookings(path, causes)}
    unbooked = ends_without_bookings(plan) if booked else {}
    names = [ProjectActivity(project=entry.project.id, activity=entry.activity.id) for entry in plan.entries]
    described = []
    for figures in sorted(team.projects, key=lambda figures: (-figures.finish, figures.id)):
        path, sooner = paths[figures.id], unbooked[figures.id] if figures.id in booked else None
        described.append(
            CriticalPath(
                project=figures.id,
                finish=figures.finish,
                activities=[names[entry] for entry in path],
                finish_without_bookings=sooner,
                detail=path_text(plan, path, causes, figures, sooner),
            )
        )
    timings = [
        Timing(
            project=name.project,
            activity=name.activity,
            slack=slack[entry],
            critical=entry in critical,
            ready=_ready_day(plan, entry),
            waits_for=[cause.wait for cause in causes[entry][:_MOST_WAITS]],
        )
        for entry, name in enumerate(names)
    ]
    return ScheduleReasons(critical_paths=described, activities=timings)


def _ready_day(plan: Plan, entry: int) -> float | None:
    ready = ready_time(plan, entry, plan.starts)
    is_late = not plan.is_fixed[entry] and ready < plan.starts[entry] - INSTANT
    return plan.dates.working.start_day(ready) if is_late else None


def _waits_for_bookings(path: Sequence[int], causes: Sequence[Sequence[Cause]]) -> bool:
    return any(cause.owner for entry in path for cause in causes[entry])


def _reached(ends: Sequence[int], drivers: Sequence[Sequence[int]]) -> set[int]:
    reached, waiting = set(ends), list(ends)
    while waiting:
        found = set(drivers[waiting.pop()]) - reached
        reached |= found
        waiting += found
    return reached


def _path(end: int, drivers: Sequence[Sequence[int]]) -> list[int]:
    """Back from the end, along the first driver of each. Negative lags can lead round in a circle."""
    path = {end: None}
    while (before := next((entry for entry in drivers[end] if entry not in path), None)) is not None:
        path[end := before] = None
    return list(reversed(path))
