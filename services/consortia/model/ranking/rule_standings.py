"""How a team stands against each rule, in the words of the report, the command line and the sheets."""

from typing import NamedTuple

from consortia.model.compiler.rules.words import value_text
from consortia.model.schema.alternative import Alternative
from consortia.model.schema.rule import RuleInfo, RuleValue
from consortia.model.schema.selection import Result


class RuleStanding(NamedTuple):
    """One rule, and a team's value of it."""

    rule: RuleInfo
    found: RuleValue
    holder: str | None
    """The name of the company or of the category's value that the value belongs to."""
    price: str
    """Empty for any team but the recommended one."""

    @property
    def value(self) -> str:
        """Such as "38.2% for Arden"."""
        text = value_text(self.rule.measure, self.found.value, self.rule.unit)
        return f"{text} for {self.holder}" if self.holder else text


def rule_standings(result: Result, team: Alternative) -> list[RuleStanding]:
    """In the order of the request."""
    names = team.partner_names
    return [
        RuleStanding(
            rule,
            found,
            found.holder and names.get(found.holder, found.holder),
            _price_text(rule, found) if team.id == result.alternatives[0].id else "",
        )
        for rule, found in zip(result.rules or (), team.rules or (), strict=False)
    ]


def _price_text(rule: RuleInfo, found: RuleValue) -> str:
    if rule.price:
        return rule.price.detail
    if not found.kept:
        return "It could not be kept."
    return "It was not priced." if rule.binds is None else "No better team was found without it."
