"""The tasks of a re-selection: their current partners, and what has happened so far."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from consortia.model.common.precedence import FROM_START, TO_FINISH, Link
from consortia.model.compiler.context import Context
from consortia.model.compiler.tasks import Task, strongest
from consortia.model.messages.problem import TOLERANCE
from consortia.model.schema.alternative import Assignment
from consortia.model.schema.operation.situation import Baseline
from consortia.model.schema.request import Activity


def in_operation(context: Context, baseline: Baseline, planned: Sequence[Task]) -> list[Task]:
    """The tasks, milestones among them, with those that have begun frozen at their dates."""
    current = {(work.project, work.activity): work for work in baseline.assignments}
    begun = baseline.begun()
    time, tolerated = context.time, _tolerated(context)
    now = time(baseline.at)
    tasks: list[Task] = []
    starts: list[float] = []
    finishes: list[float] = []
    # What has happened is not judged again, so frozen work waits for nothing. It hands its links from
    # unfinished work, such as work that is being redone, on to its successors.
    handed_on: list[list[Link]] = []

    def with_handed_on(link: Link) -> Iterator[Link]:
        yield link
        between = link.predecessor
        for earlier in handed_on[between]:
            yield _joined(earlier, finishes[between] - starts[between], link, tasks[between].activity)

    def is_unfinished(index: int) -> bool:
        return not tasks[index].is_frozen or finishes[index] > now

    for task in planned:
        name = task.project.id, task.activity.id
        before = strongest(link for direct in task.before for link in with_handed_on(direct))
        work = None if task.activity.is_milestone else current.get(name)
        # A patch may have turned work into a milestone, or the reverse.
        if name in begun and (work or (task.activity.is_milestone and name not in current)):
            start, finish = map(time, begun[name])
            tasks.append(_frozen(task, work, begun[name][0], start))
            handed_on.append([link for link in before if is_unfinished(link.predecessor)])
        else:
            waits = (
                (starts if kind & FROM_START else finishes)[other] + lag
                for other, kind, lag in before
                if not kind & TO_FINISH
            )
            start = max([task.earliest_start, *waits])
            finish = start + _least_duration(task.activity)
            waiting = task._replace(before=before, current=work, tolerated=frozenset(tolerated[name]))
            tasks.append(without_leavers(context, waiting, start))
            handed_on.append([])
        starts.append(start)
        finishes.append(finish)
    return tasks


def without_leavers(context: Context, task: Task, earliest_start: float) -> Task:
    """Rule out the companies that are certain to leave too soon. The capacity calendar limits the rest."""
    if (baseline := context.baseline) is None:
        return task
    too_soon = (
        company
        for company, last_day in baseline.last_days().items()
        if earliest_start + _least_duration(task.activity, company) > context.time(last_day) + TOLERANCE
    )
    return task._replace(withdrawn=(*baseline.withdrawn, *too_soon))


def _frozen(task: Task, work: Assignment | None, day: float, start: float) -> Task:
    return task._replace(
        before=(),
        earliest_day=day,
        earliest_start=start,
        latest_start=start,
        deadline=math.inf,
        current=work,
        is_frozen=True,
    )


def _joined(into: Link, duration: float, out_of: Link, between: Activity) -> Link:
    """One link for two that meet in a frozen activity. Any plan that keeps both keeps it too.

    Frozen work is not done again, so its days and the lag after it add nothing. A milestone's lag does.
    """
    leaves, enters = not out_of.kind & FROM_START, bool(into.kind & TO_FINISH)
    through = (leaves - enters) * duration + out_of.lag
    lag = into.lag + (through if between.is_milestone else min(through, 0))
    return Link(into.predecessor, into.kind & FROM_START | out_of.kind & TO_FINISH, lag)


def _least_duration(activity: Activity, company: str | None = None) -> float:
    """A lower bound on what this company takes, or any company."""
    bids = [bid.duration for bid in activity.bids if company in (None, bid.company)]
    durations = [activity.duration if days is None else days for days in bids or [None]]
    return min(days if isinstance(days, int | float) else 0 for days in durations)


def _tolerated(context: Context) -> defaultdict[tuple[str, str], set[tuple[str, str]]]:
    """By activity, the company and the criterion of each soft constraint that may stay broken."""
    found = defaultdict[tuple[str, str], set[tuple[str, str]]](set)
    for breach in context.tolerated_breaches:
        if breach.project and breach.activity and breach.company and breach.criterion:
            found[breach.project, breach.activity].add((breach.company, breach.criterion))
    return found
