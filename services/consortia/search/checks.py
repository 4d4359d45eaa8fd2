"""Validation of a compiled problem. Kernels do not check their indices, so it must pass before they run."""

from collections.abc import Iterator

import numpy as np

from consortia.model.common.arrays import Ints, ints, owners
from consortia.model.common.builtin_objectives import KIND_TRAITS, ObjectiveKind
from consortia.model.common.faults import Fault, InvalidInput, pointer
from consortia.model.common.precedence import LINK_KINDS
from consortia.model.common.working_time import WorkingTime, worked_before
from consortia.model.messages.problem import Problem
from consortia.model.messages.rules import HARD, Rules
from consortia.model.messages.splits import SplitProblem

_MAY_BE_INFINITE = ("latest_start", "deadline", "start", "level", "at_least", "at_most", "earliest_finish")


def check_problem(problem: Problem, seeds: Ints) -> None:
    """Raise InvalidInput, naming the first field that is wrong."""
    for field, valid in _checks(problem, seeds):
        if not valid:
            raise InvalidInput([Fault(pointer("problem", *field.split(".")), "This part is malformed.")])


def check_split_problem(given: SplitProblem) -> None:
    """As `check_problem`, for the pieces too."""
    problem, divisions, pieces, changes = given
    check_problem(problem, ints([]))
    count = len(problem.options.cost)
    valid = {
        "divisions": _same_length(problem.activities.project, *divisions),
        "pieces": _same_length(*pieces) and _within(ints([pieces.low_option, pieces.high_option]), count),
        "changes": -1 <= changes < len(problem.objectives.kind),
    }
    if malformed := [Fault(pointer(name), "This part is malformed.") for name in valid if not valid[name]]:
        raise InvalidInput(malformed)


def _checks(problem: Problem, seeds: Ints) -> Iterator[tuple[str, object]]:
    """Each field's name, and whether it is valid. Lazy, since each check relies on those before it."""
    activities, options, members, capacities, objectives, cells, relations, risk = problem[:8]
    count, objective_count = len(activities.project), len(objectives.kind)
    companies = len(relations.first_edge) - 1
    edge_objectives = np.count_nonzero(objectives.kind == ObjectiveKind.EDGE)
    yield "activities", count and _same_length(*activities[:4])
    yield "activities.project", _within(activities.project, len(problem.budget))
    yield "activities.first_before", _ragged(activities.first_before, count, len(activities.before), 0)
    yield "activities.before", _within(activities.before, owners(activities.first_before))
    links = len(activities.before) if activities.lag.size else 0
    yield "activities.link_kind", activities.link_kind.shape == activities.lag.shape == (links,)
    yield "activities.link_kind", _within(activities.link_kind, len(LINK_KINDS))
    yield "activities.earliest_finish", activities.earliest_finish.shape in ((0,), (count,))
    yield "activities.earliest_finish", (activities.earliest_finish < np.inf).all()
    yield "activities.start_tail", activities.start_tail.shape == activities.finish_tail.shape
    tails = np.array([activities.start_tail, activities.finish_tail])
    yield "activities.finish_tail", tails.shape in ((2, 0), (2, count)) and (tails >= 0).all()
    yield "activities.first_option", _ragged(activities.first_option, count, len(options.cost), 1)
    yield (
        "options",
        _same_length(*options[:3]) and options.measures.shape == (len(options.cost), objective_count, 3),
    )
    yield "options.first_member", _ragged(options.first_member, len(options.cost), len(members.company), 1)
    yield "members", _same_length(*members) and _within(members.company, companies)
    yield "members.offer", _within(members.offer, len(capacities.first_step) - 1)
    steps = capacities.first_step
    yield (
        "capacities",
        _same_length(*capacities[1:]) and _ragged(steps, len(steps) - 1, len(capacities.start), 1),
    )
    yield (
        "objectives",
        objective_count and _same_length(*objectives) and set(objectives.kind.flat) <= KIND_TRAITS.keys(),
    )
    yield (
        "cells",
        _same_length(*cells[1:]) and _ragged(cells.first_cell, objective_count, len(cells.source), 0),
    )
    linked = _within(cells.source, count) and _within(cells.target, count)
    yield "cells", linked and (objectives.kind[owners(cells.first_cell)] == ObjectiveKind.EDGE).all()
    yield "cells.target", (cells.source != cells.target).all()
    yield "relations", _ragged(relations.first_edge, companies, len(relations.neighbour), 0)
    yield "relations.neighbour", _within(relations.neighbour, companies)
    yield "relations.measures", relations.measures.size == len(relations.neighbour) * edge_objectives * 3
    yield "risk", risk.excess.shape == (len(options.cost), len(risk.probability))
    yield "excluded_pairs", _within(problem.excluded_pairs, companies)
    yield "base_size", problem.base_size > 1
    yield "leading", -1 <= problem.leading < objective_count
    rank = problem.company_rank
    yield "company_rank", not rank.size or np.array_equal(np.sort(rank), np.arange(companies))
    order = problem.planned_order if problem.planned_order.size else np.arange(count)
    yield "planned_order", np.array_equal(np.sort(order), np.arange(count))
    place = np.argsort(order)
    yield "planned_order", (place[activities.before] < place[owners(activities.first_before)]).all()
    yield "calendar", _is_calendar(problem.calendar)
    yield "least_makespan", 0 <= problem.least_makespan < np.inf
    yield "seeds", not seeds.size or seeds.shape[1:] == (count,)
    yield "budget", not np.isnan(problem.budget).any()
    yield from _rule_checks(problem.rules, len(options.cost))
    for part in problem._fields[:8]:
        for name, array in getattr(problem, part)._asdict().items():
            if array.dtype.kind == "f":
                is_bad = np.isnan(array) if name in _MAY_BE_INFINITE else ~np.isfinite(array)
                yield f"{part}.{name}", not np.count_nonzero(is_bad)


