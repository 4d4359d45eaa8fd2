"""The objectives that count where the user names none. Every client gets them from here."""

from collections.abc import Iterable
from typing import NamedTuple

from consortia.model.common.builtin_objectives import MAKESPAN, TOTAL_COST
from consortia.model.common.text import listed
from consortia.model.schema.network import Criterion, Network
from consortia.model.schema.objective import Objective


class DefaultObjectives(NamedTuple):
    """Criterion ids, which count equally, and a warning about any that the limit left out."""

    criteria: list[str]
    warnings: list[str]


def default_objectives(
    criteria: Iterable[Criterion], has_costs: bool, has_quoted_times: bool, most: int
) -> DefaultObjectives:
    """The total cost, the makespan where bidders quote times, and each criterion that is meant to count."""
    built_in = [TOTAL_COST] * has_costs + [MAKESPAN] * has_quoted_times
    rated = [criterion for criterion in criteria if criterion.is_default_objective]
    room = max(most - len(built_in), 0)
    left_out = [criterion.name or criterion.id for criterion in rated[room:]]
    warning = f"Only {most} objectives can count, so these do not: {listed(left_out, most=50)}."
    return DefaultObjectives([*built_in, *(c.id for c in rated[:room])][:most], [warning] * bool(left_out))


def network_objectives(network: Network, most: int) -> tuple[list[Objective], list[str]]:
    """The default objectives of a network that comes without a project, and their warnings."""
    has_costs = any(
        offer.fixed_cost or offer.unit_cost for company in network.companies for offer in company.offers
    )
    default = default_objectives(network.criteria, has_costs, has_quoted_times=False, most=most)
    return [Objective(criterion=name) for name in default.criteria], default.warnings
