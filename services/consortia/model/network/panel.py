"""A panel's weights, from those of its members."""

import math
from collections.abc import Callable, Sequence

from consortia.model.common.builtin_objectives import CHANGES
from consortia.model.common.faults import quoted
from consortia.model.common.pairwise import priorities, worst_fitting
from consortia.model.common.text import figure
from consortia.model.schema.objective import Objective, importance_of
from consortia.model.schema.panel import Judgement, Member, Weights
from consortia.model.schema.request import Request

_MOST_INCONSISTENT = 0.1


def pairwise_weights(
    judgements: Sequence[Judgement], title: Callable[[str], str] = str, whose: str = "The comparisons"
) -> Weights:
    """For valid judgements. `title` gives the name by which a warning calls an id."""
    ratios = tuple((each.a, each.b, each.ratio) for each in judgements)
    weights, consistency = priorities(ratios)
    if consistency <= _MOST_INCONSISTENT:
        return Weights(weights=weights, consistency=consistency, warnings=[])
    worst, implied = worst_fitting(ratios)
    a, b = (quoted(title(name)) for name in ratios[worst][:2])
    warning = (
        f"{whose} contradict each other: their consistency ratio is {consistency:.2f}, and should be at most "
        f"{_MOST_INCONSISTENT}. The one that fits worst says that {_claim(a, b, ratios[worst][2])}, "
        f"while the others imply that {_claim(a, b, implied)}."
    )
    return Weights(weights=weights, consistency=consistency, worst=worst, warnings=[warning])


def own_weights(member: Member) -> dict[str, float]:
    """A valid member's, scaled to sum to 1."""
    if member.pairwise:
        return pairwise_weights(member.pairwise).weights
    given = {name: importance_of(weight) for name, weight in (member.weights or {}).items()}
    return {name: weight / sum(given.values()) for name, weight in given.items()}


def weighted_by(panel: Sequence[Member], objectives: Sequence[Objective]) -> list[Objective]:
    """The objectives with the mean of the members' weights. Unless a member names it, `changes` stays."""
    if not panel:
        return list(objectives)
    mean, total = dict[str, float](), sum(member.weight for member in panel)
    for member in panel:
        for name, weight in own_weights(member).items():
            mean[name] = mean.get(name, 0) + weight * member.weight / total
    replaced = [each for each in objectives if each.criterion != CHANGES or CHANGES in mean]
    # Beside a weight that stays, the others keep their part of the whole.
    part = math.fsum(each.importance for each in replaced)
    scale = part if part and len(replaced) < len(objectives) else 1
    return [
        each.model_copy(update={"weight": scale * mean.get(each.criterion, 0.0)})
        if each in replaced
        else each
        for each in objectives
    ]


def with_panel_weights(request: Request) -> Request:
    """The request as one decision maker would make it, who had the panel's weights."""
    if not request.panel:
        return request
    return request.model_copy(
        update={"objectives": weighted_by(request.panel, request.objectives), "panel": []}
    )


def _claim(a: str, b: str, ratio: float) -> str:
    more, less, times = (a, b, figure(ratio, 2)) if ratio >= 1 else (b, a, figure(1 / ratio, 2))
    return (
        f"{a} and {b} matter equally" if times == "1" else f"{more} matters {times} times as much as {less}"
    )
