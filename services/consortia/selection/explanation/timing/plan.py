"""A team's schedule in working time, with all that limits it: links, dates and its partners' capacity."""

import bisect
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from consortia.model.common.precedence import Link
from consortia.model.compiler.context import Context
from consortia.model.compiler.timeline.listing import linked_tasks
from consortia.model.network.dates import Dates
from consortia.model.network.timeline import timeline
from consortia.model.reselection.booking import supply_of
from consortia.model.schema.alternative import Alternative, Partner
from consortia.model.schema.explanation import WaitKind
from consortia.model.schema.operation.situation import Held
from consortia.selection.explanation.profile import INSTANT, Profile, Span, is_short


@dataclass(frozen=True)
class UsedOffer:
    """An offer on which the team has work."""

    partner: Partner
    supply: list[Span]
    """Its periods, less its company's absences."""
    bookings: list[tuple[Span, Held]]
    uses: dict[int, Span]
    """By entry, in the order of their starts."""

    def profile(self, booked: bool = True, team: bool = True) -> Profile:
        """What the bookings and the team's work leave free, or only one of them."""
        taken = [*(self.uses.values() if team else ()), *(span for span, _ in self.bookings if booked)]
        return Profile([*self.supply, *(span.negated() for span in taken)])

    def ending_at(self, time: float) -> list[int]:
        """The entries that finish just then."""
        first, end = (bisect.bisect(self._finishes, (time + side, 0)) for side in (-INSTANT, INSTANT))
        return [entry for _, entry in self._finishes[first:end]]

    @cached_property
    def _finishes(self) -> list[tuple[float, int]]:
        return sorted(((use.finish, entry) for entry, use in self.uses.items()), key=lambda pair: pair[0])

    @property
    def is_ample(self) -> bool:
        """Whether it has room for all its work at once, at any time."""
        load = sum(span.amount for span in self.uses.values())
        return not self.bookings and not any(Profile(self.supply).shortages(load, -math.inf, math.inf))

    @property
    def is_shared(self) -> bool:
        """Whether it may do two of the team's activities at once."""
        least = sorted(span.amount for span in self.uses.values())[:2]
        most = max((span.amount for span in self.supply), default=0)
        return len(least) == 2 and not is_short(most, sum(least))


class Plan:
    """Lists are by entry of the timeline, but for `offers`, which are those that can hold work back.

    `free` has each offer's capacity before the team's work, and `profiles` what that work leaves of it.
    """

    def __init__(self, context: Context, team: Alternative) -> None:
        self._context, self.team = context, team
        self.dates = Dates(context.network.epoch, context.network.calendar)
        self.entries = timeline(context.request, team, self.dates)
        self.starts = [entry.start for entry in self.entries]
        self.durations = [entry.finish - entry.start for entry in self.entries]
        self.links, self.is_fixed = self._links()
        self.successors: list[list[tuple[int, Link]]] = [[] for _ in self.entries]
        self.ends: dict[str, float] = {}
        for index, entry in enumerate(self.entries):
            self.ends[entry.project.id] = max(entry.finish, self.ends.get(entry.project.id, -math.inf))
            for link in self.links[index]:
                self.successors[link.predecessor].append((index, link))
        self.order = sorted(range(len(self.entries)), key=self._turn)
        self.offers = [offer for offer in self._offers() if not offer.is_ample]
        self.loads: list[list[tuple[int, float]]] = [[] for _ in self.entries]
        for number, offer in enumerate(self.offers):
            for index, span in offer.uses.items():
                self.loads[index].append((number, span.amount))
        self.free = [offer.profile(team=False) for offer in self.offers]
        self.profiles = [offer.profile() for offer in self.offers]

    def earliest_days(self, entry: int) -> dict[WaitKind, float]:
        """The calendar days before which it may not start."""
        own, baseline = self.entries[entry], self._context.baseline
        days: dict[WaitKind, float] = {"release": self.dates.day(own.project.release)}
        if own.activity.earliest_start is not None:
            days["earliest_start"] = self.dates.day(own.activity.earliest_start)
        return days | {"change": baseline.at} if baseline and own.work else days

    def latest_start(self, entry: int) -> float:
        """By its own `latest_start` and its project's end."""
        own = self.entries[entry]
        latest = self.ends[own.project.id] - self.durations[entry]
        if (given := own.activity.latest_start) is None:
            return latest
        return min(latest, self.dates.working.latest_start(self.dates.day(given)))

    def last_entries(self, project: str) -> list[int]:
        """Those that finish as the project does, the last to start first."""
        own = (entry for entry in reversed(self.order) if self.entries[entry].project.id == project)
        return [entry for entry in own if self.entries[entry].finish >= self.ends[project] - INSTANT]

    def elsewhere(self, entry: int, beside: int) -> str:
        """Such as ' of "Pumps"', where the entry is in another project than the one `beside` it."""
        project = self.entries[entry].project
        return "" if project is self.entries[beside].project else f' of "{project.name or project.id}"'

    def _turn(self, entry: int) -> tuple[float, float, bool, str, str]:
        """Ids settle ties, so that the order of the request decides nothing."""
        own = self.entries[entry]
        return own.start, own.finish, not self.successors[entry], own.project.id, own.activity.id

    def _links(self) -> tuple[list[list[Link]], list[bool]]:
        """The compiler's links and frozen work, which in a repair differ from the request's."""
        tasks = linked_tasks(self._context)
        place = {(entry.project.id, entry.activity.id): index for index, entry in enumerate(self.entries)}
        places = [place[task.project.id, task.activity.id] for task in tasks]
        own = [task for _, task in sorted(zip(places, tasks, strict=True), key=lambda pair: pair[0])]
        links = [
            [link._replace(predecessor=places[link.predecessor]) for link in task.before] for task in own
        ]
        return links, [task.is_frozen for task in own]

    def _offers(self) -> Iterator[UsedOffer]:
        partners: dict[tuple[str, str], Partner] = {}
        uses = defaultdict[tuple[str, str], dict[int, Span]](dict)
        for index in self.order:
            entry = self.entries[index]
            for partner in entry.work.partners if entry.work and entry.finish > entry.start else ():
                if partner.quantity > 0:
                    partners[key := (partner.company, entry.activity.resource or "")] = partner
                    uses[key][index] = Span(entry.start, entry.finish, partner.quantity)
        bookings = defaultdict[tuple[str, str], list[tuple[Span, Held]]](list)
        for held in self._context.held:
            if (held.company, held.resource) in partners:
                span = self._span(held.start, held.finish, held.quantity)
                bookings[held.company, held.resource].append((span, held))
        for key, partner in partners.items():
            if (offer := self._context.ratings.offer_index(*key)) is not None:
                yield UsedOffer(partner, self._supply(offer, partner), bookings[key], uses[key])

    def _supply(self, offer: int, partner: Partner) -> list[Span]:
        context = self._context
        periods = supply_of(context.network, context.ratings.offers[offer], partner.planned_capacity or 0)
        absences = context.baseline.absences if context.baseline else []
        away = [(each.start, each.until, -math.inf) for each in absences if each.company == partner.company]
        return [self._span(*span) for span in (*periods, *away)]

    def _span(self, start: float, finish: float, amount: float) -> Span:
        return Span(self.dates.working.time(start), self.dates.working.time(finish), amount)
