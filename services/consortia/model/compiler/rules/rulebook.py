"""A request's rules and packages, compiled for one listing of its options."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from consortia.model.compiler.context import Context
from consortia.model.compiler.options import ActivityOptions
from consortia.model.compiler.rules.measures import Measured, measured
from consortia.model.compiler.rules.members import MemberTable
from consortia.model.compiler.rules.packages import Packages
from consortia.model.compiler.rules.rows import rule_rows
from consortia.model.messages.rules import HARD, Rules
from consortia.model.schema.rule import rule_id


class Rulebook(NamedTuple):
    """The lists follow the request's rules."""

    members: MemberTable
    measured: list[Measured]
    rows: list[Rules]
    packages: Packages
    lifted: frozenset[int]
    """The rules that are measured, but not enforced."""

    @classmethod
    def of(
        cls, context: Context, activity_options: Sequence[ActivityOptions], lifted: Collection[int] = ()
    ) -> "Rulebook":
        """A repair lifts the soft rules that its team was chosen in spite of."""
        members, rules = MemberTable(context, activity_options), context.request.rules
        each = [measured(members, rule) for rule in rules]
        rows = [rule_rows(members, own, index if own.rule.soft else HARD) for index, own in enumerate(each)]
        known = {breach.rule for breach in context.tolerated_breaches}
        tolerated = (index for index, rule in enumerate(rules) if rule.soft and rule_id(rule, index) in known)
        return cls(members, each, rows, Packages(activity_options), frozenset([*lifted, *tolerated]))

    def primitives(self) -> Rules:
        """All that a search must enforce."""
        enforced = [rows for index, rows in enumerate(self.rows) if index not in self.lifted]
        blocks = [self.packages.rows(), *enforced] if self.packages else enforced
        return Rules.joined(blocks) if blocks else Rules()
