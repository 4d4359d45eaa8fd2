"""The request's own `rules`, each bound of which the diagnosis may loosen."""

import math
from collections.abc import Iterator

from consortia.model.common.document import LARGEST
from consortia.model.compiler.compile import Compiled
from consortia.model.compiler.context import Context
from consortia.model.compiler.rules.measures import Standing, measured
from consortia.model.compiler.rules.words import measure_text, rule_name, statement
from consortia.model.schema.rule import EACH_COMPANY, MEASURES
from consortia.selection.diagnosis.rule import (
    Incumbent,
    LimitRule,
    RelaxationSteps,
    Rule,
    RuleChange,
    remove_edit,
    set_edit,
    steps_to,
)


def stated_rules(compiled: Compiled) -> Iterator[Rule]:
    """One for each bound of each hard rule."""
    for index, rule in enumerate(compiled.context.request.rules):
        for field in ("at_least", "at_most"):
            if not rule.soft and getattr(rule, field) is not None:
                yield RuleBound(compiled.context, index, field)


class RuleBound(LimitRule):
    """A rule's `at_least` or `at_most`."""

    def __init__(self, context: Context, index: int, field: str) -> None:
        whole, path, name = context.request.rules[index], ("rules", index), rule_name(context, index)
        self._context, self._traits = context, MEASURES[whole.measure]
        self.sign, other = (1, "at_least") if field == "at_most" else (-1, "at_most")
        self._rule, self.given = whole.model_copy(update={other: None}), getattr(whole, field)
        self._side = field.replace("_", " ")
        if getattr(whole, other) is None:
            drop = RuleChange(f"Remove {name}.", [remove_edit(path)])
        else:
            # A rule must keep one bound, even if both are dropped.
            lowest = -LARGEST if self._traits.may_be_negative else 0.0
            edit = remove_edit((*path, field)) if self.sign > 0 else set_edit((*path, field), lowest)
            drop = RuleChange(f"Remove the {'upper' if self.sign > 0 else 'lower'} bound of {name}.", [edit])
        super().__init__("rule", name, (*path, field), statement(context, self._rule), drop)
        self.project = whole.project

    def is_kept_by(self, team: Incumbent) -> bool:
        """As the result would report it."""
        return bool(self._standing(team).kept[0])

    def reached(self, team: Incumbent) -> float:
        """The team's value, or that of its holder that is furthest out."""
        return float(self._standing(team).value[0])

    def required_step(self, team: Incumbent) -> float | None:
        """The last of the steps."""
        return (
            self.given if self.is_kept_by(team) else next(reversed(self.relaxation_steps(team).steps), None)
        )

    def relaxation_steps(self, team: Incumbent) -> RelaxationSteps:
        """A share moves by whole percentages, unless the bound is finer than that or at most 2%."""
        if self.is_kept_by(team) or abs(needed := self.reached(team)) > LARGEST:
            return RelaxationSteps([])
        if not self._traits.is_share:
            steps = steps_to(needed, self.given)
        else:
            parts = (
                100 if round(100 * self.given, 9).is_integer() and min(self.given, needed) > 0.02 else 10_000
            )
            first = math.floor(round(self.sign * self.given * parts, 6)) + 1
            last = max(math.ceil(round(self.sign * needed * parts, 7)), first)
            steps = [self.sign * step / parts + 0.0 for step in range(first, last + 1)]
        return RelaxationSteps(steps, len(steps) - 1)

    def relaxed(self, step: float, is_least: bool = False) -> RuleChange:
        """Move the bound to `step`."""
        given, text = (measure_text(self._context, self._rule, x, is_exact=True) for x in (self.given, step))
        if self._rule.each:
            whom = "everyone" if self._rule.each == EACH_COMPANY else "each of them"
            failure = f"keeps {whom} under {given}" if self.sign > 0 else f"brings {whom} to {given}"
        else:
            failure = f"stays within {given}" if self.sign > 0 else f"reaches {given}"
        return RuleChange(
            f"Loosen {self.name} to {self._side} {text}.",
            [set_edit(self.path, step)],
            f"No team {'' if is_least else 'found '}{failure}; {text} is possible.",
        )

    def _standing(self, team: Incumbent) -> Standing:
        # The team's own request may lack the rule, or have it at another position.
        return measured(team.compiled.rulebook.members, self._rule).standing(team.choice[None])
