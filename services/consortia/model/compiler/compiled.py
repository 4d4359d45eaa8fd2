"""A compiled request: the problem, and all that it takes to put its answers back in the user's terms."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from consortia.model.common.arrays import Floats, Ints, ints
from consortia.model.compiler.capacity import CapacityCalendar
from consortia.model.compiler.context import Context
from consortia.model.compiler.objectives import CompiledObjective
from consortia.model.compiler.options import ActivityOptions, Team
from consortia.model.compiler.rules.rulebook import Rulebook
from consortia.model.compiler.splits.sharing import Group
from consortia.model.compiler.tasks import Task
from consortia.model.compiler.unplanned import Reserve, UnplannedWork
from consortia.model.messages.problem import FREE, Problem


@dataclass(frozen=True)
class Compiled:
    """A `Problem`, with the ids, candidates and objectives that its indices stand for."""

    problem: Problem
    context: Context
    objectives: Sequence[CompiledObjective]
    """The problem's first objectives. Only a RISK objective may follow them."""
    activity_options: Sequence[ActivityOptions]
    """For each of the problem's activities: its task, its candidates and what each rule removed."""
    milestones: Sequence[Task]
    """They are not in the problem, but its links, limits and tails keep their effects."""
    calendar: CapacityCalendar
    offers: Ints
    """For each of the problem's offers, its index in `Ratings`."""
    quantities: Floats
    """For each of the problem's members, what the result reports it to hold."""
    unplanned: Sequence[UnplannedWork]
    reserve: Reserve
    """Already taken off the problem's budgets, and added to its measures."""
    rulebook: Rulebook

    @property
    def tasks(self) -> list[Task]:
        """The request's activities in the problem's order, without the milestones."""
        return [options.task for options in self.activity_options]

    @property
    def dated(self) -> list[Task]:
        """All that gets dates: the tasks, and then the milestones."""
        return [*self.tasks, *self.milestones]

    @property
    def companies(self) -> list[str]:
        """The ids of the problem's companies."""
        return self.context.companies

    @property
    def warnings(self) -> list[str]:
        """What compiling has to tell the user, such as missing values."""
        return self.context.warnings

    @property
    def blocked(self) -> list[int]:
        """The activities with no option, listed or not."""
        return [activity for activity, options in enumerate(self.activity_options) if options.is_blocked]

    @property
    def exhaustive(self) -> bool:
        """Whether every option is listed. If not, a search of `problem` alone proves nothing."""
        return all(options.exhaustive for options in self.activity_options)

    @property
    def is_uncertain(self) -> bool:
        """True if any demand, duration or capacity is a distribution, or unplanned work may arise."""
        equivalent = self.context.equivalent
        return bool(equivalent.demands or equivalent.durations or equivalent.capacities or self.unplanned)

    def partners(self, option: int) -> list[str]:
        """The ids of the companies in an option."""
        first = self.problem.options.first_member
        return [
            self.companies[company]
            for company in self.problem.members.company[first[option] : first[option + 1]]
        ]

    def amounts(self, option: int) -> dict[str, float]:
        """How much each company in an option holds."""
        own = slice(*self.problem.options.first_member[option : option + 2])
        return dict(zip(self.partners(option), self.quantities[own].tolist(), strict=True))

    def option(self, activity: int, companies: Collection[str]) -> int | None:
        """The activity's first option that has just these companies."""
        options = self.activity_options[activity]
        group = options.group_of(self.context, dict.fromkeys(companies, 1))
        found = options.with_rows(group.rows) if group else []
        return int(self.problem.activities.first_option[activity]) + found[0] if found else None

    def option_of(self, activity: int, group: Group | None) -> int:
        """The activity's option with just these members and shares, or FREE if none is listed."""
        options = self.activity_options[activity]
        found = (
            [i for i in options.with_rows(group.rows) if options.group(i).key == group.key] if group else []
        )
        return int(self.problem.activities.first_option[activity]) + found[0] if found else FREE

    def nearest(self, team: Team) -> Ints:
        """A seed [1, A] with these partners: at their shares if possible, and FREE where none has them."""
        seed = []
        for activity, (options, partners) in enumerate(zip(self.activity_options, team, strict=True)):
            option: int | None = self.option_of(activity, options.group_of(self.context, partners))
            seed.append(self.option(activity, partners) if option == FREE else option)
        return self.rulebook.packages.repriced(
            ints([[FREE if option is None else option for option in seed]])
        )

    def without_rules(self, indices: Collection[int]) -> "Compiled":
        """With the request's rules at these positions lifted. Options and scales stay as they are."""
        rulebook = self.rulebook._replace(lifted=self.rulebook.lifted.union(indices))
        return replace(self, problem=self.problem._replace(rules=rulebook.primitives()), rulebook=rulebook)

    def rows(self, activity: int, option: int) -> Ints:
        """An option's members, as rows of its activity's candidates."""
        options = self.activity_options[activity]
        index = option - self.problem.activities.first_option[activity]
        return options.row[options.first_member[index] : options.first_member[index + 1]]
