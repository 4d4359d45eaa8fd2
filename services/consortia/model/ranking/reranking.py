"""A stored selection's alternatives under new weights."""

from collections.abc import Sequence
from typing import NamedTuple

from consortia.model.common.arrays import Floats, floats
from consortia.model.common.builtin_objectives import CHANGES
from consortia.model.common.faults import Faults, quoted
from consortia.model.common.limits import Limits
from consortia.model.common.text import counted, listed
from consortia.model.compiler.scoring import closeness
from consortia.model.messages.problem import VALUE
from consortia.model.messages.standings import Standings, precedence_by_value
from consortia.model.ranking.matrix import (
    Matrix,
    check_objectives,
    ranking_of,
    signed,
    weights_of,
    within_bounds,
)
from consortia.model.ranking.reasons import figures_of, teams
from consortia.model.schema.alternative import Alternative, TeamOutline
from consortia.model.schema.objective import Objective
from consortia.model.schema.ranking import Ranking, Reranking
from consortia.model.schema.selection import ObjectiveInfo, Result
from consortia.model.validation.request import check_weights


class FrontRow(NamedTuple):
    """The part of an `Alternative` that ranking reads."""

    outline: TeamOutline
    figures: Floats  # [M, 3]


class StoredFront(NamedTuple):
    """A selection's result and every alternative, without their assignments."""

    result: Result
    outlines: dict[str, TeamOutline]  # by id, best first
    figures: Floats  # [K, M, 3]

    @classmethod
    def of(cls, result: Result, rows: Sequence[FrontRow]) -> "StoredFront":
        """`rows` are best first."""
        bare = result.model_copy(update={"alternatives": [], "explanation": None, "scenario_trees": None})
        outlines = {row.outline.alternative: row.outline for row in rows}
        return cls(bare, outlines, floats([row.figures for row in rows]))

    def rank_of(self, team: Alternative) -> int:
        """Where another team on the same scales would stand."""
        result, criteria = self.result, [info.criterion for info in self.result.objectives]
        is_ahead = (
            closeness(self.figures, floats([result.weights[c] for c in criteria])) > team.closeness + 1e-9
        )
        if result.fewest_changes_first:
            gaps = (team.objectives[CHANGES] - self.figures[:, criteria.index(CHANGES), VALUE]).round(9)
            is_ahead = (gaps > 0) | ((gaps == 0) & is_ahead)
        return 1 + int(is_ahead.sum())


def read_rows(documents: Sequence[bytes], objectives: Sequence[ObjectiveInfo]) -> list[FrontRow]:
    """From the JSON of some alternatives."""
    parsed = map(Alternative.model_validate_json, documents)
    return [FrontRow(TeamOutline.of(team), figures_of(team, objectives)) for team in parsed]


def check_reranking(reranking: Reranking, result: Result, limits: Limits, faults: Faults) -> None:
    # A re-selection adds `changes` to as many objectives as the limit allows.
    room = max(limits.objectives, len(result.objectives))
    check_weights(reranking.objectives, limits.model_copy(update={"objectives": room}), faults)
    measured = listed([quoted(info.criterion) for info in result.objectives])
    advice = f"; this selection has only {measured}, and any other needs a new search"
    check_objectives(reranking.objectives, result.objectives, faults, advice)
    if not faults.found and not any(objective.importance for objective in _weighted(reranking)):
        faults.add(("objectives",), "give a weight to changes or to another objective")


def front_matrix(front: StoredFront, reranking: Reranking) -> Matrix:
    objectives = front.result.objectives
    leads, criteria = _changes_lead(front.result, reranking), [info.criterion for info in objectives]
    matrix = Matrix(
        ids=list(front.outlines),
        names=[None] * len(front.outlines),
        figures=front.figures,
        precedence=precedence_by_value(signed(front.figures, objectives), criteria, front.result.scaling),
        objectives=objectives,
        weights=weights_of(_weighted(reranking), objectives),
        warnings=_warnings(front.result),
        leading=criteria.index(CHANGES) if leads else -1,
    )
    return within_bounds(matrix, reranking.objectives)


def reranking_of(
    front: StoredFront,
    matrix: Matrix,
    standings: Standings,
    reranking: Reranking,
    leaders: Sequence[Alternative],
) -> Ranking:
    """`leaders` are the first two in the standings."""
    ranks = standings.ranks[standings.order].tolist()
    first_two = [team.model_copy(update={"rank": rank}) for team, rank in zip(leaders, ranks, strict=False)]
    ranking = ranking_of(matrix, standings, reranking, teams(first_two, matrix.objectives))
    for ranked in ranking.alternatives:
        ranked.team = front.outlines[ranked.id]
    return ranking


def _weighted(reranking: Reranking) -> list[Objective]:
    return [o for o in reranking.objectives if o.criterion != CHANGES or o.weight is not None]


def _changes_lead(result: Result, reranking: Reranking) -> bool:
    """As in a re-selection, unless `changes` is given a weight. Sending back the echoed 0 gives it none."""
    if CHANGES not in result.weights:
        return False
    given = [objective.importance for objective in _weighted(reranking) if objective.criterion == CHANGES]
    return not given or (given == [0] and result.fewest_changes_first)


def _warnings(result: Result) -> list[str]:
    if result.complete:
        return []
    return [
        f"This ranks the {counted(result.count, 'stored alternative')}, not known to be the complete front. "
        "A new search with these weights may find a better team."
    ]
