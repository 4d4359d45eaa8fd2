"""What each measure adds up, and its value for a team. A new measure needs a row in `SUMMANDS`."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from consortia.model.common.arrays import Bools, Floats, Ints, entries, floats, ints
from consortia.model.compiler.rules.members import MemberTable
from consortia.model.compiler.screening import missing_values, warn_of_unknown_values
from consortia.model.schema.rule import EACH_COMPANY, MEASURES, Measure, PartnerFilter, Rule

RELATIVE_SLACK = 2e-9
"""A value this near a bound, as a share of the bound or of 1, keeps it."""


class Summands(NamedTuple):
    """What each member adds to a measure. An interval's two ends give the measure's two ends."""

    amount: Floats  # [G] or [G, 2]; NaN where a value is missing
    once_for: Floats | Ints | None = None  # [G] the members that agree in this count once together


def _ones(members: MemberTable) -> Floats:
    return np.ones(len(members.option))


def _distinct(members: MemberTable, criterion: str) -> Summands:
    code = members.spans(criterion)[:, 0]
    return Summands(np.where(np.isnan(code), np.nan, 1.0), np.nan_to_num(code))


SUMMANDS: dict[Measure, Callable[[MemberTable, str], Summands]] = {
    "cost": lambda members, _: Summands(members.cost),
    "cost_share": lambda members, _: Summands(members.cost),
    "quantity": lambda members, _: Summands(members.quantity),
    "activities": lambda members, _: Summands(_ones(members), members.activity),
    "partners": lambda members, _: Summands(_ones(members), members.company),
    "distinct": _distinct,
    "sum": lambda members, name: Summands(members.company_spans(name)[members.company], members.company),
}


class Standing(NamedTuple):
    """How K teams stand against one rule, each by its holder that is furthest outside or nearest a bound."""

    value: Floats
    holder: Ints  # -1 where no holder has work
    outside: Floats  # negative within the bounds
    kept: Bools


class Measured(NamedTuple):
    """A rule with the E members that count for it, in the order of their options.

    A *holder* is a company or a category's value for which the rule holds apart. Without `each` there is one.
    """

    rule: Rule
    holders: list[str]
    option: Ints  # [E]
    activity: Ints  # [E]
    holder: Ints  # [E]
    amount: Floats  # [E, 2] its two ends
    item: Ints | None  # [E] members with the same item count once; an item has one holder
    whole: Floats | None  # [O] for a share, what each option adds to the total that it is a share of

    def values(self, choices: Ints) -> tuple[Ints, Ints, Floats]:
        """For teams [K, A], each pair of a team and a holder that has work in it, with the value's ends."""
        first = np.searchsorted(self.option, np.arange(choices.max(initial=0) + 2))
        own = entries(first, choices.ravel())
        team = np.repeat(np.arange(len(choices)), np.diff(first)[choices].sum(axis=1))
        if self.item is not None:
            once = np.unique(team * (len(self.item) + 1) + self.item[own], return_index=True)[1]
            own, team = own[once], team[once]
        count = max(len(self.holders), 1)
        pairs, pair = np.unique(team * count + self.holder[own], return_inverse=True)
        if not self.rule.each:
            pairs, pair = np.arange(len(choices)), team
        values = floats(np.column_stack([np.bincount(pair, end, len(pairs)) for end in self.amount[own].T]))
        if self.whole is not None:
            whole = self.whole[choices].sum(axis=1)[pairs // count, None]
            values = np.divide(values, whole, out=np.full(values.shape, np.nan), where=whole > 0)
        return pairs // count, pairs % count, values

    def standing(self, choices: Ints) -> Standing:
        """A share of nothing is reported as 0, and keeps any bound."""
        least, most, count = self.rule.at_least, self.rule.at_most, len(choices)
        team, holder, values = self.values(choices)
        gaps = np.full(values.shape, -np.inf)
        slack = np.zeros(2)
        for side, (bound, sign) in enumerate(((least, -1), (most, 1))):
            if bound is not None:
                gaps[:, side] = np.nan_to_num(sign * (values[:, side] - bound))
                slack[side] = RELATIVE_SLACK * max(abs(bound), 1)
        side_of = gaps.argmax(axis=1)
        # Of the entries for one team, the last assignment stays.
        order = np.lexsort((-holder, gaps.max(axis=1).round(12)))
        found = Standing(
            np.zeros(count), np.full(count, -1), np.full(count, -np.inf), np.ones(count, np.bool_)
        )
        found.value[team[order]] = np.nan_to_num(values[order, side_of[order]])
        found.holder[team[order]], found.outside[team[order]] = holder[order], gaps.max(axis=1)[order]
        found.kept[team[(gaps > slack).any(axis=1)]] = False
        return found


def measured(members: MemberTable, rule: Rule) -> Measured:
    """Find the members that count for a valid rule. Missing values are warned of."""
    context, is_covered = members.context, members.covered_by(rule)
    counts = is_covered & _selected(members, rule.of, is_covered) if rule.of else is_covered.copy()
    keys: Floats | Ints = np.zeros(len(counts))
    if rule.each == EACH_COMPANY:
        keys = members.company
    elif rule.each:
        keys = members.spans(rule.each)[:, 0]
        _warn_if_missing(members, rule.each, keys[counts], "are left out where a rule holds for each value")
        counts &= ~np.isnan(keys)
    codes, holder = np.unique(keys[counts], return_inverse=True)
    if rule.each == EACH_COMPANY:
        holders = [context.companies[code] for code in codes.tolist()]
    else:
        holders = [context.category_labels(rule.each)[code] for code in codes.tolist()] if rule.each else [""]

    amount, once_for = SUMMANDS[rule.measure](members, rule.criterion or "")
    amount = np.broadcast_to(amount if amount.ndim == 2 else amount[:, None], (len(counts), 2))[counts]
    _warn_if_missing(members, rule.criterion or "", amount, "add nothing to a rule's measure")
    item = whole = None
    if once_for is not None:
        kind = np.unique(once_for[counts], return_inverse=True)[1]
        item = ints(np.unique(kind * len(holders) + holder, return_inverse=True)[1])
    if MEASURES[rule.measure].is_share:
        whole = floats(np.bincount(members.option, members.cost * is_covered, members.first_option[-1]))
        if is_covered.any() and not whole.any():
            context.warn(
                "A rule bounds a share of the cost, but no candidate has a cost, so any team keeps it."
            )
    option, activity = members.option[counts], members.activity[counts]
    return Measured(rule, holders, option, activity, ints(holder), np.nan_to_num(amount), item, whole)


def _selected(members: MemberTable, selected: PartnerFilter, is_covered: Bools) -> Bools:
    context, criterion = members.context, selected.criterion
    if criterion is None or selected.op is None:
        return np.isin(members.company, context.indices(selected.companies or ()))
    spans = members.spans(criterion)
    warn_of_unknown_values(context, criterion, selected.value)
    _warn_if_missing(members, criterion, spans[is_covered], "pass no rule's filter")
    return context.ratings.scales[criterion].passing(spans, selected.op, selected.value)


def _warn_if_missing(members: MemberTable, criterion: str, values: Floats | Ints, effect: str) -> None:
    if np.isnan(values).any():
        members.context.warn(missing_values(criterion, effect))
