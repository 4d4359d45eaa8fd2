"""Lower bounds and reduced costs for a weighted sum, by Lagrangian relaxation (Geoffrion, 1974).

For any duals u ≥ 0 of the linear constraints, and any team,

    its cost = lower bound + Σ its options' reduced costs + Σ over constraints of u × slack.

In a feasible team no term after the first is negative. So a team that costs little more than the bound
consists of options with low reduced costs. `linear_program` finds the duals that make the
bound highest. Nothing rests on its accuracy: the bound and the reduced costs are computed here.

A tally is a variable of its own here. Further constraints, its *links*, tie it to the options' parts: from
below if its terms are positive, and else from above.
"""

from typing import NamedTuple

import numpy as np

from consortia.model.common.arrays import Floats, floats, owners
from consortia.search.space.constraints import LinearConstraints
from consortia.search.space.layout import Space


class DualBound(NamedTuple):
    """Duals, with the reduced costs and the lower bound that they give.

    Each activity's least reduced cost is 0.
    """

    duals: Floats  # [R + L] of the constraints, then of the links
    reduced_cost: Floats  # [O]
    lower_bound: float


def no_duals(space: Space) -> Floats:
    """The duals with which a bound ignores every constraint."""
    return np.zeros(len(space.constraints.limit) + len(space.constraints.tallies.linked))


def dual_costs(constraints: LinearConstraints, duals: Floats) -> Floats:
    """For each option [O], its amounts in the constraints, weighted by their duals."""
    first, tallies = constraints.first_entry, constraints.tallies
    costs = floats(np.bincount(owners(first), duals[constraints.row] * constraints.amount, len(first) - 1))
    if len(tallies.cap):
        of_link = duals[len(constraints.limit) :] * tallies.sign[tallies.linked]
        costs += np.bincount(owners(tallies.first_part), of_link[tallies.link] * tallies.part, len(costs))
    return costs


def bound_from_duals(space: Space, cost: Floats, duals: Floats) -> DualBound:
    """Evaluate the Lagrangian relaxation of option costs [O] at any non-negative duals."""
    constraints, tallies, count = space.constraints, space.constraints.tallies, len(space.constraints.limit)
    charged = cost + dual_costs(constraints, duals)
    least = np.minimum.reduceat(charged, space.first_option[:-1])
    bound = least.sum() - (duals[:count] * constraints.limit).sum()
    if len(tallies.cap):
        of_terms = np.add.reduceat(duals[tallies.row] * tallies.coefficient, tallies.first_term[:-1])
        of_tallies = of_terms - tallies.sign * np.bincount(tallies.linked, duals[count:], len(of_terms))
        bound += of_tallies.clip(max=0) @ np.minimum(tallies.most, tallies.cap)
    return DualBound(duals, charged - least[space.activity], float(bound))


def refutes(space: Space, without_costs: DualBound) -> bool:
    """With zero costs, a lower bound above zero is a Farkas certificate that no team is feasible."""
    sizes = np.append(
        space.constraints.limit, space.constraints.tallies.most[space.constraints.tallies.linked]
    )
    noise = 1e-9 * (1 + np.abs(without_costs.duals * sizes).sum())
    return bool(without_costs.lower_bound > noise)
