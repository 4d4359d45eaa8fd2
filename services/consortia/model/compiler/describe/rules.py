"""How teams stand against the request's rules."""

from typing import NamedTuple

from consortia.model.common.arrays import Ints
from consortia.model.common.text import capitalized
from consortia.model.compiler.compile import Compiled
from consortia.model.compiler.rules.words import holder_name, measure_text, rule_name, statement
from consortia.model.schema.alternative import Breach
from consortia.model.schema.rule import RuleValue, rule_id


class RuleFigures(NamedTuple):
    """One team's value of every rule, and a breach for each that it does not keep."""

    values: list[RuleValue]
    breaches: list[Breach]


def rule_figures(compiled: Compiled, choices: Ints) -> list[RuleFigures]:
    """For each of the teams [K, A]."""
    figures = [RuleFigures([], []) for _ in choices]
    for index, measured in enumerate(compiled.rulebook.measured):
        rule, standing = measured.rule, measured.standing(choices)
        columns = (standing.value.round(9) + 0.0).tolist(), standing.holder.tolist(), standing.kept.tolist()
        for team, value, holder, kept in zip(figures, *columns, strict=True):
            whose = measured.holders[holder] if rule.each and holder >= 0 else None
            team.values.append(RuleValue(id=rule_id(rule, index), value=value, kept=kept, holder=whose))
            if not kept:
                team.breaches.append(_breach(compiled, index, team.values[-1]))
    return figures


def _breach(compiled: Compiled, index: int, value: RuleValue) -> Breach:
    context, rule = compiled.context, compiled.context.request.rules[index]
    whose = f" for {holder_name(context, rule, value.holder)}" if value.holder else ""
    return Breach(
        rule=value.id,
        detail=f"{capitalized(rule_name(context, index))} is not kept. {statement(context, rule)} "
        f"It comes to {measure_text(context, rule, value.value)}{whose}.",
    )
