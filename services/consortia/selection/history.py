"""Matches a selection's alternatives against the past cases that were retrieved for it."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from consortia.model.common.arrays import Ints, ints
from consortia.model.common.faults import quoted
from consortia.model.common.text import listed
from consortia.model.messages.precedents import parts_of
from consortia.model.schema.alternative import Alternative, Assignment
from consortia.model.schema.cases import MOST_CITED, StoredCase

_MOST_WARNINGS = 3

Work = tuple[str, tuple[str, ...]]
"""A resource, and the company or group that supplies it."""


class Citation(NamedTuple):
    """The past successes that support a team, and whether they hold all of it."""

    cases: list[str]
    is_whole: bool


class ProjectCases:
    """The cases retrieved for one project, the most similar first."""

    def __init__(self, successes: Sequence[StoredCase], failures: Sequence[StoredCase]) -> None:
        self._successes, self._failures = successes, failures
        self._holders: dict[Work, list[int]] = defaultdict(list)
        for number, case in enumerate(successes):
            for part in parts_of(case.assignments):
                self._holders[part.resource, tuple(part.companies)].append(number)

    def support(self, works: Sequence[Work], teams: Ints) -> Iterator[tuple[list[str], list[str]]]:
        """For each team, the successes that hold all of it, and those that hold a segment, the largest first.

        `teams` [K, A] index `works`. A segment has two partners or more.
        """
        ids, teams = [case.id for case in self._successes], np.sort(teams)
        times = np.zeros((len(works), len(ids)), np.int32)
        for row, work in enumerate(works):
            for case in self._holders.get(work, ()):
                times[row, case] += 1
        # A case holds a team's n-th copy of some work only if it had that work n times itself.
        place = np.arange(teams.shape[1])
        copies_before = place - np.maximum.accumulate(place * (teams != np.roll(teams, 1, axis=1)), axis=1)
        is_held = times[teams] > copies_before[..., None]
        numbers = {partner: number for number, (_, partner) in enumerate(works, 1)}
        partners = is_held * np.array([numbers[partner] for _, partner in works], np.int32)[teams, None]
        is_whole = is_held.all(axis=1)
        is_cited = is_whole | (is_held & (partners < partners.max(axis=1, keepdims=True))).any(axis=1)
        order = np.argsort(-is_held.sum(axis=1) * is_cited, kind="stable")[:, :MOST_CITED]
        counts = is_whole.sum(axis=1).tolist(), is_cited.sum(axis=1).tolist()
        for cases, whole, cited in zip(np.array(ids, object)[order].tolist(), *counts, strict=True):
            yield cases[:whole], cases[whole:cited]

    def failed_within(self, members: set[str]) -> Iterator[tuple[list[str], list[str]]]:
        """Those of a team's companies that failed together more often than not, with those failures."""

        def present_in(case: StoredCase) -> frozenset[str]:
            return frozenset(members.intersection([work.company for work in case.assignments]))

        failed = {case.id: present_in(case) for case in self._failures}
        suspects = [together for together in dict.fromkeys(failed.values()) if len(together) > 1]
        succeeded = list(map(present_in, self._successes)) if suspects else []
        for together in sorted(suspects, key=len, reverse=True):
            cases = [case for case, present in failed.items() if together <= present]
            if len(cases) > sum(together <= present for present in succeeded):
                yield sorted(together), cases


@dataclass(frozen=True)
class RetrievedCases:
    """What the case base gave a selection: seeds for the search, and each project's cases by its id."""

    seeds: Ints
    """[seeds, activities]: options to start from, with FREE where the choice is left to the search."""
    by_project: Mapping[str, ProjectCases] = field(default_factory=dict)

    def citations(self, teams: Sequence[Sequence[Assignment]]) -> list[Citation]:
        """One for each of a selection's teams, which list their assignments in the same order."""
        projects = np.array([work.project for work in teams[0]], object)
        if not (with_cases := [name for name in self.by_project if name in projects]):
            return [Citation([], False)] * len(teams)
        (works, table), project_count, found = _numbered(teams), len(set(projects)), []
        by_project = [self.by_project[name].support(works, table[:, projects == name]) for name in with_cases]
        for support in zip(*by_project, strict=True):
            repeated = [whole for whole, _ in support if whole]
            is_whole = len(repeated) == project_count
            cited = repeated if is_whole else repeated + [partial for _, partial in support]
            found.append(Citation(list(dict.fromkeys(itertools.chain(*cited)))[:MOST_CITED], is_whole))
        return found

    def failure_warnings(self, recommended: Alternative) -> list[str]:
        """Warnings of partners in the team who have failed together. The search does not avoid them."""
        members = defaultdict[str, set[str]](set)
        for work in recommended.assignments:
            members[work.project].update(work.amounts)
        warnings = dict.fromkeys(
            f"{_names(companies)} of the recommended team failed together in {_names(cases)}. "
            "To keep companies apart, name them in exclude_pairs."
            for name, project_cases in self.by_project.items()
            for companies, cases in project_cases.failed_within(members[name])
        )
        return list(warnings)[:_MOST_WARNINGS]


def _numbered(teams: Sequence[Sequence[Assignment]]) -> tuple[list[Work], Ints]:
    """The different pieces of work, and each team's [K, A] by number. A shared assignment is read once."""
    assignments, numbers = list(itertools.chain(*teams)), dict[Work, int]()
    number_of = {
        key: numbers.setdefault((work.resource, tuple(sorted(work.amounts))), len(numbers))
        for key, work in dict(zip(map(id, assignments), assignments, strict=True)).items()
    }
    return list(numbers), ints([number_of[key] for key in map(id, assignments)]).reshape(len(teams), -1)


def _names(names: Sequence[str]) -> str:
    return listed([quoted(name) for name in names])
