"""The parameters of a run of simulated annealing: its ranked options, initial temperature and penalties."""

import numpy as np

from consortia.model.common.arrays import Floats, floats, ints, owners
from consortia.search.heuristics.energy import AnnealingPlan
from consortia.search.heuristics.proposals import RankedOptions
from consortia.search.relaxation import DualBound, dual_costs
from consortia.search.scalarization import Scalarization
from consortia.search.space.constraints import LinearConstraints
from consortia.search.space.layout import Space
from consortia.search.space.objectives import ABSENT

_INITIAL_TEMPERATURE = (0.35, 0.8)
"""The range of initial temperatures, as multiples of a typical move's cost."""

_DUAL_COST_SHARE = 0.85
"""The share of a dual that is charged on all usage. The rest is charged on violations only."""


class AnnealingPlanner:
    """Derives each run's parameters from the problem's own scales, so that none needs tuning."""

    def __init__(self, space: Space, random: np.random.Generator) -> None:
        self._space, self._random, constraints = space, random, space.constraints
        self._mean_duration = float(space.timing.duration.mean()) or 1.0
        # Where a constraint admits one option only, swaps suffice, so violations are penalised heavily.
        least = np.full(len(constraints.limit), np.inf)
        np.minimum.at(least, constraints.row, constraints.amount)
        exclusive = 2 * least > constraints.limit
        # So are indicators that hinder, since one that has attracted work is hard to switch off again.
        tallies = constraints.tallies
        exclusive[tallies.row] = False
        exclusive[tallies.row[((tallies.cap == 1) & (tallies.sign > 0))[owners(tallies.first_term)]]] = True
        self._adaptive_penalty = np.where(exclusive, 1e3, 1.0) / typical_amounts(constraints)
        self._min_penalty = self._adaptive_penalty * np.where(exclusive, 1.0, 0.01)

    def plan(self, scalarization: Scalarization, weights: Floats, dual_bound: DualBound) -> AnnealingPlan:
        """Plan a run from linearised weights and their dual bound. The temperature is partly random."""
        space, ranked = self._space, _rank_options(self._space, dual_bound.reduced_cost)
        step = self._typical_step(weights, ranked.reduced_cost)
        initial_temperature = step * self._random.uniform(*_INITIAL_TEMPERATURE)
        if len(space.pairwise.column):
            # Pairwise terms make the landscape more rugged than the reduced costs at one team suggest.
            initial_temperature *= self._random.uniform(1, 4)
        if space.needs_schedule:
            # Scheduling is expensive, so a run has too few moves to cool from a high temperature.
            initial_temperature /= 10 ** self._random.random()
        return AnnealingPlan(
            weights=scalarization.weights,
            closeness_weight=scalarization.closeness_weight,
            initial_temperature=float(initial_temperature),
            mean_duration=self._mean_duration,
            dual_cost=dual_costs(space.constraints, _DUAL_COST_SHARE * dual_bound.duals),
            duals=(1 - _DUAL_COST_SHARE) * dual_bound.duals,
            adaptive_penalty=initial_temperature * self._adaptive_penalty,
            min_penalty=initial_temperature * self._min_penalty,
            ranked=ranked,
            incoming=np.zeros(len(space.first_option) - 1, np.int64),
            before=np.zeros(len(space.first_option) - 1, np.int64),
        )

    def _typical_step(self, weights: Floats, reduced_costs: Floats) -> float:
        """About what a promising move costs, which sets the temperature."""
        space = self._space
        objectives = space.objectives
        step = typical_reduced_cost(space, reduced_costs)
        if objectives.partner_count != ABSENT:
            step += weights[objectives.partner_count] / 2
        if objectives.makespan != ABSENT:
            step += weights[objectives.makespan] * self._mean_duration / 10
        return step or 1e-6


def typical_reduced_cost(space: Space, reduced_costs: Floats) -> float:
    """The positive reduced cost below which every second activity has an option, on average; or 0."""
    positive = reduced_costs[reduced_costs > 1e-9 * reduced_costs.max(initial=0)]
    rank = min(len(space.first_option), len(positive)) // 2
    return float(np.partition(positive, rank)[rank]) if len(positive) else 0.0


def typical_amounts(constraints: LinearConstraints) -> Floats:
    """Each constraint's mean coefficient [R], or 1 if it has none: the unit of its violation."""
    tallies, rows = constraints.tallies, len(constraints.limit)
    total = floats(np.bincount(constraints.row, constraints.amount, rows))
    count = np.bincount(constraints.row, minlength=rows)
    if len(tallies.cap):
        parts = np.bincount(tallies.tally, minlength=len(tallies.cap)).clip(min=1)
        mean_part = np.bincount(tallies.tally, tallies.part, len(parts)) / parts
        # An indicator that switches a row off has the largest coefficient, and says nothing of its scale.
        through = np.abs(tallies.coefficient) * mean_part[owners(tallies.first_term)]
        is_total = np.isinf(tallies.cap)[owners(tallies.first_term)]
        counts = (is_total | ~np.isin(tallies.row, tallies.row[is_total])) & (through > 0)
        total += np.bincount(tallies.row, through * counts, rows)
        count += np.bincount(tallies.row[counts], minlength=rows)
    return floats(np.where(count > 0, total / np.maximum(count, 1), 1.0))


def _rank_options(space: Space, reduced_cost: Floats) -> RankedOptions:
    order = np.argsort(reduced_cost, kind="stable")
    # NumPy sorts short integers in linear time.
    activity = space.activity[order].astype(np.min_scalar_type(len(space.first_option)))
    by_activity = ints(order[np.argsort(activity, kind="stable")])
    is_best = np.zeros(len(reduced_cost), np.bool_)
    is_best[by_activity[space.first_option[:-1]]] = True
    runners_up = ints(order[~is_best[order]])
    return RankedOptions(by_activity, runners_up, reduced_cost[runners_up])
