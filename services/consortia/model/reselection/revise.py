"""From a selection and a change to the request and baseline of its re-selection."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from consortia.model.common.document import LARGEST
from consortia.model.common.faults import Faults, quoted
from consortia.model.common.limits import Limits
from consortia.model.common.text import figure, listed
from consortia.model.network.days import day_text
from consortia.model.reselection.booking import CapacityNeed, needs_of, shortfalls
from consortia.model.reselection.losses import add_losses
from consortia.model.reselection.timing import Timing, timing_of
from consortia.model.reselection.withdrawals import add_withdrawals
from consortia.model.reselection.work import RequestEditor, Work
from consortia.model.schema.alternative import Alternative, Assignment
from consortia.model.schema.network import Network
from consortia.model.schema.operation.revision import Revision
from consortia.model.schema.operation.situation import Absence, Baseline
from consortia.model.schema.request import Request


class RepairInput(NamedTuple):
    """What a re-selection starts from: a request, and its current team with the changes still to be met."""

    request: Request
    baseline: Baseline


class EventImpact(NamedTuple):
    """What an event about a company means for one team."""

    departed: Collection[str] = ()
    """Companies that have left the network."""
    short: Collection[Work] = ()
    """Work whose capacity has gone."""


NO_IMPACT = EventImpact()


def fresh_baseline(team: Alternative, earlier: Baseline | None) -> Baseline:
    """The baseline of a team that has met all changes so far. The day, withdrawals and money carry over."""
    met = {
        "assignments": team.assignments,
        "milestones": team.milestones or [],
        "breaches": team.breaches,
        "redo": [],
        "stalled": [],
        "warnings": [],
    }
    return (earlier or Baseline(at=-LARGEST, assignments=[])).model_copy(update=met)


def revise(
    current: RepairInput,
    revision: Revision,
    network: Network,
    limits: Limits,
    impact: EventImpact = NO_IMPACT,
) -> RepairInput:
    """Apply a revision to a request and its baseline. `network` already has the changes to companies."""
    timing, earlier, faults = timing_of(revision, network), current.baseline, Faults()
    # A change that is reported late cannot move the present back.
    now = earlier.model_copy(update={"at": max(timing.at, earlier.at)})
    partners = {partner.company for work in now.assignments for partner in work.partners}
    known = partners.union(now.withdrawn, now.last_days(), (company.id for company in network.companies))
    faults.all_known(("withdrawn",), "company", revision.withdrawn, known)
    faults.all_known(("reinstated",), "company", revision.reinstated, known)
    editor = RequestEditor(current.request, now, timing, network, faults)
    editor.apply(revision)
    request = editor.request(limits)

    # Companies leave and capacity goes whether or not anybody knows. Work is replanned only once it is known.
    leaving = [
        Absence(company=name, start=timing.effective) for name in (*revision.withdrawn, *impact.departed)
    ]
    plan = Baseline(at=timing.at, assignments=now.assignments, milestones=now.milestones)
    supply = plan.model_copy(update={"at": min(timing), "absences": leaving})
    demand = plan.model_copy(update={"redo": editor.redo})
    deserted = [work for work in now.assignments if supply.loses_partner(work)]
    stalled = _stalled(request, supply, {*impact.short, *map(_name, deserted)})
    stalled |= _stalled(request, demand, {*editor.affected, *editor.redo})

    stopped = {*editor.redo, *(_name(work) for work in deserted if work.start < timing.effective)}
    given_up = [work for work in now.assignments if now.stays(work) and _name(work) in stopped]
    losses = add_losses(now, given_up, revision.spent, [project.id for project in request.projects], faults)
    faults.raise_any()

    unmet = {"redo": sorted({*now.redo, *editor.redo}), "stalled": sorted({*now.stalled, *stalled})}
    withdrawals = add_withdrawals(now, revision, impact.departed, timing.effective, network)
    quotes = {"quotes": editor.quotes, "package_quotes": editor.package_quotes}
    baseline = now.model_copy(update=unmet | withdrawals._asdict() | losses._asdict() | quotes)
    warnings = [
        *_warnings(revision, timing, now, editor, network),
        *_too_late(editor, baseline),
        *_overloads(baseline, network),
    ]
    baseline.warnings = list(dict.fromkeys([*now.warnings, *warnings]))
    return RepairInput(
        request.model_copy(update={"network": network}) if current.request.network else request, baseline
    )


def _name(work: Assignment) -> Work:
    return work.project, work.activity


def _stalled(request: Request, change: Baseline, stopped: set[Work]) -> set[Work]:
    """What the change stops, and all that waits for it. A later change must not take any of it for done."""
    successors = defaultdict(list)
    for project in request.projects:
        for activity in project.activities:
            for link in activity.predecessors:
                successors[project.id, link.activity].append((project.id, activity.id))
    staying = set(change.begun())
    reached, to_visit = set[Work](), list(stopped - staying)
    while to_visit:
        if (name := to_visit.pop()) not in reached:
            reached.add(name)
            to_visit += successors[name]
    return reached - staying


def _warnings(
    revision: Revision, timing: Timing, now: Baseline, editor: RequestEditor, network: Network
) -> Iterator[str]:
    at, effective, present = (day_text(network, day) for day in (*timing, now.at))
    if timing.at < now.at:
        yield (
            f'The "at" of a change is raised from {at} to {present}, that of an earlier change. '
            'Nothing new starts before then. To announce a change ahead of time, use "effective".'
        )
    if editor.spared:
        names = listed([quoted(activity) for _, activity in sorted(editor.spared)])
        yield f"The demand changes from {effective}. Work that starts sooner keeps its quantity: {names}."
    if timing.is_ahead and revision.patch:
        yield f"A patch has no date, so it holds from {present} and not only from {effective}."


def _too_late(editor: RequestEditor, baseline: Baseline) -> Iterator[str]:
    """A warning for each part of the change that comes too late for work that has begun."""
    staying = {_name(work) for work in baseline.assignments if baseline.stays(work)}
    if begun := sorted(editor.begun & staying):
        names = listed([quoted(activity) for _, activity in begun])
        yield f"Work that has begun keeps its quantity: {names}. If more is needed, add an activity for it."
    for work, added in sorted(editor.not_waiting):
        if work in staying:
            yield (
                f"Activity {quoted(work[1])} has begun, so it does not wait for {quoted(added)}. "
                "If it must, have it redone."
            )


def _overloads(baseline: Baseline, network: Network) -> Iterator[str]:
    """A warning for each piece of running work that its partner no longer has the capacity to finish."""
    running = (work for work in baseline.assignments if baseline.stays(work) and work.finish > baseline.at)
    needs = [
        # A capacity that has become uncertain since the work began is taken to suffice.
        CapacityNeed(project, activity, held._replace(start=baseline.at), planned or held.quantity)
        for project, activity, held, planned in needs_of(running)
    ]
    names = {partner.company: partner.name for work in baseline.assignments for partner in work.partners}
    for (_, activity, held, _), day, free in shortfalls(network, needs, ()):
        yield (
            f"Activity {quoted(activity)} is under way and stays, but from {day_text(network, day)} "
            f"{names[held.company] or held.company} has room for only {figure(free, 6)} of its "
            f"{figure(held.quantity, 6)}. If it cannot be finished, have it redone."
        )
