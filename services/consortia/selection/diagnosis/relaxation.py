"""Finds a minimal set of rules to relax, the least amount for each, and minimal conflicts.

The set is a minimal correction set: no rule in it is needless, but a smaller set may exist. Rules are dropped
until there is a team, and then restored wherever a team remains. Each amount comes from a search that
minimises the rule's violation, or from bisection.
"""

import itertools
from collections.abc import Iterable, Sequence

from consortia.model.compiler.compile import Compiled
from consortia.runtime.workers import off_loop
from consortia.selection.diagnosis.capacity_rules import Capacity, free_capacities
from consortia.selection.diagnosis.partner_rules import HardConstraint
from consortia.selection.diagnosis.rule import Incumbent, RelaxationSteps, Rule, RuleChange
from consortia.selection.diagnosis.trials import Changes, Trials

_SPLIT_UNTIL = 0.4
"""Once this share of the limit on trials is used, a kind of rule is restored only as a whole."""

_TEAM_KINDS = {"budget", "bound", "rule"}
_CAPACITY_KINDS = {
    "deadline",
    "latest_start",
    "earliest_start",
    "release",
    "groups",
    "service_level",
    "exclude_pairs",
}


class Relaxation:
    """Changes to some rules, with an incumbent team that is feasible under them.

    Every method keeps the incumbent feasible, so the relaxation is usable wherever the trials run out.
    """

    def __init__(self, trials: Trials, changes: Changes, team: Incumbent) -> None:
        self._trials = trials
        self.changes, self.incumbent = dict(changes), team
        self._searched = dict(changes)
        """The changes under which the team was found."""

    @classmethod
    async def by_dropping(
        cls, trials: Trials, compiled: Compiled, rules: Sequence[Rule]
    ) -> "Relaxation | None":
        """Drop one kind of rule after another, in the given order, until there is a team. None if never."""
        irrelevant = await off_loop(_irrelevant_kinds, compiled)
        changes: dict[Rule, RuleChange] = {}
        for kind in by_kind(rules):
            changes |= {rule: rule.drop for rule in kind}
            if any(rule.kind not in irrelevant for rule in changes) and (
                team := await trials.find_team(changes)
            ):
                return cls(trials, changes, team)
        return None

    @property
    def is_patch(self) -> bool:
        """True if every change is an edit that the user can make to the request."""
        return all(change.is_patch for change in self.changes.values())

    async def remove_redundant(self, except_for: Rule | None = None) -> None:
        """Restore every rule that need not change, beginning with the kinds that are hardest to change."""
        for kind in reversed(by_kind([rule for rule in self.changes if rule is not except_for])):
            await self._restore(kind)

    async def tighten(self) -> None:
        """Reduce each change to the least amount that leaves a team, the hardest kinds first."""
        await self._fit_quantities()
        for rule in reversed(list(self.changes)):
            if rule.auxiliary_objective(self.incumbent.compiled) is None:
                await self._bisect(rule)
            else:
                await self._minimize_violation(rule)

    def tighten_to_incumbent(self) -> None:
        """Without a trial, relax the rules that are still dropped only as far as the incumbent needs."""
        dropped = [rule for rule, change in self.changes.items() if change is rule.drop]
        self._restore_kept(dropped)
        for rule in dropped:
            if (
                rule in self.changes
                and self._incumbent_survives(rule)
                and (step := rule.required_step(self.incumbent)) is not None
            ):
                self.changes[rule] = rule.relaxed(step)

    async def _restore(self, rules: Sequence[Rule]) -> None:
        """Divide and conquer: restore all these rules if a team remains, else try each half."""
        await off_loop(self._restore_kept, rules)
        rules = [rule for rule in rules if rule in self.changes]
        if await self._adopt(self._without(rules)) or len(rules) == 1:
            return
        for half in rules[len(rules) // 2 :], rules[: len(rules) // 2]:
            if self._trials.spent < _SPLIT_UNTIL:
                await self._restore(half)

    def _restore_kept(self, rules: Sequence[Rule]) -> None:
        self.changes = self._without(
            [r for r in rules if self._incumbent_survives(r) and r.is_kept_by(self.incumbent)]
        )

    def _incumbent_survives(self, rule: Rule) -> bool:
        """True if the incumbent stays feasible for every value of this rule that it meets.

        No new search is then needed to change the rule.
        """
        if rule.kind in ("budget", "rule") or (
            rule.kind == "bound" and not self.incumbent.compiled.unplanned
        ):
            return True
        # The makespan counts from the release, so moving that changes the team's figures.
        return rule.kind != "release" and self.incumbent.is_simple

    async def _fit_quantities(self) -> None:
        """Lower all quantities to the free capacity in one trial, as there may be too many for one each."""
        rules = [rule for rule in self.changes if isinstance(rule, Capacity)]
        if len(rules) > 1:
            await self._refresh()
            await self._adopt(await off_loop(self._with_quantities_fitted, rules))

    def _with_quantities_fitted(self, rules: Sequence[Capacity]) -> Changes:
        changes = dict(self.changes)
        for rule, room in zip(
            rules, free_capacities(self.incumbent.compiled, [r.index for r in rules]), strict=True
        ):
            if step := rule.step_within(room):
                changes[rule] = rule.relaxed(step)
            elif room:
                del changes[rule]
        return changes

    async def _minimize_violation(self, rule: Rule) -> None:
        """Search for the team that violates the rule least, and relax the rule to just admit it."""
        nearest = await self._trials.find_team(self.changes, rule, self.incumbent)
        if nearest:
            self.incumbent, self._searched = nearest, dict(self.changes)
        if rule.is_kept_by(self.incumbent):
            await self._adopt(self._without([rule]), is_known_feasible=self._incumbent_survives(rule))
        elif (step := rule.required_step(self.incumbent)) is not None:
            change = rule.relaxed(step, nearest is not None and nearest.is_best)
            await self._adopt(
                {**self.changes, rule: change}, is_known_feasible=self._incumbent_survives(rule)
            )

    async def _bisect(self, rule: Rule) -> None:
        """Set the rule to the first of its steps that has a team, or restore it if it need not change."""
        if self._incumbent_survives(rule) and rule.is_kept_by(self.incumbent):
            del self.changes[rule]
            return
        if isinstance(rule, Capacity | HardConstraint):
            await self._refresh()
        ordered = await off_loop(rule.relaxation_steps, self.incumbent)
        steps, high = ordered.steps, await self._first_with_team(rule, ordered)
        if high == 0 and await self._adopt(self._without([rule])):
            return
        if high < len(steps):
            tighter = {**self.changes, rule: rule.relaxed(steps[high - 1])} if high else self._without([rule])
            self.changes[rule] = rule.relaxed(steps[high], self._trials.is_impossible(tighter))

    async def _first_with_team(self, rule: Rule, ordered: RelaxationSteps) -> int:
        steps = ordered.steps
        low, high = 0, len(steps)
        guesses = [] if ordered.likely is None else [ordered.likely, ordered.likely - 1]
        while low < high:
            probe = next((guess for guess in guesses if low <= guess < high), (low + high) // 2)
            is_known_feasible = (
                self._incumbent_survives(rule) and rule.required_step(self.incumbent) == steps[probe]
            )
            if await self._adopt(
                {**self.changes, rule: rule.relaxed(steps[probe])}, is_known_feasible=is_known_feasible
            ):
                high = probe
            else:
                low = probe + 1
        return high

    async def _refresh(self) -> None:
        """Find the incumbent again under the present changes, as some rules read steps from its problem."""
        if self._searched != self.changes and (
            team := await self._trials.find_team(self.changes, seed=self.incumbent)
        ):
            self.incumbent, self._searched = team, dict(self.changes)

    async def _adopt(self, changes: Changes, *, is_known_feasible: bool = False) -> bool:
        """Take these changes if they have a team, and say whether. `is_known_feasible` skips the trial."""
        if not is_known_feasible and changes != self.changes:
            team = await self._trials.find_team(changes, seed=self.incumbent)
            if team is None:
                return False
            self.incumbent, self._searched = team, dict(changes)
        self.changes = dict(changes)
        return True

    def _without(self, rules: Sequence[Rule]) -> dict[Rule, RuleChange]:
        restored = set(rules)
        return {rule: change for rule, change in self.changes.items() if rule not in restored}


async def find_conflict(
    trials: Trials, rules: Sequence[Rule], background_rule: Rule, others: Sequence[Rule]
) -> list[Rule]:
    """QuickXplain (Junker, 2004): a minimal subset of `others` that is infeasible with `background_rule`.

    All other `rules` are dropped. Returns nothing if there is a team with all of `others` in force. Rules
    that come earlier in `others` are preferred, and finding k rules among n takes O(k · log n) trials.
    """

    async def has_team(kept: Sequence[Rule]) -> bool:
        enforced = set(kept)
        return await trials.find_team({rule: rule.drop for rule in rules if rule not in enforced}) is not None

    async def narrow(kept: list[Rule], candidates: list[Rule], has_grown: bool) -> list[Rule]:
        if not candidates or (has_grown and not await has_team(kept)):
            return []
        if len(candidates) == 1:
            return candidates
        first, second = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
        late = await narrow(kept + first, second, True)
        return await narrow(kept + late, first, bool(late)) + late

    return (
        []
        if await has_team([background_rule, *others])
        else await narrow([background_rule], list(others), True)
    )


def _irrelevant_kinds(compiled: Compiled) -> set[str]:
    """Kinds of rule that need no trial, since an activity would have no option even without them."""
    blocked = [compiled.activity_options[activity] for activity in compiled.blocked]
    if any(not own.eligible.any() for own in blocked):
        return _TEAM_KINDS | _CAPACITY_KINDS
    return _TEAM_KINDS if blocked else set()


def by_kind(rules: Iterable[Rule]) -> list[list[Rule]]:
    """Split rules that are already sorted by kind into one list for each kind."""
    return [list(kind) for _, kind in itertools.groupby(rules, key=lambda rule: rule.kind)]
