"""What the weights mean in money: the marginal rate of substitution between cost and each other objective."""

import math
from typing import NamedTuple

import numpy as np

from consortia.model.common.arrays import Floats, Ints, entries, floats
from consortia.model.common.builtin_objectives import CHANGES, PARTNER_COUNT, TOTAL_COST, ObjectiveKind
from consortia.model.common.text import amount, counted, figure, with_unit
from consortia.model.compiler.candidates import CandidateIndex
from consortia.model.compiler.compile import Compiled
from consortia.model.compiler.objectives import CompiledObjective
from consortia.model.compiler.scoring import closeness, one_cell
from consortia.model.messages.problem import TO_IDEAL, TO_WORST, VALUE
from consortia.model.network.scale import FittedScale
from consortia.model.schema.explanation import Worth
from consortia.model.schema.selection import ObjectiveInfo

_NOISE = 1e-9
_MAGNITUDES = np.append(0, np.geomspace(1e-12, 1e6, 63))
"""The extra costs that are tried first, as multiples of the highest cost."""
_SUBDIVISIONS, _REFINEMENTS = np.linspace(0, 1, len(_MAGNITUDES)), 6


class _Cells(NamedTuple):
    """A criterion's values in one team."""

    spans: Floats  # [n, 2]
    weight: Floats  # [n] in the distances; sums to 1
    part: Floats  # [n] in the objective's value


def worth_in_money(compiled: Compiled, figures: Floats, choice: Ints) -> list[Worth]:
    """For each other objective, the extra cost that just cancels one step. Both must have a weight.

    `figures` [M, 3] are the team's values and distances. The step is one that the team could gain or, where
    it has the best value already, the last one that it has.
    """
    objectives = compiled.objectives
    cost = next((m for m, each in enumerate(objectives) if each.name == TOTAL_COST and each.weight), None)
    if cost is None or not _has_scale(compiled, cost):
        return []
    steps, better, worse = {}, np.array([figures] * len(objectives)), np.array([figures] * len(objectives))
    for column, objective in enumerate(objectives):
        if column == cost or not objective.weight or not _has_scale(compiled, column):
            continue
        step = _step(compiled, column)
        for sign, teams in ((-1, better), (1, worse)):
            if (change := _change(compiled, column, figures, choice, sign * step)) is not None:
                teams[column, column] += change
                steps[column] = step
                break
    currency, extras = (
        compiled.context.network.currency,
        _extra_costs(compiled, cost, better[[*steps]], worse[[*steps]]),
    )
    return [
        Worth(
            criterion=objectives[column].name,
            step=step,
            cost=extra,
            detail=_detail(objectives[column].info, step, extra, currency),
        )
        for (column, step), extra in zip(steps.items(), extras, strict=True)
    ]


def _has_scale(compiled: Compiled, column: int) -> bool:
    objectives = compiled.problem.objectives
    return bool(objectives.high[column] > objectives.low[column] or compiled.problem.on_ratio_scale[column])


def _step(compiled: Compiled, column: int) -> float:
    """One term or one unit, or another power of ten where a unit exceeds the scale or is lost in it."""
    objective, table = compiled.objectives[column], compiled.problem.objectives
    if objective.info.terms:
        return 1 / (len(objective.info.terms) - 1)
    width = table.high[column] - table.low[column]
    if objective.scale is None or objective.info.type == "binary" or 1 <= width < 1000:
        return 1.0
    return float(10.0 ** math.floor(math.log10(width / 10)))


def _change(compiled: Compiled, column: int, figures: Floats, choice: Ints, step: float) -> Floats | None:
    """[3] how the distances move if the objective worsens by `step`. None if the scale ends that way.

    Where only a part of the step fits on the scale, that part is extrapolated.
    """
    objective, problem = compiled.objectives[column], compiled.problem
    if objective.scale is None:
        value = figures[column, VALUE]
        high = math.inf if problem.on_ratio_scale[column] else problem.objectives.high[column]
        ends = floats([value, value + step]).clip(problem.objectives.low[column], high)
        change = np.diff(one_cell(problem, column, ends), axis=0)[0]
    else:
        change = _criterion_change(objective.scale, _cells(compiled, column, choice), objective.sign * step)
    moved = abs(change[VALUE] / step)
    return np.asarray(change * [0, 1, 1] / moved) if moved > _NOISE else None


