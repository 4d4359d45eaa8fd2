"""A ranking's reasons in plain words: what the winner's closeness is made of, and why it beat the next."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from consortia.model.common.arrays import Floats, floats
from consortia.model.common.builtin_objectives import CHANGES, TOTAL_COST
from consortia.model.common.faults import quoted
from consortia.model.common.text import amount, capitalized, figure, listed, with_unit
from consortia.model.schema.alternative import Alternative, Assignment, Partner
from consortia.model.schema.explanation import Comparison, Contribution, Difference, Explanation, Swap
from consortia.model.schema.ranking import Stability
from consortia.model.schema.selection import ObjectiveInfo

_NOISE = 1e-12


class Entrant(NamedTuple):
    """An alternative, as far as a comparison needs it."""

    id: str
    label: str  # what a sentence calls it
    rank: int
    figures: Floats  # [M, 3] each objective's value as the user sees it, d⁺ and d⁻
    assignments: Sequence[Assignment] = ()


def teams(best_first: Sequence[Alternative], objectives: Sequence[ObjectiveInfo]) -> list[Entrant]:
    """The first two alternatives of a selection."""
    return [
        Entrant(team.id, label, team.rank, figures_of(team, objectives), team.assignments)
        for team, label in zip(best_first, ("the recommended team", "the runner-up"), strict=False)
    ]


def figures_of(team: Alternative, objectives: Sequence[ObjectiveInfo]) -> Floats:
    criteria = [info.criterion for info in objectives]
    return floats(
        [(team.objectives[c], team.distances[c].ideal, team.distances[c].anti_ideal) for c in criteria]
    )


def explain_ranking(
    entrants: Sequence[Entrant], objectives: Sequence[ObjectiveInfo], weights: Floats, leading: int
) -> Explanation:
    """`entrants` are the winner and, if there is one, the runner-up."""
    winner = entrants[0]
    values, to_ideal, to_worst = winner.figures.T
    whole = weights @ (to_ideal + to_worst)
    contributions = [
        Contribution(
            criterion=info.criterion,
            name=info.name,
            weight=weights[column],
            value=values[column],
            text=value_text(info, values[column]),
            contribution=weights[column] * to_worst[column] / whole,
            shortfall=weights[column] * to_ideal[column] / whole,
        )
        for column, info in enumerate(objectives)
    ]
    contributions.sort(key=lambda part: -part.contribution)
    return Explanation(
        summary=_summary(winner, contributions),
        contributions=contributions,
        runner_up=_compare(winner, entrants[1], objectives, weights, leading) if len(entrants) > 1 else None,
    )


def value_text(info: ObjectiveInfo, value: float, digits: int = 4) -> str:
    """An objective's value in its criterion's unit or words."""
    if info.aggregate == "mean" and info.terms:
        term = nearest_term(info.terms, value)
        return term if _is_term(info.terms, value) else f"about {term} ({figure(value, digits - 2)})"
    if info.aggregate == "mean" and info.type == "binary":
        share = figure(100 * value, digits - 1)
        return {"0": "no", "100": "yes"}.get(share, f"yes in {share}% of the work")
    if info.type == "percentage":
        return f"{figure(value, digits - 1)}%"
    return with_unit((amount if info.criterion == TOTAL_COST else figure)(value, digits), info.unit)


def nearest_term(terms: Sequence[str], value: float) -> str:
    return terms[round(min(max(value, 0), 1) * (len(terms) - 1))]


def contrast(info: ObjectiveInfo, one: float, other: float, word: str = "against") -> str:
    """Two values, with as many digits as it takes to tell them apart. It has no brackets of its own."""
    if is_same(one, other):
        return f"{_unbracketed(info, one)} for both"
    for digits in range(4, 16):
        if info.aggregate == "mean" and info.terms:
            texts = figure(one, digits - 2), figure(other, digits - 2)
        else:
            texts = value_text(info, one, digits), value_text(info, other, digits)
        if texts[0] != texts[1]:
            break
    figures = f" {word} ".join(texts)
    if not (info.aggregate == "mean" and info.terms):
        return figures
    term = nearest_term(info.terms, one)
    if term == nearest_term(info.terms, other):
        return f"{figures}, both about {term}"
    words = f"{_unbracketed(info, one)} {word} {_unbracketed(info, other)}"
    return words if _is_term(info.terms, one) and _is_term(info.terms, other) else f"{figures}, or {words}"


def is_same(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=_NOISE)


def _is_term(terms: Sequence[str], value: float) -> bool:
    place = value * (len(terms) - 1)
    return abs(place - round(place)) < 1e-9 and 0 <= round(place) < len(terms)


def _unbracketed(info: ObjectiveInfo, value: float) -> str:
    if info.aggregate == "mean" and info.terms and not _is_term(info.terms, value):
        return f"about {nearest_term(info.terms, value)}"
    return value_text(info, value)


def exchange(own: Sequence[Partner], other: Sequence[Partner]) -> tuple[str, str, bool]:
    """The names of those who are only on the one side and only on the other, and whether any are on both."""
    shared = {partner.company for partner in own} & {partner.company for partner in other}
    names = [listed([p.name or p.company for p in side if p.company not in shared]) for side in (own, other)]
    return names[0] or "nobody else", names[1] or "nobody else", bool(shared)


def _summary(winner: Entrant, contributions: Sequence[Contribution]) -> str:
    closeness = sum(part.contribution for part in contributions)
    strongest, weakest = contributions[0], max(contributions, key=lambda part: part.shortfall)
    text = f"{_opening(winner)} has a closeness of {closeness:.3f}, where 1 is the ideal."
    if strongest.contribution > _NOISE:
        text += f" The largest part of that comes from {strongest.name}, which is {strongest.text}."
    if weakest.shortfall > _NOISE and weakest is not strongest:
        text += f" It loses the most on {weakest.name}, which is {weakest.text}."
    return text


def _opening(entrant: Entrant) -> str:
    """A user's own name keeps its letter case."""
    return capitalized(entrant.label) if entrant.assignments else entrant.label


