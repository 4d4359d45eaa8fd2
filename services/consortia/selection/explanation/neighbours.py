"""Delta evaluation of a team's neighbourhood: the teams that differ from it in one activity's option."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from consortia.model.common.arrays import Bools, Floats, Ints, entries, floats, offsets, owners
from consortia.model.common.builtin_objectives import ObjectiveKind, traits_of
from consortia.model.compiler.scoring import one_cell, score
from consortia.model.messages.problem import VALUE, Problem


class _Adjacent(NamedTuple):
    """By company, its edges whose far end is in the team."""

    first: Ints
    far: Ints  # twice the far end's number, plus 1 if the edge comes from there
    edge: Ints


class _Links(NamedTuple):
    """By activity, its cells of one objective. `far` is numbered as in `_Adjacent`."""

    first: Ints
    far: Ints
    weight: Floats


class SwapEvaluator:
    """Scores all the options of one activity at once, with the rest of the team fixed.

    The time for an activity is linear in its options, its cells and the edges from its options to the team.
    """

    def __init__(self, problem: Problem, choice: Ints, starts: Floats) -> None:
        self._problem, self._choice = problem, choice
        self._traits = traits_of(problem.objectives.kind)
        self.measures = score(problem, choice[None], starts[None])[0]
        self._company_count = len(problem.relations.first_edge) - 1
        members = entries(problem.options.first_member, choice)
        self._company, self._share = problem.members.company[members], problem.members.share[members]
        self._activity = np.repeat(np.arange(len(choice)), np.diff(problem.options.first_member)[choice])
        self._both_ends = (2 * self._company[:, None] + [0, 1]).ravel()
        in_team = np.bincount(self._company, minlength=self._company_count) > 0
        self._adjacent = _both_ways(
            owners(problem.relations.first_edge), problem.relations.neighbour, in_team
        )
        edge_objectives = np.flatnonzero(problem.objectives.kind == ObjectiveKind.EDGE).tolist()
        self._links = {objective: self._links_of(objective) for objective in edge_objectives}

    def options(self, activity: int) -> Ints:
        """The indices of the activity's options. Every other method answers in this order."""
        return np.arange(*self._problem.activities.first_option[activity : activity + 2])

    def scores(self, activity: int, makespans: Floats) -> Floats:
        """The team's measures [n, M, 3] with each of the activity's n options."""
        problem, options = self._problem, self.options(activity)
        measures: Floats = self.measures + problem.options.measures[options]
        measures -= problem.options.measures[self._choice[activity]]
        for objective, part in self._edge_parts(activity):
            measures[:, objective] += part - part[self._choice[activity] - options[0]]
        for objective, kind in enumerate(problem.objectives.kind.tolist()):
            column = measures[:, objective]
            if kind == ObjectiveKind.MAKESPAN:
                column[:, VALUE] = makespans
            elif kind == ObjectiveKind.PARTNER_COUNT:
                others = self._others(activity)
                column[:, VALUE] = others.sum() + self._over_members(activity, ~others)
            elif not self._traits.linear[objective] and kind not in (ObjectiveKind.EDGE, ObjectiveKind.RISK):
                # Risk has no weight and no bound, so it cannot decide between substitutes.
                raise NotImplementedError(f"objective kind {kind} is not linear, so it needs a branch here")
            if self._traits.one_cell[objective]:
                column[:] = one_cell(problem, objective, column[:, VALUE])
        return measures

    def is_other(self, activity: int) -> Bools:
        """Which options bring in a company that does not have the activity now."""
        is_new = np.ones(self._company_count, bool)
        is_new[self._company[self._activity == activity]] = False
        return self._over_members(activity, is_new) > 0

    def is_compatible(self, activity: int) -> Bools:
        """Which options make no excluded pair with the rest of the team."""
        if not len(pairs := self._problem.excluded_pairs):
            return np.ones(len(self.options(activity)), bool)
        barred = np.zeros(self._company_count, bool)
        barred[pairs[self._others(activity)[pairs[:, ::-1]]]] = True
        return np.asarray(self._over_members(activity, barred) == 0)

    def _others(self, activity: int) -> Bools:
        present = np.zeros(self._company_count, bool)
        present[self._company[self._activity != activity]] = True
        return present

    def _members(self, activity: int) -> tuple[slice, Ints]:
        """The members of the activity's options, and where each option's begin among them."""
        start, end = self._problem.activities.first_option[activity : activity + 2]
        first = self._problem.options.first_member[start : end + 1]
        return slice(first[0], first[-1]), first[:-1] - first[0]

    def _over_members(self, activity: int, by_company: Bools) -> Floats:
        members, first = self._members(activity)
        return floats(np.add.reduceat(floats(by_company[self._problem.members.company[members]]), first))

    def _edge_parts(self, activity: int) -> Iterator[tuple[int, Floats]]:
        """By edge objective, [n, 3] the activity's cells' measures with each option, up to a constant."""
        if not self._links:
            return
        problem, relations, adjacent = self._problem, self._problem.relations, self._adjacent
        members, first = self._members(activity)
        companies, share = problem.members.company[members], problem.members.share[members, None]
        found = entries(adjacent.first, companies)
        member = np.arange(len(companies)).repeat(adjacent.first[companies + 1] - adjacent.first[companies])
        edge, far, place = (
            adjacent.edge[found],
            adjacent.far[found],
            (3 * member[:, None] + [0, 1, 2]).ravel(),
        )
        for column, (objective, links) in enumerate(self._links.items()):
            own, absent = slice(*links.first[activity : activity + 2]), relations.absent[column]
            by_activity = np.bincount(links.far[own], links.weight[own], 2 * len(self._choice)).reshape(-1, 2)
            by_member = by_activity[self._activity] * self._share[:, None]
            weight = np.bincount(self._both_ends, by_member.ravel(), 2 * self._company_count)
            gain = (relations.measures[edge, column] - absent) * weight[far, None]
            part = (weight[2 * companies] + weight[2 * companies + 1])[:, None] * (
                relations.itself[column] - absent
            )
            part += np.bincount(place, gain.ravel(), part.size).reshape(-1, 3)
            yield objective, np.add.reduceat(part * share, first)

    def _links_of(self, objective: int) -> _Links:
        cells = self._problem.cells
        own = slice(*cells.first_cell[objective : objective + 2])
        first, far, cell = _both_ways(cells.source[own], cells.target[own], np.ones(len(self._choice), bool))
        return _Links(first, far, cells.weight[own][cell])


def _both_ways(source: Ints, target: Ints, is_kept: Bools) -> _Adjacent:
    """The edges by each of their ends, where the mask keeps the other end."""
    near, far = np.concatenate([source, target]), np.concatenate([2 * target, 2 * source + 1])
    kept = is_kept[far >> 1].nonzero()[0]
    kept = kept[near[kept].argsort(kind="stable")]
    return _Adjacent(
        offsets(np.bincount(near[kept], minlength=len(is_kept))), far[kept], kept % max(len(source), 1)
    )
