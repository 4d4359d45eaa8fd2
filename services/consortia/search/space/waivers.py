"""Soft rules as hard ones, so that no method needs to know the difference.

Each gets an activity of its own, with two options: to keep the rule, or to waive it for one breach. The
waiver lifts the rule's limits beyond any team's reach. Both belong to one further company, and take no time.
"""

from typing import Any

import numpy as np

from consortia.model.common.arrays import Floats, Ints, floats, ints
from consortia.model.common.builtin_objectives import ObjectiveKind
from consortia.model.messages.problem import FREE, Activities, Front, Members, OptionTable, Problem
from consortia.model.messages.rules import HARD, Entries, Rules


def with_waivers(problem: Problem, seeds: Ints) -> tuple[Problem, Ints]:
    """The problem with only hard rows, and the seeds [S, A] with the waivers that they need."""
    rules, options, members = problem.rules, problem.options, problem.members
    numbers = np.unique(rules.soft[rules.soft != HARD])
    if not (count := len(numbers)):
        return problem, seeds
    waivers = len(options.cost) + 2 * np.arange(count) + 1
    needed = ints([np.isin(numbers, rules.soft[rules.room(rules.sums(seed)) < 0]) for seed in seeds])
    added = np.where((seeds == FREE).any(axis=1)[:, None], FREE, waivers - 1 + needed.reshape(-1, count))
    company, relations, objectives = (
        len(problem.relations.first_edge) - 1,
        problem.relations,
        problem.objectives,
    )
    extra = floats(objectives.kind == ObjectiveKind.PARTNER_COUNT)
    longer = problem._replace(
        activities=_activities(problem.activities, count),
        options=OptionTable(
            _padded(options.cost, 2 * count),
            _padded(options.duration, 2 * count),
            np.append(options.breaches, np.tile([0, 1], count)),
            _padded(options.measures, 2 * count),
            _continued(options.first_member, 2 * count, 1),
        ),
        members=Members._make(
            np.append(column, np.full(2 * count, value))
            for column, value in zip(members, (company, 0, 1.0, 0.0), strict=True)
        ),
        objectives=objectives._replace(
            **{name: getattr(objectives, name) + extra for name in ("at_least", "at_most", "low", "high")}
        ),
        relations=relations._replace(first_edge=_continued(relations.first_edge, 1, 0)),
        risk=problem.risk._replace(excess=_padded(problem.risk.excess, 2 * count)),
        company_rank=_numbered_on(problem.company_rank, 1),
        planned_order=_numbered_on(problem.planned_order, count),
        rules=_hard(rules, numbers, waivers),
    )
    return longer, ints(np.hstack([seeds, added]))


def without_waivers(front: Front, problem: Problem) -> Front:
    """A front of `with_waivers` as one of this, the original problem."""
    count = len(problem.activities.project)
    if front.choices.shape[1] == count:
        return front
    extra = (problem.objectives.kind == ObjectiveKind.PARTNER_COUNT)[: len(front.bounds)]
    return front._replace(
        choices=ints(front.choices[:, :count]),
        starts=floats(front.starts[:, :count]),
        equals=ints(front.equals[..., :count]),
        bounds=front.bounds - extra,
    )


def _activities(given: Activities, count: int) -> Activities:
    values = {"earliest_start": given.earliest_start.min(), "latest_start": np.inf, "deadline": np.inf}
    values |= {"project": 0, "earliest_finish": -np.inf, "start_tail": 0.0, "finish_tail": 0.0}
    columns: dict[str, Any] = {
        name: _padded(getattr(given, name), count, value) for name, value in values.items()
    }
    return given._replace(
        **{name: column for name, column in columns.items() if len(column) > count},
        first_before=_continued(given.first_before, count, 0),
        first_option=_continued(given.first_option, count, 2),
    )


def _hard(rules: Rules, numbers: Ints, waivers: Ints) -> Rules:
    soft, tallies = np.flatnonzero(rules.soft != HARD), len(rules.cap) + np.arange(len(numbers))
    lifting = Entries(soft, tallies[np.searchsorted(numbers, rules.soft[soft])], -rules.excess[soft])
    return rules._replace(
        soft=np.full(len(rules.soft), HARD),
        terms=Entries.joined([rules.terms, lifting]),
        parts=Entries.joined([rules.parts, Entries(tallies, waivers, np.ones(len(waivers)))]),
        cap=_padded(rules.cap, len(waivers), np.inf),
    )


def _padded(column: Floats, count: int, value: float = 0.0) -> Floats:
    return np.concatenate([column, np.full((count, *column.shape[1:]), value, column.dtype)])


def _continued(first: Ints, count: int, each: int) -> Ints:
    return np.append(first, first[-1] + each * np.arange(1, count + 1))


def _numbered_on(permutation: Ints, count: int) -> Ints:
    return np.append(permutation, len(permutation) + np.arange(count if len(permutation) else 0))
