"""An activity's options: the allowed candidates with room for it, and the groups that are listed so far."""

import math
from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from consortia.model.common.arrays import Bools, Floats, Ints, floats, ints, offsets
from consortia.model.compiler.candidates import Candidates
from consortia.model.compiler.context import Context
from consortia.model.compiler.screening import ScreeningResult
from consortia.model.compiler.splits.sharing import Group, Sharing
from consortia.model.compiler.tasks import Task, Window
from consortia.model.network.tariff import Tariffs

Team = Sequence[Mapping[str, float]]
"""For each activity, its partners' ids and their amounts. It holds across compilations of one request."""


class PackagePart(NamedTuple):
    """One activity's part of a package."""

    position: int
    """The package's, among its project's."""
    plain: int
    """The activity's option in which the same company does it at its own price."""
    price: float


class ActivityOptions(NamedTuple):
    """A task's options, as a ragged table of rows of its candidates."""

    task: Task
    window: Window
    candidates: Candidates
    screened: ScreeningResult
    measures: Floats
    """[candidates, M, 3]"""
    first_member: Ints
    row: Ints
    share: Floats
    sharing: Sharing | None = None
    """How it may be divided, or None if it has no groups but those that are listed."""
    exhaustive: bool = True
    """False where `sharing` allows groups that are not listed."""
    packaged: Mapping[int, PackagePart] = MappingProxyType({})
    """The options that belong to a package. They come after the other single companies, before the groups."""

    @property
    def size(self) -> int:
        """The number of options that are listed."""
        return len(self.first_member) - 1

    @property
    def is_blocked(self) -> bool:
        """Whether it has no option, listed or not."""
        return not self.size and self.exhaustive

    @property
    def eligible(self) -> Bools:
        """A mask of the candidates that pass every rule except, perhaps, capacity."""
        short = [removal.companies for removal in self.screened.removals if removal.rule == "capacity"]
        return self.screened.allowed | np.isin(self.candidates.company, short)

    @property
    def possible_rows(self) -> Ints:
        """The candidates that are in some option, listed or not."""
        is_possible = np.bincount(self.row, minlength=len(self.candidates.company)) > 0
        return (is_possible | (self.sharing.most != 0) if self.sharing else is_possible).nonzero()[0]

    def total(self, by_member: np.ndarray[tuple[int, ...], np.dtype[np.generic]]) -> Floats:
        """The sum over each option's members."""
        if self.size == len(self.row):
            return floats(by_member)
        return floats(np.add.reduceat(by_member, self.first_member[:-1]))

    def node_costs(self) -> tuple[Floats, Floats]:
        """What each member charges: the fixed part [G], and the mean in each node of the demand [G, N]."""
        once, by_node = self.candidates.node_costs(self.row, self.share)
        for index, part in self.packaged.items():
            once[index], by_node[index] = part.price, 0
        return once, by_node

    def member_costs(self) -> Floats:
        """Each member's expected cost."""
        once, by_node = self.node_costs()
        return once + by_node @ self.candidates.demand.probability

    def costs(self) -> Floats:
        """Each option's expected cost, summed over its members."""
        return self.total(self.member_costs())

    def tariffs(self, index: int) -> Tariffs:
        """What the members of one option charge. A package has one price, whatever the demand."""
        if part := self.packaged.get(index):
            return Tariffs.lump_sums(floats([part.price]))
        return self.candidates.tariffs.take(ints(self.group(index).rows))

    def saving(self, index: int) -> float:
        """How much less an option of a package costs than its company asks for the activity alone."""
        return (
            float(self.candidates.share_costs(self.row[[index]], np.ones(1))[0]) - self.packaged[index].price
        )

    @property
    def least_package_price(self) -> float:
        """The lowest part that it has in any package, or infinity."""
        return min((part.price for part in self.packaged.values()), default=math.inf)

    def breaches(self) -> Floats:
        """The number of soft constraints that each option's members fail."""
        return self.total(self.screened.breach_counts[self.row])

    def durations(self) -> Floats:
        """Each option's duration, which is that of its slowest member."""
        return np.maximum.reduceat(self.candidates.duration[self.row], self.first_member[:-1])

    def group(self, index: int) -> Group:
        """The members and shares of one option."""
        own = slice(self.first_member[index], self.first_member[index + 1])
        return Group(tuple(self.row[own].tolist()), tuple(self.share[own].tolist()))

    def with_rows(self, rows: tuple[int, ...]) -> list[int]:
        """The options that have just these members."""
        alike = np.flatnonzero(np.diff(self.first_member) == len(rows))
        members = self.row[self.first_member[alike, None] + np.arange(len(rows))]
        return [int(index) for index in alike[(members == rows).all(axis=1)]]

    def group_of(self, context: Context, partners: Mapping[str, float]) -> Group | None:
        """The group that shares the work as these partners do, if all of them are candidates."""
        amounts = {}
        for company, amount in partners.items():
            rows = np.flatnonzero(self.candidates.company == context.company_index.get(company, -1))
            if not len(rows):
                return None
            # A bid may state a quantity of its own, and an amount is a part of that.
            amounts[int(rows[0])] = amount / (self.candidates.quantity[rows[0]] or 1)
        return Group.of(amounts) if amounts else None

    def is_current(self, context: Context) -> Bools:
        """A mask of the candidates that have the activity now."""
        partners = self.task.current.partners if self.task.current else []
        return np.isin(self.candidates.company, context.indices([partner.company for partner in partners]))

    def current_group(self, context: Context) -> Group | None:
        """In a re-selection, the present partners and shares, if they are still an allowed division."""
        work, sharing = self.task.current, self.sharing
        if not (work and sharing and len(work.partners) > 1):
            return None
        group = self.group_of(context, work.amounts)
        # Shares that were agreed stand even if they are no whole units, but a new quantity is divided anew.
        is_same = math.isclose(sum(work.amounts.values()), sharing.units)
        return group if group and sharing.admits(group) and (is_same or not sharing.is_whole) else None

    def with_packages(self, parts: Sequence[PackagePart]) -> "ActivityOptions":
        """With an option for each of these parts. Only groups change their places."""
        if not parts:
            return self
        singles, count = int(np.count_nonzero(np.diff(self.first_member) == 1)), len(parts)
        return self._replace(
            first_member=np.append(np.arange(singles + count), self.first_member[singles:] + count),
            row=np.insert(self.row, singles, self.row[[part.plain for part in parts]]),
            share=np.insert(self.share, singles, np.ones(count)),
            packaged=dict(enumerate(parts, singles)),
        )

    def with_groups(self, groups: Iterable[Group]) -> "ActivityOptions":
        """With these groups listed after the present options, unless they are among them."""
        listed = {self.group(index).key for index in np.flatnonzero(np.diff(self.first_member) > 1).tolist()}
        new = [group for key, group in {group.key: group for group in groups}.items() if key not in listed]
        ends = offsets([len(group.rows) for group in new])[1:] + self.first_member[-1]
        return self._replace(
            first_member=np.concatenate([self.first_member, ends]),
            row=np.concatenate([self.row, ints([row for group in new for row in group.rows])]),
            share=np.concatenate([self.share, floats([share for group in new for share in group.shares])]),
        )
