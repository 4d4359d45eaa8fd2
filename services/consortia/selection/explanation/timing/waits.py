"""What keeps each activity from starting sooner."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from consortia.model.common.precedence import FROM_START, LINK_KINDS, TO_FINISH, Link
from consortia.model.network.timeline import link_gap
from consortia.model.schema.explanation import Wait
from consortia.model.schema.operation.situation import Owner
from consortia.selection.explanation.profile import INSTANT, is_short
from consortia.selection.explanation.timing.plan import Plan, UsedOffer
from consortia.selection.explanation.timing.shifts import ready_time

_MOST_STEPS = 10
"""Of many bookings and gaps in availability, only the last are looked at."""

_LINK_TYPES = {kind: name for name, kind in LINK_KINDS.items()}
_DATE_NAMES = {
    "release": "the project's release",
    "earliest_start": "its earliest start",
    "change": "the day of the change",
}


class Cause(NamedTuple):
    """A wait, with what its document only names."""

    wait: Wait
    driver: int | None = None
    """The entry that it waits for up to the moment at which it starts."""
    is_firm: bool = False
    """Whether any slip of the driver must delay it. If several free a partner at once, one may do."""
    owner: Owner | None = None


def causes_of(plan: Plan) -> list[list[Cause]]:
    """For each entry, what it waits for, the decisive cause first."""
    return [[] if plan.is_fixed[entry] else _causes(plan, entry) for entry in range(len(plan.entries))]


def _causes(plan: Plan, entry: int) -> list[Cause]:
    ready = ready_time(plan, entry, plan.starts)
    causes = list(_capacity_causes(plan, entry, ready))
    if ready >= plan.starts[entry] - INSTANT:
        causes = [*_link_causes(plan, entry), *_date_causes(plan, entry), *causes]
    day = plan.entries[entry].days[0]
    last = max((cause.wait.until for cause in causes), default=day)
    if last < day - INSTANT and plan.dates.working.time(last) >= plan.starts[entry] - INSTANT:
        detail = f"the next working day, {plan.dates.text(day)}"
        causes.append(Cause(Wait(kind="day_off", until=day, detail=detail)))
    return causes


def _link_causes(plan: Plan, entry: int) -> Iterator[Cause]:
    for link in plan.links[entry]:
        if link_gap(link, entry, plan.starts, plan.durations) < INSTANT:
            before = plan.entries[link.predecessor]
            until = plan.entries[entry].days[0]
            if not link.kind and link.lag >= 0:
                until = min(until, max(before.days[1], plan.dates.working.finish_day(plan.starts[entry])))
            wait = Wait(
                kind="link",
                until=until,
                project=before.project.id,
                activity=before.activity.id,
                type=_LINK_TYPES[link.kind],
                lag=link.lag,
                detail=_link_text(plan, link),
            )
            yield Cause(wait, link.predecessor, is_firm=True)


def _link_text(plan: Plan, link: Link) -> str:
    before = plan.entries[link.predecessor]
    end = f"the {'start' if link.kind & FROM_START else 'finish'} of" if before.work else "the milestone"
    moment = f'{end} "{before.name}"'
    lag = f"{plan.dates.days(abs(link.lag))} {'later' if link.lag > 0 else 'sooner'}"
    if link.kind & TO_FINISH:
        return f"{moment}, to finish {lag if link.lag else 'then'}"
    return f"{moment}, to start {lag}" if link.lag else moment


def _date_causes(plan: Plan, entry: int) -> Iterator[Cause]:
    """Only the last of its dates, and of equal ones the release."""
    kind, day = max(plan.earliest_days(entry).items(), key=lambda item: item[1])
    if plan.dates.working.time(day) >= plan.starts[entry] - INSTANT:
        yield Cause(Wait(kind=kind, until=day, detail=f"{_DATE_NAMES[kind]}, {plan.dates.text(day)}"))


def _capacity_causes(plan: Plan, entry: int, ready: float) -> Iterator[Cause]:
    """What was last in its way at each partner, and the bookings and gaps in availability before that.

    An activity that starts when it is ready is still driven by its partner's work that ends just then.
    """
    start = plan.starts[entry]
    since, found = min(ready, start - 3 * INSTANT), dict[tuple[object, ...], Cause]()
    for number, load in plan.loads[entry]:
        offer = plan.offers[number]
        last = itertools.islice(plan.profiles[number].shortages(load, since, start, backwards=True), 1)
        earlier = plan.free[number].shortages(load, since, start, backwards=True)
        for step in (*last, *itertools.islice(earlier, _MOST_STEPS)):
            for cause in _in_the_way(plan, offer, load, step, entry):
                wait = cause.wait
                work = (wait.project, wait.activity) if wait.kind == "partner" else wait.selection_id
                found.setdefault((wait.kind, wait.company, work), cause)
    causes = sorted(found.values(), key=lambda cause: -cause.wait.until)
    return (cause for cause in causes if ready < start - INSTANT or cause.driver is not None)


def _in_the_way(
    plan: Plan, offer: UsedOffer, load: float, step: tuple[float, float], entry: int
) -> Iterator[Cause]:
    """Why one step (from, to) has no room for the load: what ends with it, and the bookings during it."""
    company, name = offer.partner.company, offer.partner.name or offer.partner.company
    (begins, ends), dates = step, plan.dates
    until = dates.working.finish_day(ends)
    when = f"until {dates.text(dates.shown_finish(until))}"
    supply, next_supply = (sum(span.amount for span in offer.supply if span.covers(time)) for time in step)
    if next_supply > supply:
        detail = f"{name}, which {'has too little capacity' if supply > 0 else 'is not available'} {when}"
        yield Cause(Wait(kind="availability", until=until, company=company, detail=detail))
    if is_short(supply, load):
        return
    bookings = [(span, held) for span, held in offer.bookings if span.covers(begins)]
    others = offer.ending_at(ends)
    is_alone = len(others) == 1 and next_supply <= supply and all(span.covers(ends) for span, _ in bookings)
    for other in others:
        work, drives = plan.entries[other], ends >= plan.starts[entry] - INSTANT
        detail = f'{name}, which is busy with "{work.name}"{plan.elsewhere(other, entry)} {when}'
        wait = Wait(kind="partner", until=until, company=company, detail=detail)
        wait.project, wait.activity = work.project.id, work.activity.id
        yield Cause(wait, other if drives else None, is_firm=drives and is_alone)
    for span, held in sorted(bookings, key=lambda booking: booking[0].finish):
        # A booking that goes on is in the way too, since it leaves less for the team.
        wait = Wait(kind="booking", until=until, company=company, detail="")
        if owner := held.owner:
            wait.selection_id, wait.project, wait.activity = owner.selection_id, owner.project, owner.activity
        whose = f'the accepted project "{owner.project_name or owner.project}"' if owner else "accepted work"
        state = f"also booked for {whose}" if span.covers(ends) else f"booked for {whose} {when}"
        wait.detail = f"{name}, which is {state}"
        yield Cause(wait, owner=owner)
