"""The price of each rule: what the winner would gain if that rule alone were lifted.

Rules are tested in groups. If lifting several gives no better team, none of them binds. If the better team
breaks only one of them, that is its price.
"""

import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from consortia.model.common.arrays import Ints, floats
from consortia.model.common.text import counted, figure, listed, money, with_unit
from consortia.model.compiler.compile import Compiled
from consortia.model.compiler.rules.words import holder_name, measure_text, rule_name, statement, unit_of
from consortia.model.compiler.scoring import closeness
from consortia.model.messages.problem import VALUE, Front
from consortia.model.schema.rule import RuleInfo, RulePrice, rule_id
from consortia.runtime.workers import off_loop
from consortia.selection.solver import Solver
from consortia.selection.uncertainty.reevaluation import Reevaluation, reevaluate

_LEAST_SHARE, _LEAST_SECONDS = 0.2, 2.0
"""Pricing gets what the search has left of the time limit, but at least this share of it, and this long."""

_TEAMS, _TIE = 10, 1e-9


class Winner(NamedTuple):
    """The best team of one search."""

    compiled: Compiled
    choice: Ints
    merit: tuple[float, float, float]
    """Lower is better, from the left: its breaches, its leading objective and minus its closeness."""
    cost: float
    is_proven: bool

    @classmethod
    def of(cls, compiled: Compiled, front: Front, found: Reevaluation) -> "Winner":
        """The first of a front, of which at least one team must have held."""
        problem, scored = compiled.problem, found.scored.take(found.kept)
        weights = floats([objective.weight for objective in compiled.objectives])
        scores = closeness(scored.measures[:, : len(weights)], weights)
        leading = scored.measures[:, problem.leading, VALUE] * (problem.leading >= 0)
        costs = problem.options.cost[scored.choices].sum(axis=1) + scored.unplanned_cost.sum(axis=1)
        row = np.lexsort([costs, -scores.round(12), leading])[0]
        choice = scored.choices[row]
        breaches = problem.options.breaches[choice].sum() + problem.rules.broken(choice[None])[1][0]
        is_bounded = front.closeness_bound is not None and front.closeness_bound <= scores[row] + _TIE
        is_exact = found.exact and compiled.context.equivalent.exact and not compiled.unplanned
        merit = float(breaches), float(leading[row]), -float(scores[row])
        return cls(compiled, choice, merit, float(costs[row]), is_exact and (front.complete or is_bounded))

    def beats(self, other: "Winner") -> bool:
        """Whether it ranks first by more than rounding."""
        return (*self.merit[:2], self.merit[2] + _TIE) < other.merit

    def keeps(self, index: int) -> bool:
        """Whether it keeps the request's rule at this position, lifted or not."""
        return bool(self.compiled.rulebook.measured[index].standing(self.choice[None]).kept[0])


async def price_rules(solver: Solver, winner: Winner, searched: float) -> tuple[list[RuleInfo], list[str]]:
    """Every rule in words with its price, and a warning of those that there was no time for.

    `searched` is how many seconds the winner's own search took.
    """
    compiled, limit = winner.compiled, solver.job.request.options.time_limit
    rules = _described(compiled)
    deadline = time.monotonic() + max(limit - searched, _LEAST_SHARE * limit, min(_LEAST_SECONDS, limit))
    groups = await off_loop(_first_groups, winner)
    for index in set(range(len(rules))).difference(*groups):
        rules[index].binds = False
    while groups and (left := deadline - time.monotonic()) > 0 and not solver.cancel.is_set():
        group = groups.pop(0)
        seconds = min(max(left / (len(groups) + len(group)), searched), left)
        better, has_ended = await _without(solver, winner, group, seconds)
        broken = [index for index in group if not better.keeps(index)] if better else []
        if better is None:
            for index in group if has_ended else ():
                rules[index].binds = False
        elif len(broken) == 1:
            rules[broken[0]].binds, rules[broken[0]].price = True, _price(winner, better, broken[0])
        else:
            groups += [[index] for index in broken]
        if broken and (rest := [index for index in group if index not in broken]):
            groups.append(rest)
    untested = [rule_name(compiled.context, index) for index, rule in enumerate(rules) if rule.binds is None]
    warning = f"There was no time to price {listed(untested)}. A longer time_limit would allow that."
    return rules, [warning] * bool(untested)


def _described(compiled: Compiled) -> list[RuleInfo]:
    return [
        RuleInfo(
            id=rule_id(rule, index),
            statement=statement(compiled.context, rule),
            unit=unit_of(compiled.context, rule),
            **rule.model_dump(include={"name", "measure", "at_least", "at_most", "soft"}),
        )
        for index, rule in enumerate(compiled.context.request.rules)
    ]


def _first_groups(winner: Winner) -> list[list[int]]:
    """The hard rules together, then each soft one that is kept. Those that cannot bind are left out."""
    rulebook = winner.compiled.rulebook
    rules = {
        index: measured.rule
        for index, (measured, rows) in enumerate(zip(rulebook.measured, rulebook.rows, strict=True))
        if (len(rows.limit) or not winner.compiled.exhaustive) and index not in rulebook.lifted
    }
    hard = [index for index, rule in rules.items() if not rule.soft]
    soft = [[index] for index, rule in rules.items() if rule.soft and winner.keeps(index)]
    return [hard] * bool(hard) + soft


async def _without(
    solver: Solver, winner: Winner, group: Sequence[int], seconds: float
) -> tuple[Winner | None, bool]:
    """A better team with these rules lifted, if one is found; and whether the search ended by itself."""
    lifted = await off_loop(winner.compiled.without_rules, group)
    options = solver.options(time_limit=seconds, max_alternatives=_TEAMS if lifted.is_uncertain else 1)
    lifted, front = await solver.solve(lifted, options, winner.choice[None])
    if not len(front.choices) or not len((found := await reevaluate(solver.roles, lifted, front)).kept):
        return None, False
    other = await off_loop(Winner.of, lifted, front, found)
    return other if other.beats(winner) else None, other.is_proven or front.stopped_by in ("proof", "effort")


def _price(winner: Winner, better: Winner, index: int) -> RulePrice:
    context, measured = better.compiled.context, better.compiled.rulebook.measured[index]
    standing, is_proven = measured.standing(better.choice[None]), winner.is_proven and better.is_proven
    cost, gain = round(winner.cost - better.cost, 9) + 0.0, round(winner.merit[2] - better.merit[2], 12) + 0.0
    value, holder = float(standing.value[0]), measured.holders[standing.holder[0]]
    amount = with_unit(money(round(abs(cost), 2)), context.network.currency)
    share = f" ({figure(100 * abs(cost) / winner.cost, 2)}%)" if winner.cost else ""
    effects = [
        f"cost {amount}{share} {'less' if cost > 0 else 'more'}" if abs(cost) >= 0.005 else "cost the same"
    ]
    if abs(gain) > _TIE:
        effects.append(f"score {figure(abs(gain), 2)} {'higher' if gain > 0 else 'lower'} in closeness")
    if (fewer := winner.merit[1] - better.merit[1]) > 0:
        effects.append(f"change {counted(fewer, 'partner')} less")
    if winner.merit[0] > better.merit[0]:
        effects.append("need fewer compromises")
    whose = f" for {holder_name(context, measured.rule, holder)}" if holder else ""
    detail = (
        f"Without it, the best team{'' if is_proven else ' found'} would {listed(effects)}. "
        f"The figure would be {measure_text(context, measured.rule, value)}{whose}."
    )
    return RulePrice(cost=cost, closeness=gain, value=round(value, 9), proven=is_proven, detail=detail)
