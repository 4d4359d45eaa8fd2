"""What the case base knows about a project, and what the exploration service makes of it.

Shapes are named by A activities, R rows of offers, K criteria and T terms of the base scale.
"""

from collections.abc import Iterable
from typing import NamedTuple

from consortia.model.common.arrays import Floats, Ints
from consortia.model.schema.cases import CaseAssignment


class Bound(NamedTuple):
    """The range within which a past case's performance indicator must lie."""

    indicator: str
    at_least: float  # may be -inf
    at_most: float  # may be inf


class Probe(NamedTuple):
    """What to look for in the case base."""

    resources: list[str]  # one for each activity
    bounds: list[Bound]  # on the successful cases
    successes: int  # the most cases of each kind to fetch
    failures: int
    omit_experience: bool = False


class Match(NamedTuple):
    """A stored case, with its similarity to the project."""

    document: bytes  # a StoredCase
    similarity: float


class Experience(NamedTuple):
    """Who supplied a resource in the matching cases, fetched or not."""

    resource: str
    companies: list[str]  # the most experienced first
    times: Ints


class Matches(NamedTuple):
    """The cases that share a resource with the project: the most similar first, then the newest."""

    total: int  # successful and within the bounds
    successes: list[Match]
    failures: list[Match]
    experience: list[Experience]
    indicators: list[str]  # those of the bounds that some case has
    others: list[Match]  # successful but outside the bounds; they count against the failures


class Part(NamedTuple):
    """One activity of a past project."""

    resource: str
    activity: str  # empty where it was not recorded
    companies: list[str]


class Precedent(NamedTuple):
    """A successful past project, reduced to who did what."""

    parts: list[Part]


class Companies(NamedTuple):
    """A list of company ids, wrapped because protobuf has no list of lists."""

    ids: list[str]


class Need(NamedTuple):
    """An activity, with the companies that can do it now."""

    activity: str
    resource: str
    grouped: bool  # no company can do it alone
    companies: list[str]  # those on record, the most experienced first; if there are none, the others
    times: Ints  # how often each did such work; empty where none is on record
    rows: Ints  # where none is on record, each one's row of `shares`
    models: Ints  # and the rows of those on record that they are compared with


class ReuseTask(NamedTuple):
    """The input of case reuse: a project's activities, and the cases from which to suggest `limit` teams."""

    needs: list[Need]
    successes: list[Precedent]
    failures: list[Companies]  # of each, those still in the network
    shares: Floats  # [R, K, T] cumulative, and turned so that higher is better
    limit: int
    others: list[Companies]  # successes that only count against the failures


class SuggestedTeam(NamedTuple):
    """A whole team, or a segment of one, that past cases suggest. It mirrors the message `Lineup`."""

    partners: list[int]  # [A] into `Reuse.partners`, or -1 where the activity is left open
    cases: list[int]  # the successes that hold all of it


class Partnership(NamedTuple):
    """Two companies that failed together: the task's failures with both, and their count of successes."""

    companies: list[str]
    failures: list[int]
    successes: int


class Reuse(NamedTuple):
    """The output of case reuse: each activity's candidates, teams, segments and failed partnerships."""

    lists: list[Companies]  # [A]
    partners: list[Companies]  # one company, or a group
    configurations: list[SuggestedTeam]  # the whole teams
    segments: list[SuggestedTeam]
    failed: list[Partnership]


def parts_of(assignments: Iterable[CaseAssignment]) -> list[Part]:
    """The past activities, each with its one company or its group."""
    members: dict[tuple[str, str, int], set[str]] = {}
    for index, assignment in enumerate(assignments):
        key = (assignment.resource, assignment.activity or "", -1 if assignment.activity else index)
        members.setdefault(key, set()).add(assignment.company)
    return [Part(resource, activity, sorted(group)) for (resource, activity, _), group in members.items()]
