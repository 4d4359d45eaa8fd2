"""Checks of a panel, and of comparisons in pairs."""

from collections.abc import Sequence

from consortia.model.common.builtin_objectives import CHANGES
from consortia.model.common.faults import Faults, Path, pointer, quoted
from consortia.model.common.limits import Limits
from consortia.model.common.pairwise import groups_of
from consortia.model.common.text import listed
from consortia.model.schema.objective import Objective, importance_of
from consortia.model.schema.panel import Judgement, Member, Pairwise


def check_pairwise(given: Pairwise, limits: Limits, faults: Faults) -> None:
    """Record the faults of comparisons that stand alone. They may name as many things as objectives."""
    names = list(dict.fromkeys(name for each in given.pairwise for name in (each.a, each.b)))
    faults.within(("pairwise",), "objectives", len(names), limits.objectives)
    _check_judgements(given.pairwise, names, ("pairwise",), faults)


def check_panel(panel: Sequence[Member], objectives: Sequence[Objective], faults: Faults) -> None:
    """Record the faults of members who do not weigh just these objectives."""
    names = [objective.criterion for objective in objectives]
    faults.distinct(("panel",), "member", (member.name for member in panel), "name")
    for index, member in enumerate(panel):
        at = ("panel", index)
        if (member.weights is None) == (member.pairwise is None):
            faults.add(at, "give either weights or pairwise")
        elif member.pairwise:
            _check_judgements(member.pairwise, names, (*at, "pairwise"), faults)
        elif member.weights is not None:
            for name in member.weights:
                faults.known((*at, "weights", name), "objective", name, names)
            if not any(map(importance_of, member.weights.values())):
                faults.add((*at, "weights"), "every weight is zero; give at least one objective a weight")


def _check_judgements(
    judgements: Sequence[Judgement], names: Sequence[str], at: Path, faults: Faults
) -> None:
    first, pairs = dict[frozenset[str], int](), []
    for index, each in enumerate(judgements):
        known = [faults.known((*at, index, side), "objective", getattr(each, side), names) for side in "ab"]
        if each.a == each.b:
            faults.add((*at, index, "b"), f"compares {quoted(each.a)} with itself")
        elif (earlier := first.setdefault(frozenset((each.a, each.b)), index)) != index:
            faults.add((*at, index), f"this pair is already compared, at {pointer(*at, earlier)}")
        elif all(known):
            pairs.append((each.a, each.b))
    groups = [group for group in groups_of(names, pairs) if group != [CHANGES]]
    if len(groups) > 1 and len(pairs) == len(judgements):
        one, other = (listed(list(map(quoted, group)), last="or") for group in groups[:2])
        faults.add(at, f"nothing compares {one} with {other}; add a comparison between them")
