"""Decides whether an activity may be shared, and lists its first options."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from consortia.model.common.arrays import Floats, Ints, floats, ints
from consortia.model.common.text import ranks
from consortia.model.compiler.candidates import Candidates
from consortia.model.compiler.capacity import CapacityCalendar
from consortia.model.compiler.context import Context
from consortia.model.compiler.options import ActivityOptions
from consortia.model.compiler.screening import ScreeningResult, remove
from consortia.model.compiler.splits.groups import every_group, filled, orders_by_merit
from consortia.model.compiler.splits.sharing import Group, Sharing, has_quantity
from consortia.model.compiler.tasks import Task, Window
from consortia.model.messages.problem import TOLERANCE, VALUE

_MOST_START_TIMES = 10
"""Greedy groups are formed at no more than this many start times."""

_HEADROOM = 0.15
"""Under uncertainty, some groups leave up to this part of each member's capacity unused."""


class OptionBuilder:
    """Turns an activity's screened candidates into its options."""

    def __init__(self, context: Context, calendar: CapacityCalendar, task_count: int) -> None:
        self._context, self._calendar = context, calendar
        self._most_groups = min(2000, max(20, 4000 // task_count))
        self._excluded = {frozenset(context.indices(pair)) for pair in context.request.exclude_pairs}

    def build(
        self, task: Task, window: Window, candidates: Candidates, screened: ScreeningResult, measures: Floats
    ) -> ActivityOptions:
        """The allowed candidates with enough capacity, and groups if the activity is to be shared.

        Frozen work has one option, its current partners. A removal for capacity is added to `screened`.
        """
        none = ActivityOptions(task, window, candidates, screened, measures, ints([0]), ints([]), floats([]))
        if task.is_frozen and task.current:
            return none.with_groups([Group.of(dict(enumerate(p.quantity for p in task.current.partners)))])
        room = self._calendar.room(candidates.offer, candidates.duration, window)
        fits = screened.allowed & ((candidates.quantity <= room + TOLERANCE) | (candidates.duration == 0))
        sharing = self._sharing(none, room, has_single=bool(fits.any()))
        if sharing and not sharing.allows_one_partner:
            if fits.any() and not sharing.allows_groups:
                remove(screened, candidates, ~fits, "split")
            fits[:] = False
        if sharing and not sharing.allows_groups:
            sharing = None
        remove(screened, candidates, fits | (sharing.most > 0) if sharing else fits, "capacity")
        rows = ints(np.flatnonzero(fits))
        singles = none._replace(first_member=np.arange(len(rows) + 1), row=rows, share=np.ones(len(rows)))
        return self._shared(singles, sharing) if sharing else singles

    def shared_everywhere(self, activity_options: Sequence[ActivityOptions]) -> list[ActivityOptions]:
        """With groups wherever they are allowed as a last resort, and could make a team possible."""
        demand = Counter[int]()
        for options in activity_options:
            candidates = options.candidates
            demand.update(dict(zip(candidates.offer.tolist(), candidates.quantity.tolist(), strict=True)))
        return [self._as_last_resort(options, demand) for options in activity_options]

    def allowed(self, options: ActivityOptions, groups: Sequence[Group]) -> list[Group]:
        """Those of the groups that keep the activity's limits, and hold no excluded pair."""
        sharing = options.sharing
        return self._without_excluded(
            options, [group for group in groups if sharing and sharing.admits(group)]
        )

    def stand_ins(self, options: ActivityOptions, group: Group) -> list[Group]:
        """For each member of the group, the groups that the others could form without it."""
        assert options.sharing
        largest_first = [row for _, row in sorted(zip(group.shares, group.rows, strict=True), reverse=True)]
        others = [[row for row in order if row not in group.rows] for order in self._orders(options, 2)]
        found = (
            filled(options.sharing, [*(row for row in largest_first if row != leaving), *order])
            for leaving in largest_first
            for order in others
        )
        return self._without_excluded(options, list(itertools.islice(filter(None, found), self._most_groups)))

    def _sharing(self, options: ActivityOptions, room: Floats, has_single: bool) -> Sharing | None:
        """By choice, for want of a single company, or among the partners that share it now."""
        task, candidates = options.task, options.candidates
        is_shared_now = task.current is not None and len(task.current.partners) > 1
        is_needed = self._context.request.options.groups and (is_shared_now or not has_single)
        if not (task.activity.split or is_needed):
            return None
        sharing = Sharing.of(task.activity, candidates, options.screened.allowed, room)
        if task.activity.split or not has_single:
            return sharing
        return sharing.whole_only(~options.is_current(self._context))

    def _as_last_resort(self, options: ActivityOptions, demand: Counter[int]) -> ActivityOptions:
        task, candidates, eligible = options.task, options.candidates, options.eligible
        is_shared = options.sharing is not None and bool(
            (options.sharing.least < options.sharing.units).all()
        )
        if task.is_frozen or task.activity.split or is_shared or not self._context.request.options.groups:
            return options
        if not has_quantity(task.activity, candidates) or self._gains_nothing(options, demand):
            return options
        room = self._calendar.room(candidates.offer, candidates.duration, options.window)
        sharing = Sharing.of(task.activity, candidates, eligible, room)
        if not sharing.allows_groups:
            return options
        removals = [removal for removal in options.screened.removals if removal.rule != "capacity"]
        screened = options.screened._replace(allowed=eligible, removals=removals)
        remove(screened, candidates, sharing.most > 0, "capacity")
        sharing = sharing._replace(is_last_resort=options.sharing is None)
        return self._shared(options._replace(screened=screened), sharing)

    def _gains_nothing(self, options: ActivityOptions, demand: Counter[int]) -> bool:
        """True if any group's cheapest member could do the work alone, and so keep every limit as well.

        That takes room for all work at once, no surcharge on large quantities,
        no rule and no bound on an objective.
        """
        candidates, rows = options.candidates, np.flatnonzero(options.eligible)
        factors = np.where(np.isfinite(candidates.tariffs.above), candidates.tariffs.factor, 0)[rows]
        return (
            not self._context.request.rules
            and all(o.at_least is None and o.at_most is None for o in self._context.request.objectives)
            and bool((np.diff(factors, axis=1, prepend=1) <= 0).all())
            and all(
                min(self._calendar.profile(f).levels) >= demand[f] for f in candidates.offer[rows].tolist()
            )
        )

    def _shared(self, options: ActivityOptions, sharing: Sharing) -> ActivityOptions:
        options = options._replace(sharing=sharing)
        groups = every_group(sharing, self._most_groups)
        options = options._replace(exhaustive=groups is not None)
        if groups is None:
            limits = list(itertools.islice(self._by_start_time(options, sharing), _MOST_START_TIMES))
            orders = list(self._orders(options, self._most_groups // 10 // max(len(limits), 1)))
            groups = [group for limit in limits for order in orders if (group := filled(limit, order))]
            if self._context.equivalent.demands or self._context.equivalent.capacities:
                # A group that is full to the limit may fail once its chances are worked out.
                spare = [limit._replace(most=_with_headroom(limit)) for limit in limits]
                groups += [group for limit in spare for order in orders if (group := filled(limit, order))]
        current = options.current_group(self._context)
        return options.with_groups(self._without_excluded(options, [*filter(None, [current]), *groups]))

    def _by_start_time(self, options: ActivityOptions, sharing: Sharing) -> Iterator[Sharing]:
        """The limits at each start time at which they differ, and the candidates suffice together."""
        candidates, rows = options.candidates, np.flatnonzero(sharing.most)
        profiles = [self._calendar.profile(offer) for offer in candidates.offer[rows].tolist()]
        durations, window = candidates.duration[rows].tolist(), options.window
        latest = window.last_start(min(durations))
        room, seen = np.zeros(len(sharing.most)), set()
        for start in sorted({day for p in profiles for day in p.start_times(window.earliest_start, latest)}):
            room[rows] = [
                profile.least(start, days) for profile, days in zip(profiles, durations, strict=True)
            ]
            then = sharing.within(candidates, room)
            if then.allows_groups and then.most.tobytes() not in seen:
                seen.add(then.most.tobytes())
                yield then

    def _orders(self, options: ActivityOptions, blends: int) -> Iterator[list[int]]:
        """The candidates that can take a part: by fewest breaches, then by each merit or a blend of them."""
        assert options.sharing
        candidates, rows = options.candidates, np.flatnonzero(options.sharing.most)
        shares = options.sharing.most[rows] / options.sharing.units
        merits = np.column_stack(
            [
                -options.screened.breach_counts[rows],
                -candidates.share_costs(rows, shares) / shares,
                options.is_current(self._context)[rows],
                shares,
                -candidates.duration[rows],
                -options.measures[rows, :, VALUE],
            ]
        )
        is_telling = (np.ptp(merits, axis=0) > 0) | (np.arange(merits.shape[1]) < 2)
        ids: Ints = ints(ranks([self._context.companies[c] for c in candidates.company[rows].tolist()]))
        return (rows[order].tolist() for order in orders_by_merit(merits[:, is_telling], ids, blends))

    def _without_excluded(self, options: ActivityOptions, groups: list[Group]) -> list[Group]:
        def is_excluded(group: Group) -> bool:
            companies = set(options.candidates.company[list(group.rows)].tolist())
            return any(len(pair) == 2 and pair <= companies for pair in self._excluded)

        return [group for group in groups if not is_excluded(group)] if self._excluded else groups


def _with_headroom(sharing: Sharing) -> Floats:
    most = sharing.most * max(1 - _HEADROOM, sharing.units / sharing.most.sum())
    return np.ceil(most - TOLERANCE) if sharing.is_whole else most
