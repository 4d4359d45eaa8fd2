"""A measured rule as tallies and rows. Nothing here depends on which measure it has."""

from typing import NamedTuple

import numpy as np

from consortia.model.common.arrays import Floats, Ints, floats, ints, owners
from consortia.model.compiler.rules.measures import RELATIVE_SLACK, Measured
from consortia.model.compiler.rules.members import MemberTable
from consortia.model.messages.rules import Entries, Rules

_SLACK = RELATIVE_SLACK / 4
"""Less than the measure's own, so that whatever keeps the rows is reported as keeping the rule."""


class _Tallies(NamedTuple):
    """Some tallies, each with the holders' rows that it enters."""

    parts: Entries  # [tallies, O]
    terms: Entries  # [holders, tallies]
    size: int
    cap: float


def rule_rows(members: MemberTable, measured: Measured, soft: int) -> Rules:
    """A row for each holder and bound, but for those that no team could break."""
    bounds = (-1, measured.rule.at_least), (1, measured.rule.at_most)
    rows = Rules.joined([_side(members, measured, sign, at, soft) for sign, at in bounds if at is not None])
    return rows.with_rows(rows.excess > rows.slack)


def _side(members: MemberTable, measured: Measured, sign: int, bound: float, soft: int) -> Rules:
    """The rows sign × value ≤ sign × bound, which for a share are sign × (value − bound × whole) ≤ 0."""
    count = len(measured.holders)
    holders, limit = np.arange(count), np.full(count, float(sign * bound))
    slack, unavoidable = _SLACK * max(abs(bound), 1), 0.0
    blocks = _value_tallies(members, measured, sign)
    # With no work, a holder's value is 0. Where that breaks the bound, its row must be switched off.
    switched = float(sign * bound) if measured.rule.each and sign * bound < 0 else 0.0
    if measured.whole is not None:
        option = np.flatnonzero(measured.whole)
        parts = Entries(0 * option, option, measured.whole[option])
        blocks.append(_Tallies(parts, Entries(holders, 0 * holders, -limit), 1, np.inf))
        least = _least_total(members, measured.whole)
        limit, slack, unavoidable = np.zeros(count), _SLACK * least, max(sign * bound, 0) * least
        switched *= float(_greatest(members, parts, 1)[0])
    if switched:
        limit -= switched
        presence = _indicators(measured.holder, measured.option)
        blocks.append(_Tallies(presence, Entries(holders, holders, np.full(count, -switched)), count, 1.0))

    first = np.cumsum([0, *(block.size for block in blocks)]).tolist()
    parts = Entries.joined([block.parts.shifted(at, 0) for block, at in zip(blocks, first, strict=False)])
    terms = Entries.joined([block.terms.shifted(0, at) for block, at in zip(blocks, first, strict=False)])
    cap = np.concatenate([np.full(block.size, block.cap) for block in blocks])
    most = np.minimum(_greatest(members, parts, len(cap)), cap)
    excess = terms.where(terms.value > 0).times(most, count) - unavoidable - limit
    return Rules(limit, np.full(count, slack), excess, np.full(count, soft), terms, parts, cap)


def _value_tallies(members: MemberTable, measured: Measured, sign: int) -> list[_Tallies]:
    """A total for each holder, and an indicator for each item that a team could bring more than once."""
    holder, option, amount = measured.holder, measured.option, measured.amount[:, int(sign > 0)]
    count, indicators = len(measured.holders), []
    is_summed = amount != 0
    if (item := measured.item) is not None and len(item):
        items, first = np.unique(item, return_index=True)
        is_repeatable = (measured.activity != measured.activity[first][item]) | (amount < 0)
        is_repeatable |= members.most_parts[measured.activity] > 1
        needs_indicator = np.bincount(item, is_repeatable)[item] > 0
        terms = Entries(holder[first], items, sign * amount[first] * needs_indicator[first])
        parts = _indicators(item[needs_indicator], option[needs_indicator])
        indicators.append(_Tallies(parts, terms, len(items), 1.0))
        is_first = np.zeros(len(item), np.bool_)
        is_first[np.unique(item * (option[-1] + 1) + option, return_index=True)[1]] = True
        is_summed &= is_first & ~needs_indicator
    each = np.arange(count)
    totals = Entries(holder, option, floats(amount)).where(is_summed)
    return [_Tallies(totals, Entries(each, each, np.full(count, float(sign))), count, np.inf), *indicators]


def _indicators(tally: Ints, option: Ints) -> Entries:
    width = option.max(initial=0) + 1
    pairs = np.unique(tally * width + option)
    return Entries(pairs // width, pairs % width, np.ones(len(pairs)))


def _greatest(members: MemberTable, parts: Entries, count: int) -> Floats:
    """For each tally, a sum that no team exceeds."""
    options, activities = int(members.first_option[-1]), len(members.most_parts)
    places, place = np.unique(parts.row * options + parts.column, return_inverse=True)
    keys = places // options * activities + owners(members.first_option)[places % options]
    pairs, first = np.unique(keys, return_index=True)
    largest = np.maximum.reduceat(np.bincount(place, parts.value), ints(first))
    return floats(np.bincount(pairs // activities, largest * members.most_parts[pairs % activities], count))


def _least_total(members: MemberTable, amounts: Floats) -> float:
    """A sum of these amounts [O] that every team reaches."""
    has_options = np.diff(members.first_option) > 0
    least = np.minimum.reduceat(amounts, members.first_option[:-1][has_options])
    return float(least[members.most_parts[has_options] == 1].sum())