def _compare(
    winner: Entrant, second: Entrant, objectives: Sequence[ObjectiveInfo], weights: Floats, leading: int
) -> Comparison:
    effects = _effects(winner.figures, second.figures, weights)
    differences = [
        _difference(info, winner.figures[column, 0], second.figures[column, 0], effects[column])
        for column, info in enumerate(objectives)
    ]
    decisive = differences[leading] if leading >= 0 and differences[leading].favours == "winner" else None
    differences.sort(key=lambda difference: -difference.effect)
    return Comparison(
        alternative=second.id,
        margin=0 if winner.rank == second.rank else effects.sum(),
        summary=_verdict(winner, second, differences, decisive),
        differences=differences,
        swaps=_swaps(winner, second),
    )


def _effects(winner: Floats, second: Floats, weights: Floats) -> Floats:
    """The gap in closeness, split exactly among the objectives.

    With N = D⁻, P = D⁺ and T their sum, the gap is (ΔN · mean P − ΔP · mean N) / (T₁ · T₂).
    """
    _, ideal_gap, worst_gap = (winner - second).T * weights
    _, mean_to_ideal, mean_to_worst = weights @ (winner + second) / 2
    wholes = (weights @ winner[:, 1:]).sum() * (weights @ second[:, 1:]).sum()
    return np.asarray((worst_gap * mean_to_ideal - ideal_gap * mean_to_worst) / wholes)


def _difference(info: ObjectiveInfo, own: float, other: float, effect: float) -> Difference:
    favours: Literal["winner", "runner_up", "neither"]
    if is_same(own, other):
        favours = "neither"
    else:
        favours = "winner" if (own > other) == (info.goal == "max") else "runner_up"
    return Difference(
        criterion=info.criterion,
        name=info.name,
        winner=own,
        runner_up=other,
        favours=favours,
        effect=effect,
        detail=contrast(info, own, other),
    )


