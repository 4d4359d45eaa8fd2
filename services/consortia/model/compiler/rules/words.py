"""A rule as a sentence."""

from consortia.model.common.faults import quoted
from consortia.model.common.text import capitalized, exact, figure, listed, money, with_unit
from consortia.model.compiler.context import Context
from consortia.model.network.comparisons import demand_text
from consortia.model.schema.rule import EACH_COMPANY, MEASURES, Measure, Rule, rule_id

_PREDICATES: dict[Measure, tuple[str, str]] = {
    "cost": ("must be paid {bounds}", "for"),
    "quantity": ("must supply {bounds}", "for"),
    "cost_share": ("must get {bounds} of the cost", "of"),
    "activities": ("must have a part in {bounds} {activities}", "among"),
    "partners": ("must have {bounds} {partners}", "on"),
    "distinct": ("must cover {bounds} {values} of {criterion}", "on"),
    "sum": ("must have a joint {criterion} of {bounds}", "on"),
}
"""What is said of the partners, and the word that leads to the rule's activities."""


def rule_name(context: Context, index: int) -> str:
    """Such as 'the rule "Three countries"', or "rule 2"."""
    rule = context.request.rules[index]
    return (
        f"the rule {quoted(rule.name or rule.id)}" if rule.name or rule.id else f"rule {rule_id(rule, index)}"
    )


def statement(context: Context, rule: Rule) -> str:
    """Such as "Each company must get at most 40% of the cost."."""
    predicate, preposition = _PREDICATES[rule.measure]
    is_one = (rule.at_least if rule.at_most is None else rule.at_most) == 1
    said = predicate.format(
        bounds=_bounds(context, rule),
        criterion=_criterion_name(context, rule.criterion or ""),
        activities="activity" if is_one else "activities",
        partners="partner" if is_one else "partners",
        values="value" if is_one else "different values",
    )
    subject = _subject(context, rule)
    if rule.measure == "partners" and rule.of:
        said, subject = (
            f"must have {_bounds(context, rule)} of {_whom(context, rule)}",
            _holder(context, rule),
        )
    scope = _scope(context, rule)
    return f"{capitalized(subject)} {said}{f' {preposition} {scope}' if scope else ''}."


def measure_text(context: Context, rule: Rule, value: float, *, is_exact: bool = False) -> str:
    """A value of the rule's measure with its unit. An exact one can be typed back in."""
    return value_text(rule.measure, value, unit_of(context, rule), is_exact=is_exact)


def value_text(measure: Measure, value: float, unit: str | None, *, is_exact: bool = False) -> str:
    """The same, where the unit is known."""
    if MEASURES[measure].is_share:
        return f"{exact(100 * value) if is_exact else figure(100 * value, 3)}%"
    if MEASURES[measure].is_money:
        return with_unit(money(value if is_exact else round(value, 2)), unit)
    return with_unit(exact(value) if is_exact else figure(value, 6), unit)


def unit_of(context: Context, rule: Rule) -> str | None:
    """That of the rule's values."""
    if MEASURES[rule.measure].is_money:
        return context.network.currency
    return context.ratings.scales[rule.criterion].criterion.unit if rule.criterion else None


def holder_name(context: Context, rule: Rule, holder: str) -> str:
    """A company's name, or a category's value."""
    return context.ratings.company_name(holder) if rule.each == EACH_COMPANY else holder


def _bounds(context: Context, rule: Rule) -> str:
    least, most = (
        None if bound is None else measure_text(context, rule, bound, is_exact=True)
        for bound in (rule.at_least, rule.at_most)
    )
    if least and most:
        return f"exactly {least}" if least == most else f"between {least} and {most}"
    return f"at least {least}" if least else f"at most {most}"


def _subject(context: Context, rule: Rule) -> str:
    if not rule.of:
        return _holder(context, rule)
    if rule.each == EACH_COMPANY:
        return f"each of {_whom(context, rule)}"
    where = f" in {_holder(context, rule)}" if rule.each else ""
    return f"{_whom(context, rule)}{where}"


def _holder(context: Context, rule: Rule) -> str:
    if not rule.each:
        return "the team"
    noun = "company" if rule.each == EACH_COMPANY else _criterion_name(context, rule.each)
    return f"each {noun}{' with work' if rule.at_least else ''}"


def _whom(context: Context, rule: Rule) -> str:
    assert rule.of
    if rule.of.criterion is None or rule.of.op is None:
        return listed([context.ratings.company_name(company) for company in rule.of.companies or ()])
    criterion = context.ratings.scales[rule.of.criterion].criterion
    demand = demand_text(criterion, rule.of.op, rule.of.value)
    name = criterion.name or criterion.id
    if criterion.type == "binary" and rule.of.op == "=":
        return f"the partners with {demand} for {name}"
    return f"the partners whose {name} is {demand}"


def _criterion_name(context: Context, name: str) -> str:
    scale = context.ratings.scales.get(name)
    return (scale and scale.criterion.name) or name


def _scope(context: Context, rule: Rule) -> str:
    projects = [project for project in context.request.projects if rule.project in (None, project.id)]
    parts = []
    if rule.activities:
        names = {work.id: work.name for project in projects for work in project.work}
        parts.append(listed([quoted(names.get(name) or name) for name in rule.activities]))
    if rule.project and len(context.request.projects) > 1:
        parts.append(f"project {quoted(projects[0].name or projects[0].id)}")
    return " of ".join(parts)
