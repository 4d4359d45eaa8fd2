"""Who on a panel would choose what."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from consortia.model.common.arrays import Floats, Ints, floats, ints
from consortia.model.common.faults import quoted
from consortia.model.compiler.compile import Compiled
from consortia.model.compiler.scoring import closeness
from consortia.model.messages.problem import VALUE
from consortia.model.network.panel import pairwise_weights, weighted_by
from consortia.model.schema.panel import Compromise, Member, MemberChoice
from consortia.model.schema.request import Request


class PanelVerdict(NamedTuple):
    """Each member's choice, the best compromise, and a warning of each member's contradictions."""

    members: list[MemberChoice]
    compromise: Compromise
    warnings: list[str]


def panel_verdict(asked: Request, compiled: Compiled, measures: Floats, ids: Sequence[str]) -> PanelVerdict:
    """`measures` [K, M, 3] and `ids` are the alternatives', best first under the panel's weights."""
    titles = {objective.name: objective.info.name for objective in compiled.objectives}
    total, choices, ranks, warnings = sum(member.weight for member in asked.panel), [], [], []
    for member in asked.panel:
        weights = _weights(asked, compiled, member)
        ranks.append(_ranks(measures, weights, compiled.problem.leading))
        whose = f"The answers of {quoted(member.name)}"
        judged = (
            pairwise_weights(member.pairwise, lambda n: titles.get(n, n), whose) if member.pairwise else None
        )
        warnings += judged.warnings if judged else []
        choices.append(
            MemberChoice(
                name=member.name,
                weight=member.weight / total,
                weights=dict(zip(titles, weights.tolist(), strict=True)),
                consistency=judged.consistency if judged else None,
                winner=ids[int(ranks[-1].argmin())],
                rank_of_recommended=int(ranks[-1][0]),
            )
        )
    table = ints(ranks)
    # Among equals, the panel's own order decides.
    best = int(table.max(axis=0).argmin())
    return PanelVerdict(choices, Compromise(alternative=ids[best], ranks=table[:, best].tolist()), warnings)


def _weights(asked: Request, compiled: Compiled, member: Member) -> Floats:
    """A member who cares only for objectives that could not be scored goes along with the panel."""
    own = {objective.criterion: objective.importance for objective in weighted_by([member], asked.objectives)}
    weights = floats([0 if each.ranks_first else own[each.name] for each in compiled.objectives])
    return weights / weights.sum() if weights.any() else floats([each.weight for each in compiled.objectives])


def _ranks(measures: Floats, weights: Floats, leading: int) -> Ints:
    tiers = np.unique(measures[:, leading, VALUE].round(9) * (leading >= 0), return_inverse=True)[1]
    places = np.unique(-closeness(measures, weights).round(12), return_inverse=True)[1]
    keys = tiers * len(places) + places
    return ints(np.searchsorted(np.sort(keys), keys) + 1)
