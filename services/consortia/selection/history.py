"""Matches a selection's alternatives against the past cases that were retrieved for it."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from consortia.model.common.arrays import Ints, ints
from consortia.model.common.faults import quoted
from consortia.model.common.text import listed
from consortia.model.messages.precedents import parts_of
from consortia.model.schema.alternative import Alternative
from consortia.model.schema.cases import MOST_CITED, StoredCase

_MOST_WARNINGS = 3

Work = tuple[str, tuple[str, ...]]
"""A resource, and the company or group that supplies it."""


class ProjectCases:
    """The cases retrieved for one project, the most similar first."""

    def __init__(self, successes: Sequence[StoredCase], failures: Sequence[StoredCase]) -> None:
        self._successes, self._failures = successes, failures
        self._holders: dict[tuple[Work, int], list[int]] = defaultdict(list)
        for number, case in enumerate(successes):
            for work in _counted(
                (part.resource, tuple(part.companies)) for part in parts_of(case.assignments)
            ):
                self._holders[work].append(number)

    def support(self, teams: Sequence[Sequence[Work]]) -> list[tuple[list[str], list[str]]]:
        """For each of the teams, which are of one size: the successes that hold all of it, and those that hold a segment of it, the largest first."""
        rows = {work: row for row, work in enumerate(self._holders, 1)}
        # Two partners make a segment, so each piece of work is marked with a number for its partner.
        partners: dict[tuple[str, ...], int] = {}
        marks = np.zeros((len(rows) + 1, len(self._successes)), np.int32)
        for work, row in rows.items():
            marks[row, self._holders[work]] = partners.setdefault(work[0][1], len(partners) + 1)
        shared = marks[ints([[rows.get(work, 0) for work in _counted(team)] for team in teams])]
        sizes = (shared > 0).sum(axis=1)
        is_whole = sizes == shared.shape[1]
        is_segment = ~is_whole & ((shared > 0) & (shared < shared.max(axis=1, keepdims=True, initial=0))).any(
            axis=1
        )
        order = np.argsort(-sizes * (is_whole | is_segment), kind="stable")[:, :MOST_CITED].tolist()
        ids, found = [case.id for case in self._successes], []
        for cases, whole, segments in zip(
            order, is_whole.sum(axis=1).tolist(), is_segment.sum(axis=1).tolist(), strict=True
        ):
            cited = [ids[case] for case in cases[: whole + segments]]
            found.append((cited[:whole], cited[whole:]))
        return found

    def failed_within(self, team: Sequence[Work]) -> Iterator[tuple[list[str], list[str]]]:
        """Companies of the team that failed together more often than they succeeded, with those failures."""
        members = {company for _, partner in team for company in partner}
        failed, succeeded = (
            {case.id: frozenset(members.intersection(a.company for a in case.assignments)) for case in cases}
            for cases in (self._failures, self._successes)
        )
        for together in sorted(dict.fromkeys(failed.values()), key=len, reverse=True):
            cases = [case for case, present in failed.items() if together <= present]
            if len(together) > 1 and len(cases) > sum(together <= present for present in succeeded.values()):
                yield sorted(together), cases


@dataclass(frozen=True)
class RetrievedCases:
    """What the case base gave a selection: seeds for the search, and each project's cases by its id."""

    seeds: Ints
    """[seeds, activities]: options to start from, with FREE where the choice is left to the search."""
    by_project: Mapping[str, ProjectCases] = field(default_factory=dict)

    def cite(self, alternatives: Sequence[Alternative]) -> None:
        """Give each of one selection's alternatives any cases that support it, and then `case` or `segment` as its origin."""
        if not self.by_project:
            return
        teams = _teams(alternatives)
        by_project = [
            project_cases.support([own[name] for own in teams])
            for name, project_cases in self.by_project.items()
            if name in teams[0]
        ]
        for alternative, *support in zip(alternatives, *by_project, strict=True):
            repeated = [whole for whole, _ in support if whole]
            is_case = len(repeated) == len(teams[0])
            cited = repeated if is_case else repeated + [partial for _, partial in support]
            if cases := list(dict.fromkeys(itertools.chain.from_iterable(cited)))[:MOST_CITED]:
                alternative.cases = cases
                if alternative.origin == "search":
                    alternative.origin = "case" if is_case else "segment"

    def failure_warnings(self, recommended: Alternative) -> list[str]:
        """Warnings of partners in the team who have failed together. The search does not avoid them."""
        (teams,) = _teams([recommended])
        warnings = dict.fromkeys(
            f"{_names(companies)} of the recommended team failed together in {_names(cases)}. "
            "To keep companies apart, name them in exclude_pairs."
            for name, project_cases in self.by_project.items()
            for companies, cases in project_cases.failed_within(teams.get(name, ()))
        )
        return list(warnings)[:_MOST_WARNINGS]


def _teams(alternatives: Sequence[Alternative]) -> list[dict[str, list[Work]]]:
    """Each one's work by project. They share most of their assignments, so each of those is read once."""
    distinct = {id(work): work for alternative in alternatives for work in alternative.assignments}
    works = {key: (work.resource, tuple(sorted(work.amounts))) for key, work in distinct.items()}
    found = []
    for alternative in alternatives:
        teams: dict[str, list[Work]] = {}
        found.append(teams)
        for work in alternative.assignments:
            teams.setdefault(work.project, []).append(works[id(work)])
    return found


def _counted(works: Iterable[Work]) -> list[tuple[Work, int]]:
    """Each with the number of times that it has come so far, which makes a set of a multiset."""
    times: dict[Work, int] = {}
    found = []
    for work in works:
        times[work] = times.get(work, 0) + 1
        found.append((work, times[work]))
    return found


def _names(names: Sequence[str]) -> str:
    return listed([quoted(name) for name in names])
