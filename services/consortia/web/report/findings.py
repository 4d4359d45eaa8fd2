"""What a report says that no document holds: how teams differ, and how near another is to winning."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from consortia.model.ranking.reasons import contrast, is_same
from consortia.model.schema.alternative import Alternative, Assignment
from consortia.model.schema.diagnosis import Removal
from consortia.model.schema.ranking import Ranked
from consortia.model.schema.selection import ObjectiveInfo, Result
from consortia.web.report.words import short_value

_LINE_LENGTH = 78
"""The characters that fit across a printed ranking, beside the team and its closeness."""


class Share(NamedTuple):
    """One company's part in a team."""

    company: str
    work: list[Assignment]


def shares_of(team: Alternative) -> list[Share]:
    """The team's companies, the busiest first."""
    work: dict[str, list[Assignment]] = defaultdict(list)
    for assignment in team.assignments:
        for partner in assignment.partners:
            work[partner.company].append(assignment)
    shares = [Share(company, own) for company, own in work.items()]
    return sorted(shares, key=lambda share: -len(share.work))


def swaps(rival: Alternative, team: Alternative) -> list[Assignment]:
    """The assignments of `rival` whose partners or shares are not those of `team`."""
    pairs = zip(rival.assignments, team.assignments, strict=True)
    return [work for work, usual in pairs if work.partners != usual.partners]


def contrasts(team: Alternative, other: Alternative, result: Result, *, is_better: bool) -> list[str]:
    """The objectives on which the team is better than the other, or worse, each with both values."""
    pairs = ((i, team.objectives[i.criterion], other.objectives[i.criterion]) for i in result.objectives)
    return [
        f"{info.name} ({contrast(info, own, theirs)})"
        for info, own, theirs in pairs
        if not is_same(own, theirs) and ((own > theirs) == (info.goal == "max")) == is_better
    ]


def best_text(teams: Sequence[Alternative | Ranked], info: ObjectiveInfo) -> str | None:
    """The best value among these teams as it is printed, or None where they all read the same."""
    values = [team.objectives[info.criterion] for team in teams]
    if len({short_value(value, info) for value in values}) < 2:
        return None
    return short_value(max(values) if info.goal == "max" else min(values), info)


def fits_across(result: Result) -> bool:
    """Whether a page is wide enough to give each objective a column."""

    def width(info: ObjectiveInfo) -> int:
        values = (short_value(team.objectives[info.criterion], info) for team in result.alternatives)
        return max(map(len, (*values, *info.name.split()))) + 3

    return sum(map(width, result.objectives)) <= _LINE_LENGTH


def by_activity(removals: Sequence[Removal]) -> list[list[Removal]]:
    groups: dict[tuple[str, str], list[Removal]] = defaultdict(list)
    for removal in removals:
        groups[removal.project, removal.activity].append(removal)
    return list(groups.values())
