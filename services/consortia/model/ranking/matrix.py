"""The decision matrix: what a user's table and a stored selection have in common when they are ranked."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from consortia.model.common.arrays import Bools, Floats, Ints, floats, ints
from consortia.model.common.document import is_number
from consortia.model.common.faults import Fault, Faults, InvalidInput, nearest, quoted
from consortia.model.common.text import counted
from consortia.model.messages.problem import TOLERANCE, VALUE
from consortia.model.messages.standings import RankingTask, Standings, agreement_of, stability_of
from consortia.model.ranking.reasons import Entrant, explain_ranking
from consortia.model.schema.objective import Objective, folded
from consortia.model.schema.ranking import Ranked, Ranking, RankingOptions
from consortia.model.schema.selection import ObjectiveInfo
from consortia.model.validation.values import NO_OBJECTIVE


class Matrix(NamedTuple):
    ids: list[str]  # [K]
    names: list[str | None]  # [K]
    figures: Floats  # [K, M, 3] each objective's value as the user sees it, d⁺ and d⁻
    precedence: Ints  # [K]
    objectives: list[ObjectiveInfo]  # [M]
    weights: Floats  # [M] sums to 1
    warnings: list[str]
    leading: int = -1

    def task(self, options: RankingOptions, seed: int = 0) -> RankingTask:
        return RankingTask(
            measures=signed(self.figures, self.objectives),
            weights=self.weights,
            precedence=self.precedence,
            leading=self.leading,
            seed=seed if options.seed is None else options.seed,
            method=options.method,
            normalization=options.normalization,
            shared_ranks=options.rank_shares,
        )


def signed(figures: Floats, objectives: Sequence[ObjectiveInfo]) -> Floats:
    """Figures as measures, in which a lower value is always better."""
    measures = figures.copy()
    measures[..., VALUE] *= [1 if info.goal == "min" else -1 for info in objectives]
    return measures


def weights_of(wanted: Sequence[Objective], objectives: Sequence[ObjectiveInfo]) -> Floats:
    importance = {objective.criterion: objective.importance for objective in wanted}
    weights = floats([importance.get(info.criterion, 0) for info in objectives])
    return np.asarray(weights / weights.sum())


def check_objectives(
    wanted: Sequence[Objective],
    known: Sequence[ObjectiveInfo],
    faults: Faults,
    advice: str = "",
    categories: Sequence[str] = (),
) -> None:
    """Faults for objectives that are not known, and for bounds that cannot be read."""
    by_id = {info.criterion: info for info in known}
    for index, objective in enumerate(wanted):
        if objective.criterion in categories:
            faults.add(("objectives", index, "criterion"), f"{quoted(objective.criterion)} {NO_OBJECTIVE}")
            continue
        if objective.criterion not in by_id:
            hint = advice or faults.suggestion(objective.criterion, by_id)
            faults.add(
                ("objectives", index, "criterion"), f"unknown objective {quoted(objective.criterion)}{hint}"
            )
            continue
        bounds = []
        for field in ("at_least", "at_most"):
            try:
                if (bound := getattr(objective, field)) is not None:
                    bounds.append(_bound(by_id[objective.criterion], bound))
            except ValueError as error:
                faults.add(("objectives", index, field), str(error))
        if bounds != sorted(bounds):
            faults.add(("objectives", index, "at_most"), "must not be below at_least")


def within_bounds(matrix: Matrix, wanted: Sequence[Objective]) -> Matrix:
    """Without the alternatives that miss a bound. Raises `InvalidInput` if none is left."""
    kept: Bools = np.ones(len(matrix.ids), dtype=bool)
    columns = {info.criterion: column for column, info in enumerate(matrix.objectives)}
    for objective in wanted:
        column = columns[objective.criterion]
        info, values = matrix.objectives[column], matrix.figures[:, column, VALUE]
        if objective.at_least is not None:
            kept &= values >= _bound(info, objective.at_least) - TOLERANCE
        if objective.at_most is not None:
            kept &= values <= _bound(info, objective.at_most) + TOLERANCE
    if kept.all():
        return matrix
    if not kept.any():
        raise InvalidInput([Fault("/objectives", "no alternative is within all the bounds; loosen one")])
    rows = np.flatnonzero(kept)
    left_out = counted(len(kept) - len(rows), "alternative")
    return matrix._replace(
        ids=[matrix.ids[row] for row in rows],
        names=[matrix.names[row] for row in rows],
        figures=matrix.figures[rows],
        precedence=ints(matrix.precedence[rows]),
        warnings=[*matrix.warnings, f"The bounds on the objectives leave out {left_out}."],
    )


def ranking_of(
    matrix: Matrix, standings: Standings, options: RankingOptions, entrants: Sequence[Entrant] = ()
) -> Ranking:
    """The answer. `entrants` stand for the first two where there is more to say than the matrix holds."""
    criteria = [info.criterion for info in matrix.objectives]
    entrants = entrants or [
        Entrant(
            matrix.ids[row], matrix.names[row] or matrix.ids[row], standings.ranks[row], matrix.figures[row]
        )
        for row in standings.order[:2]
    ]
    return Ranking(
        method=options.method,
        count=len(matrix.ids),
        alternatives=_ranked(matrix, standings, standings.order[: options.limit], criteria),
        weights=dict(zip(criteria, matrix.weights.tolist(), strict=True)),
        fewest_changes_first=matrix.leading >= 0,
        stability=stability_of(standings, criteria, matrix.weights, matrix.ids),
        agreement=agreement_of(standings, matrix.ids),
        explanation=explain_ranking(entrants, matrix.objectives, matrix.weights, matrix.leading)
        if options.method == "fuzzy_topsis"
        else None,
        warnings=matrix.warnings,
    )


def _ranked(matrix: Matrix, standings: Standings, rows: Ints, criteria: Sequence[str]) -> list[Ranked]:
    methods = [opinion.method for opinion in standings.opinions]
    columns = (
        rows,
        standings.ranks[rows],
        standings.closeness[rows],
        standings.scores[rows],
        matrix.figures[rows, :, VALUE],
        np.column_stack([opinion.ranks[rows] for opinion in standings.opinions]),
        standings.rank_shares[rows],
    )
    return [
        Ranked(
            id=matrix.ids[row],
            name=matrix.names[row],
            rank=rank,
            closeness=closeness,
            score=score,
            objectives=dict(zip(criteria, values, strict=True)),
            ranks=dict(zip(methods, ranks, strict=True)),
            rank_shares=shares or None,
        )
        for row, rank, closeness, score, values, ranks, shares in zip(
            *(column.tolist() for column in columns), strict=True
        )
    ]


def _bound(info: ObjectiveInfo, bound: Any) -> float:
    if is_number(bound):
        return float(bound)
    if not (isinstance(bound, str) and info.terms):
        raise ValueError(f"must be a finite number, not {quoted(bound)}")
    terms = [folded(term) for term in info.terms]
    if folded(bound) not in terms:
        known = ", ".join(info.terms)
        raise ValueError(f"{quoted(bound)} is not one of the terms {known}{nearest(bound, info.terms)}")
    return terms.index(folded(bound)) / (len(terms) - 1)