def _criterion_change(fitted: FittedScale, cells: _Cells, step: float) -> Floats:
    """Every cell takes its share of the step, or a whole step where values come in no smaller ones."""
    spans = np.where(np.isnan(cells.spans), fitted.scale.worst(fitted.bounds), cells.spans)
    if fitted.scale.criterion.type not in ("binary", "linguistic"):
        step /= cells.part.sum()
    both = fitted.measures(np.concatenate([(spans + step).clip(*fitted.bounds), spans]))
    change = both[: len(spans)] - both[len(spans) :]
    return np.append(cells.part @ change[:, VALUE], cells.weight @ change[:, VALUE + 1 :])


def _cells(compiled: Compiled, column: int, choice: Ints) -> _Cells:
    objective, problem = compiled.objectives[column], compiled.problem
    members = entries(problem.options.first_member, choice)
    activity = np.repeat(np.arange(len(choice)), np.diff(problem.options.first_member)[choice])
    share = problem.members.share[members]
    if objective.kind == ObjectiveKind.NODE:
        index = CandidateIndex(compiled.context)
        spans = np.concatenate(
            [
                index.spans(options.candidates, objective.name)[compiled.rows(place, choice[place])]
                for place, options in enumerate(compiled.activity_options)
            ]
        )
        weight = share * floats([task.activity.weight for task in compiled.tasks])[activity]
    else:
        own, links = slice(*problem.cells.first_cell[column : column + 2]), np.zeros((len(choice),) * 2)
        np.add.at(links, (problem.cells.source[own], problem.cells.target[own]), problem.cells.weight[own])
        weights = links[np.ix_(activity, activity)] * np.outer(share, share)
        source, target = (problem.members.company[members][end] for end in np.nonzero(weights))
        spans, weight = _edge_spans(compiled, objective, source, target), weights[weights > 0]
        share = weight
    weight = weight / weight.sum()
    return _Cells(spans, weight, weight if objective.info.aggregate == "mean" else share)


def _edge_spans(compiled: Compiled, objective: CompiledObjective, source: Ints, target: Ints) -> Floats:
    assert objective.scale
    edges, count = compiled.context.ratings.edge_values(objective.name), len(compiled.companies)
    keys, wanted = np.append(edges.source * count + edges.target, count**2), source * count + target
    edge = np.searchsorted(keys, wanted)
    table = np.vstack([edges.spans, objective.scale.without_edge()])
    return table[np.where(source == target, -1, np.where(keys[edge] == wanted, edge, -2))]


def _extra_costs(compiled: Compiled, cost: int, better: Floats, worse: Floats) -> list[float | None]:
    """How much more each of `better` [n, M, 3] can cost before it falls behind `worse`, if it ever does."""
    problem, weights = compiled.problem, floats([objective.weight for objective in compiled.objectives])
    paid, target, rows = (
        better[:, cost, VALUE, None],
        closeness(worse, weights)[:, None],
        np.arange(len(better)),
    )
    rest = (weights @ better - weights[cost] * better[:, cost])[:, None]
    extras = np.maximum(paid, problem.objectives.high[cost]) * _MAGNITUDES
    is_bounded = np.zeros(len(better), bool)
    for _ in range(_REFINEMENTS):
        sums = rest + weights[cost] * one_cell(problem, cost, paid + extras[:, 1:])
        behind = sums[..., TO_WORST] / (sums[..., TO_IDEAL] + sums[..., TO_WORST]) <= target
        is_bounded |= behind.any(axis=1)
        behind[:, -1] = True
        low, high = (extras[rows, behind.argmax(axis=1) + end, None] for end in (0, 1))
        extras = low + (high - low) * _SUBDIVISIONS
    return [
        float(f"{extra:.7g}") if known else None
        for extra, known in zip(extras[:, -1], is_bounded, strict=True)
    ]


def _detail(info: ObjectiveInfo, step: float, extra: float | None, currency: str | None) -> str:
    way = "more" if info.goal == "max" else "less"
    if info.criterion in (PARTNER_COUNT, CHANGES):
        what = f"1 {'partner' if info.criterion == PARTNER_COUNT else 'change'} fewer"
    elif info.type == "binary" or info.terms:
        what = (
            "1 step better" if info.terms else "yes instead of no" if way == "more" else "no instead of yes"
        )
        what += " for every partner" if info.aggregate == "mean" else " for one partner"
    elif info.type == "percentage":
        what = f"{counted(step, 'point')} {way}"
    else:
        size = counted(step, "day") if info.unit == "days" else with_unit(figure(step), info.unit)
        what = f"{size} {way}"
    if extra is None:
        return f"{info.name}: {what} outweighs any cost."
    return f"{info.name}: {what} is worth {with_unit(amount(extra, 3), currency or 'in cost')}."
