"""Choosing among teams that are equal in every objective and in closeness.

The archive keeps whichever it met first. Here each team gives way to the equal whose companies sort first,
activity by activity. That is a lexicographic minimum, found by a series of small branch and bound searches.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from consortia.model.common.arrays import Bools, Floats, Ints, ints, owners
from consortia.model.common.builtin_objectives import traits_of
from consortia.model.compiler.scoring import score
from consortia.model.messages.problem import TOLERANCE, VALUE, Front, Problem
from consortia.search.exact.enumeration import enumerate_teams
from consortia.search.exact.shared_sums import may_share_sums
from consortia.search.front.archive import FEWEST_BREACHES, Archive, copy_archive, members, new_archive
from consortia.search.heuristics.construction import fill_starts
from consortia.search.relaxation import DualBound, bound_from_duals, no_duals
from consortia.search.space.layout import PreparedProblem, prepare
from consortia.search.space.objectives import EXTRA_COLUMNS
from consortia.search.space.pruning import restricted
from consortia.search.worker import SearchWorker

_EFFORT_FOR_PASS, _EFFORT_FOR_QUERY = 40_000_000, 2_000_000
_EFFORT_FOR_RUNNERS_UP = 2_000_000
"""Equals that differ in several activities are rare, and ruling them out costs more than a small search."""

_SLOTS = 64
_CLOSENESS_TIE = 1e-10


def first_of_equals(problem: Problem, front: Front, must_stop: Callable[[], bool]) -> Front:
    """The front with each team replaced by the first of its equals, and with one other of them in `equals`.

    Companies must be numbered by id. The effort is bounded, and spent on the best-ranked teams first: in one
    pass on equals that differ in a single activity, and in another on the rest. Once `must_stop`, teams stay.
    """
    if not len(front.choices) or must_stop():
        return front
    parts = problem.options.measures[:, traits_of(problem.objectives.kind).linear, VALUE]
    rows = np.flatnonzero(may_share_sums(parts, problem.activities.first_option, front.choices))
    if not len(rows):
        return front
    choices, starts = front.choices.copy(), front.starts.copy()
    values = score(problem, choices[rows], starts[rows])[..., VALUE]
    usable = np.flatnonzero(kept := _within_reach(problem, values))
    prepared = prepare(restricted(problem, kept), keep_dominated=True)
    assert prepared, "the front's own teams are feasible"
    original, finder = usable[prepared.original], _Finder(prepared, must_stop)
    teams = [
        _Tie(np.searchsorted(original, choice), row)
        for choice, row in zip(choices[rows], values, strict=True)
    ]
    for rest_is_free in (False, True):
        finder.settle(teams[0], rest_is_free, finder.work + _EFFORT_FOR_PASS)
        stop_at = finder.work + (_EFFORT_FOR_RUNNERS_UP if rest_is_free else _EFFORT_FOR_PASS)
        for team in teams[1:]:
            finder.settle(team, rest_is_free, stop_at)
    for row, team in zip(rows, teams, strict=True):
        if team.starts is not None:
            choices[row], starts[row] = original[team.choice], team.starts
    equals = [(team.choice, team.equal) for team in teams if team.equal is not None]
    return front._replace(choices=choices, starts=starts, equals=original[ints(equals)])


def _within_reach(problem: Problem, values: Floats) -> Bools:
    """A mask [O] without the options that are too poor, on some sum, for any of these teams [K, M]."""
    linear, first = traits_of(problem.objectives.kind).linear, problem.activities.first_option
    parts, worst = problem.options.measures[:, linear, VALUE], values[:, linear].max(axis=0)
    least = np.minimum.reduceat(parts, first[:-1])
    slack = TOLERANCE * (1 + np.abs(least).sum(axis=0) + np.abs(worst))
    return np.asarray((parts - least[owners(first)] <= worst - least.sum(axis=0) + slack).all(axis=1))


class _Tie:
    """What is known of the teams that share one point of the front."""

    def __init__(self, choice: Ints, values: Floats) -> None:
        self.choice, self.values = choice, values
        self.starts: Floats | None = None  # set once `choice` is no longer the search's
        self.equal: Ints | None = None


class _Finder:
    """Branch and bound in a space whose objectives are bounded, from both sides, by one team's values."""

    def __init__(self, prepared: PreparedProblem, must_stop: Callable[[], bool]) -> None:
        self._must_stop = must_stop
        space, count = prepared.space, len(prepared.tolerance)
        pinned = replace(
            space.objectives, at_least=np.zeros(count), at_most=np.zeros(count), bounded=np.arange(count)
        )
        self._prepared, self._space = prepared, replace(space, objectives=pinned)
        self._worker = SearchWorker(prepared._replace(space=self._space), _SLOTS, 0, 0, np.zeros(1, np.int64))
        self._empty: Archive = new_archive(
            _SLOTS, len(prepared.order), prepared.tolerance, -1, space.needs_schedule
        )
        self._linear = traits_of(prepared.problem.objectives.kind).linear
        self._sums = space.values[:, :-EXTRA_COLUMNS][:, self._linear]
        self._cost = self._sums @ ((pinned.weight + 1e-3) / pinned.spread)[self._linear]
        self._bound = bound_from_duals(space, self._cost, no_duals(space))
        self._place = _places(prepared.problem)

    @property
    def work(self) -> int:
        return self._worker.work

    def settle(self, tie: _Tie, rest_is_free: bool, stop_at: int) -> None:
        """Give each activity in turn the first companies that leave the team equal, and note any equal."""
        activity_of, tolerance = self._space.activity, self._prepared.tolerance
        if not self._goes_on(stop_at):
            return
        own = tie.choice[activity_of]
        usable: Bools
        if rest_is_free:
            usable = self._bound.reduced_cost <= self._slack(tie)
        else:
            # Column by column, which is many times faster than `all` along a short axis.
            usable = np.ones(len(own), np.bool_)
            for sums, margin in zip(self._sums.T, tolerance[self._linear], strict=True):
                usable &= np.abs(sums - sums[own]) <= margin
        activities = sorted(set(activity_of[usable & (self._place != self._place[own])].tolist()))
        if not activities or (closeness := self._best(tie, own == np.arange(len(own)))) is None:
            return
        for activity in activities:
            while self._goes_on(stop_at):
                is_chosen = tie.choice[activity_of] == np.arange(len(own))
                rest = np.where(rest_is_free & (activity_of > activity), usable, is_chosen)
                rest, here = rest & (activity_of != activity), usable & (activity_of == activity)
                place = self._place[tie.choice[activity]]
                earlier, later = here & (self._place < place), here & (self._place > place)
                if earlier.any() and (found := self._equal(tie, rest | earlier, closeness)):
                    tie.equal, (tie.choice, tie.starts) = tie.choice, found
                    continue
                if tie.equal is None and later.any() and (found := self._equal(tie, rest | later, closeness)):
                    tie.equal = found[0]
                break

    def _goes_on(self, stop_at: int) -> bool:
        return self.work < stop_at and not self._must_stop()

    def _slack(self, tie: _Tie) -> float:
        """The total reduced cost of the team, and so of its equals."""
        return float(self._bound.reduced_cost[tie.choice].sum() + 1e-7 + 1e-12 * abs(self._bound.lower_bound))

    def _equal(self, tie: _Tie, allowed: Bools, closeness: float) -> tuple[Ints, Floats] | None:
        """The options and starts of a team, of the allowed options, that equals this one."""
        best = self._best(tie, allowed)
        if best is None or abs(best - closeness) > _CLOSENESS_TIE:
            return None
        state = self._worker.state
        slot = members(state.archive)[:1]
        choices, starts = state.archive.choices[slot], state.archive.starts[slot]
        if not self._space.needs_schedule:
            starts = np.zeros(choices.shape)
            fill_starts(self._space.timing, state.schedule, choices, starts)
        return choices[0], starts[0]

    def _best(self, tie: _Tie, allowed: Bools) -> float | None:
        """The highest closeness of an allowed team with these values. The archive then holds that team."""
        objectives, archive = self._space.objectives, self._worker.state.archive
        objectives.at_least[:] = tie.values - self._prepared.tolerance
        objectives.at_most[:] = tie.values + self._prepared.tolerance
        copy_archive(self._empty, archive)
        archive.counts[FEWEST_BREACHES] = self._prepared.problem.options.breaches[tie.choice].sum()
        reduced_cost = np.where(allowed, self._bound.reduced_cost, np.inf)
        bound = DualBound(self._bound.duals, reduced_cost, self._bound.lower_bound)
        enumerate_teams(self._worker, bound, self._slack(tie), _EFFORT_FOR_QUERY)
        slots = members(archive)
        return float(archive.closeness[slots[0]]) if len(slots) else None


def _places(problem: Problem) -> Ints:
    """[O] numbers that order the options by size, then by companies, and are equal for the same ones."""
    first, company = problem.options.first_member, problem.members.company
    option = owners(first)
    if len(company) == len(first) - 1:
        return company
    table = np.full((len(first) - 1, np.diff(first).max()), -1)
    table[option, np.arange(len(option)) - first[option]] = company[np.lexsort((company, option))]
    return ints(np.unique(np.column_stack([np.diff(first), table]), axis=0, return_inverse=True)[1].ravel())