def _rule_checks(rules: Rules, options: int) -> Iterator[tuple[str, object]]:
    terms, parts, cap = rules.terms, rules.parts, rules.cap
    yield "rules", _same_length(*rules[:4]) and np.isfinite(rules[:3]).all() and (rules.soft >= HARD).all()
    yield "rules.cap", cap.ndim == 1 and ((cap == 1) | (cap == np.inf)).all()
    for name, entries, shape in (
        ("terms", terms, (len(rules.limit), len(cap))),
        ("parts", parts, (len(cap), options)),
    ):
        is_placed = _same_length(*entries) and all(map(_within, entries[:2], shape))
        yield f"rules.{name}", is_placed and np.isfinite(entries.value).all()
    yield "rules.parts", (parts.value >= (cap[parts.row] == 1)).all()


def _is_calendar(calendar: WorkingTime) -> bool:
    weekdays, holidays, holiday_times = calendar
    return bool(
        weekdays.ndim == holidays.ndim == 1
        and _within(weekdays, 7)
        and all((np.diff(days) > 0).all() for days in (weekdays, holidays))
        and set((holidays % 7).tolist()) <= set(weekdays.tolist())
        and np.array_equal(holiday_times, worked_before(calendar, holidays))
    )


def _same_length(*columns: np.ndarray) -> bool:
    return all(column.shape == (len(columns[0]),) for column in columns)


def _within(indices: Ints, end: int | Ints) -> bool:
    return not (indices.size and np.count_nonzero((indices < 0) | (indices >= end)))


def _ragged(first: Ints, rows: int, total: int, least: int) -> bool:
    """Whether `first` holds the offsets of so many rows, each of `least` entries or more, `total` in all."""
    return bool(
        first.shape == (rows + 1,)
        and rows >= 0
        and first[0] == 0
        and first[-1] == total
        and (first[1:] - first[:-1] >= least).all()
    )