def _verdict(
    winner: Entrant, second: Entrant, differences: Sequence[Difference], decisive: Difference | None
) -> str:
    def on(chosen: Sequence[Difference]) -> str:
        return listed([f"{each.name} ({each.detail})" for each in chosen], most=4)

    first = _opening(winner)
    if decisive:
        why = "as it replaces fewer partners" if decisive.criterion == CHANGES else f"on {decisive.name}"
        return f"{first} comes before {second.label} {why} ({decisive.detail})."
    ahead = [each for each in differences if each.favours == "winner" and each.effect > _NOISE]
    behind = [each for each in reversed(differences) if each.favours == "runner_up" and each.effect < -_NOISE]
    if winner.rank == second.rank:
        text = f"{first} ties with {second.label} under these weights"
        return text + (
            f": it is better on {on(ahead)}, and worse on {on(behind)}." if ahead and behind else "."
        )
    if ahead:
        text = f"{first} beats {second.label} on {on(ahead)}"
    else:
        # Closeness looks at each partner's value, and at both ends of an interval, not at totals alone.
        text = f"{first} beats {second.label} by how its values are spread on {differences[0].name}"
    return text + (f". That outweighs being worse on {on(behind)}." if behind else ".")


def _swaps(winner: Entrant, second: Entrant) -> list[Swap]:
    has_projects = len({assignment.project for assignment in winner.assignments}) > 1

    def detail(own: Assignment, other: Assignment) -> str:
        ours, theirs, in_group = exchange(own.partners, other.partners)
        where = f"{'In the group for' if in_group else 'For'} {quoted(own.activity_name or own.activity)}"
        where += f" of project {quoted(own.project)}" if has_projects else ""
        return f"{where}, {winner.label} has {ours} where {second.label} has {theirs}."

    return [
        Swap(
            project=own.project,
            activity=own.activity,
            winner=own.partners,
            runner_up=other.partners,
            detail=detail(own, other),
        )
        for own, other in zip(winner.assignments, second.assignments, strict=True)
        if {p.company for p in own.partners} != {p.company for p in other.partners}
    ]


class WeightCrossover(NamedTuple):
    """The weight of an objective at which another alternative takes the lead."""

    name: str
    weight: float
    limit: float
    winner: str
    is_above: bool

    @property
    def distance(self) -> float:
        """How far the weight must move."""
        return abs(self.limit - self.weight)


def nearest_crossover(
    stability: Sequence[Stability], objectives: Sequence[ObjectiveInfo]
) -> WeightCrossover | None:
    """The smallest move of one weight that changes the winner, if any does."""
    names = {info.criterion: info.name for info in objectives}
    crossovers = [
        WeightCrossover(names[interval.criterion], interval.weight, limit, winner, is_above)
        for interval in stability
        for limit, winner, is_above in (
            (interval.low, interval.winner_below, False),
            (interval.high, interval.winner_above, True),
        )
        if winner
    ]
    return min(crossovers, key=lambda crossover: crossover.distance, default=None)


def outcome_text(names: Sequence[str], is_tie: bool) -> str:
    """What would happen under another assumption: these would win, or tie."""
    return f"{listed(names)} would {'tie for first place' if is_tie else 'win'}"


def team_outcome_text(winner: Alternative, rival: Alternative, is_tie: bool) -> str:
    """As `outcome_text`, for a team that would take the winner's place or tie with it."""
    before = {
        (work.project, work.activity): [p.company for p in work.partners] for work in winner.assignments
    }
    changed = [
        w for w in rival.assignments if before.get((w.project, w.activity)) != [p.company for p in w.partners]
    ]
    names = [listed([partner.name or partner.company for partner in work.partners]) for work in changed]
    if not changed:
        return "the same partners would do other work"
    if len(rival.assignments) == 1:
        return f"{names[0]} would {'tie with it' if is_tie else 'win'}"
    parts = [
        f"{name} for {quoted(work.activity_name or work.activity)}"
        for name, work in zip(names, changed, strict=True)
    ]
    return f"a team with {listed(parts, 3)} would {'tie with it' if is_tie else 'win'}"


def partners_of(team: Alternative) -> list[list[str]]:
    """The companies of each activity, by which two teams are the same or not."""
    return [[partner.company for partner in work.partners] for work in team.assignments]
