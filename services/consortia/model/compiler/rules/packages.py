"""Which packages a team takes. It takes each whole or not at all, and never pays more than it has to."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from consortia.model.common.arrays import Ints, floats, ints, offsets, owners
from consortia.model.compiler.options import ActivityOptions
from consortia.model.messages.rules import HARD, Entries, Rules

_MOST_COMBINATIONS = 32
"""Of one company's overlapping packages. With more, any combination to which none can be added is allowed."""


class _Deal(NamedTuple):
    """A package that can be taken."""

    discounted: dict[int, int]  # by activity, the option at the package's price
    plain: dict[int, int]  # likewise, the same company at its own price
    saving: float


class _Exchange(NamedTuple):
    """A team that has all the options `before` pays less, for the same partners, with those `after`."""

    witnesses: list[int]  # enough of `before` to tell, given that packages are taken whole
    after: dict[int, int]


class Packages:
    """The packages among a problem's options."""

    def __init__(self, activity_options: Sequence[ActivityOptions]) -> None:
        first = offsets([options.size for options in activity_options]).tolist()
        self._activity = owners(ints(first))
        parts = defaultdict[tuple[int, int], list[tuple[int, int, int, float]]](list)
        for activity, options in enumerate(activity_options):
            for index, part in options.packaged.items():
                own = first[activity] + index, first[activity] + part.plain, options.saving(index)
                parts[options.task.project_index, part.position].append((activity, *own))
        self._deals = [
            _Deal({a: o for a, o, _, _ in own}, {a: o for a, _, o, _ in own}, sum(part[3] for part in own))
            for _, own in sorted(parts.items())
        ]
        self._deal_of = {option: deal for deal in self._deals for option in deal.discounted.values()}
        self._exchanges = [each for deals in _overlapping(self._deals) for each in _exchanges(deals)]
        self._exchanges_of = defaultdict[int, list[_Exchange]](list)
        for exchange in self._exchanges:
            for option in exchange.witnesses:
                self._exchanges_of[option].append(exchange)

    def __bool__(self) -> bool:
        return bool(self._deals)

    def rows(self) -> Rules:
        """Each of a package's options implies the next, and no exchange is left to make."""
        rows: list[tuple[list[int], list[int], int]] = []
        for deal in self._deals:
            cycle = list(deal.discounted.values())
            pairs = zip(cycle, cycle[1:] + cycle[:1], strict=True)
            rows += [([one, other], [1, -1], 0) for one, other in pairs if one != other]
        rows += [(own.witnesses, [1] * len(own.witnesses), len(own.witnesses) - 1) for own in self._exchanges]
        count, columns = len(rows), ints([option for options, _, _ in rows for option in options])
        options, tally = np.unique(columns, return_inverse=True)
        row = owners(offsets([len(own) for own, _, _ in rows]))
        return Rules(
            limit=floats([limit for _, _, limit in rows]),
            slack=np.zeros(count),
            excess=np.ones(count),
            soft=np.full(count, HARD),
            terms=Entries(row, ints(tally), floats([sign for _, signs, _ in rows for sign in signs])),
            parts=Entries(np.arange(len(options)), options, np.ones(len(options))),
            cap=np.full(len(options), np.inf),
        )

    def involves(self, option: int) -> bool:
        """Whether taking or leaving this option can change what the team pays for other activities."""
        return option in self._deal_of or option in self._exchanges_of

    def repriced(self, choices: Ints) -> Ints:
        """Teams [K, A] with the same partners, which take just the packages that they should. FREE stays."""
        if not self:
            return choices
        teams = choices.tolist()
        for team in teams:
            self._settle(team, list(filter(self.involves, team)))
        return ints(teams).reshape(choices.shape)

    def swapped(self, team: list[int], option: int) -> list[int]:
        """A repriced team with this option in place of its activity's, and repriced again."""
        team, activity = team.copy(), int(self._activity[option])
        left, team[activity] = self._deal_of.get(team[activity]), option
        self._settle(team, [option, *(left.discounted.values() if left else ())])
        return team

    def _settle(self, team: list[int], changed: list[int]) -> None:
        while changed:
            option = changed.pop()
            if team[activity := self._activity[option]] != option:
                continue
            deal = self._deal_of.get(option)
            if deal and any(team[own] != other for own, other in deal.discounted.items()):
                team[activity] = deal.plain[activity]
                changed.append(team[activity])
                continue
            for exchange in self._exchanges_of.get(option, ()):
                if all(self._is_held(team, witness) for witness in exchange.witnesses):
                    for own, other in exchange.after.items():
                        team[own] = other
                    changed += exchange.after.values()
                    break

    def _is_held(self, team: list[int], option: int) -> bool:
        deal = self._deal_of.get(option)
        held = deal.discounted.items() if deal else [(self._activity[option], option)]
        return all(team[activity] == own for activity, own in held)


def _overlapping(deals: Sequence[_Deal]) -> Iterator[list[_Deal]]:
    """The deals in groups that are joined by the same company's option for an activity."""
    sharing = defaultdict[int, list[int]](list)
    for index, deal in enumerate(deals):
        for option in deal.plain.values():
            sharing[option].append(index)
    seen: set[int] = set()
    for start in range(len(deals)):
        group, to_visit = [], [start]
        while to_visit:
            if (index := to_visit.pop()) not in seen:
                seen.add(index)
                group.append(deals[index])
                to_visit += [
                    other for option in deals[index].plain.values() for other in sharing.pop(option, ())
                ]
        if group:
            yield sorted(group, key=lambda deal: -deal.saving)


def _exchanges(deals: list[_Deal]) -> Iterator[_Exchange]:
    """From each combination of overlapping deals to each that saves more. Of equal ones, the first wins."""
    combinations: list[tuple[_Deal, ...]] = [()]
    for deal in deals:
        combinations += [(*own, deal) for own in combinations if not _meets(deal, own)]
        if len(combinations) > _MOST_COMBINATIONS:
            yield from (_exchange((), (each,)) for each in deals)
            return
    combinations.sort(key=lambda own: -round(sum(deal.saving for deal in own), 9) if own else np.inf)
    for better, worse in itertools.combinations(combinations, 2):
        is_joined = all(_meets(deal, worse) for deal in better) and all(
            _meets(deal, better) for deal in worse
        )
        is_disjoint = not any(one is other for one in better for other in worse)
        if (is_joined and is_disjoint) or (not worse and len(better) == 1):
            yield _exchange(worse, better)


def _meets(deal: _Deal, others: Sequence[_Deal]) -> bool:
    return any(not deal.plain.keys().isdisjoint(other.plain) for other in others)


def _exchange(before: Sequence[_Deal], after: Sequence[_Deal]) -> _Exchange:
    freed = {activity: option for deal in before for activity, option in deal.plain.items()}
    needed = [option for deal in after for activity, option in deal.plain.items() if activity not in freed]
    taken = {activity: option for deal in after for activity, option in deal.discounted.items()}
    return _Exchange([*(min(deal.discounted.values()) for deal in before), *needed], freed | taken)
