"""The steps of a diagnosis: find a relaxation, then the conflicts behind it, then other relaxations."""

from collections import Counter

from consortia.model.compiler.compile import Compiled
from consortia.runtime.workers import off_loop
from consortia.selection.diagnosis.capacity_rules import capacity_rules
from consortia.selection.diagnosis.partner_rules import partner_rules
from consortia.selection.diagnosis.relaxation import Relaxation, find_conflict
from consortia.selection.diagnosis.rule import Rule
from consortia.selection.diagnosis.stated_rules import stated_rules
from consortia.selection.diagnosis.team_rules import team_rules
from consortia.selection.diagnosis.trials import TrialFailure, TrialLimitReached, Trials

_PREFERENCE = (
    "budget",
    "deadline",
    "latest_start",
    "bound",
    "rule",
    "groups",
    "split",
    "service_level",
    "exclude_pairs",
    "forbid",
    "companies",
    "pin",
    "constraint",
    "earliest_start",
    "release",
    "capacity",
    "bookings",
)
"""The kinds of rule, from the one that is usually easiest to change."""

_MOST_EXPLAINED = 3
"""A conflict is sought for at most this many of the relaxed rules."""

_MOST_OF_A_KIND = 3
"""At most this many conflicting rules of one kind are each tried as the only change."""

_MOST_EXCHANGES = 3


class InfeasibilityAnalysis:
    """An anytime analysis of one infeasible request. Its attributes are valid whenever `run` stops."""

    def __init__(self, trials: Trials, compiled: Compiled) -> None:
        self._trials, self._compiled = trials, compiled
        rules = [
            *team_rules(compiled),
            *stated_rules(compiled),
            *partner_rules(compiled),
            *capacity_rules(compiled),
        ]
        self._rules = sorted(rules, key=lambda rule: _PREFERENCE.index(rule.kind))
        self.relaxation: Relaxation | None = None
        self.is_cut_short = False
        """Whether the trials ran out before the relaxation was as small as it could be made."""
        self.conflicting: list[Rule] = []
        """The rules that conflict with the relaxed ones."""
        self.single_changes: dict[Rule, Relaxation] = {}
        """For a conflicting rule whose change is enough by itself, that change."""

    async def run(self) -> None:
        """Fill in the attributes. At the limit on trials, keep what was found and return normally."""
        try:
            self.is_cut_short = True
            await self._find_relaxation()
            self.is_cut_short = False
            if self.relaxation and self.relaxation.changes:
                await self._find_conflicts(list(self.relaxation.changes))
                await self._relax_conflicting_rules()
                await self._exchange(self.relaxation)
        except TrialLimitReached:
            for relaxation in filter(None, [self.relaxation, *self.single_changes.values()]):
                await off_loop(relaxation.tighten_to_incumbent)

    async def _find_relaxation(self) -> None:
        trials = self._trials
        if trials.failure({}) is TrialFailure.GAVE_UP:
            # Try again: a search for feasibility alone finds a team or a proof sooner.
            trials.forget({})
        if team := await trials.find_team({}):
            self.relaxation = Relaxation(trials, {}, team)
            return
        self.relaxation = await Relaxation.by_dropping(trials, self._compiled, self._rules)
        if self.relaxation:
            await self.relaxation.remove_redundant()
            await self.relaxation.tighten()

    async def _find_conflicts(self, changed: list[Rule]) -> None:
        # QuickXplain prefers earlier rules. Budgets and capacity are in most conflicts, so they go last.
        others = [rule for rule in self._rules if rule not in changed]
        others.sort(key=lambda rule: {"budget": 1, "capacity": 2, "bookings": 3}.get(rule.kind, 0))
        for background_rule in changed[::-1][:_MOST_EXPLAINED]:
            found = await find_conflict(self._trials, self._rules, background_rule, others)
            self.conflicting += [rule for rule in found if rule not in self.conflicting]

    async def _relax_conflicting_rules(self) -> None:
        tried: Counter[str] = Counter()
        for rule in self.conflicting:
            tried[rule.kind] += 1
            if tried[rule.kind] <= _MOST_OF_A_KIND and (
                team := await self._trials.find_team({rule: rule.drop})
            ):
                self.single_changes[rule] = Relaxation(self._trials, {rule: rule.drop}, team)
                await self.single_changes[rule].tighten()

    async def _exchange(self, relaxation: Relaxation) -> None:
        """Local search on the relaxation: drop one conflicting rule, in the hope of restoring two or more."""
        if len(relaxation.changes) < 3 or any(single.is_patch for single in self.single_changes.values()):
            return
        untried = [rule for rule in self.conflicting if rule not in self.single_changes]
        for entering_rule in untried[:_MOST_EXCHANGES]:
            changes = {
                rule: rule.drop for rule in self._rules if rule is entering_rule or rule in relaxation.changes
            }
            if team := await self._trials.find_team(changes, seed=relaxation.incumbent):
                exchanged = Relaxation(self._trials, changes, team)
                await exchanged.remove_redundant(except_for=entering_rule)
                if len(exchanged.changes) < len(relaxation.changes):
                    await exchanged.tighten()
                    if exchanged.is_patch:
                        self.conflicting += relaxation.changes
                        self.relaxation = exchanged
                        return
