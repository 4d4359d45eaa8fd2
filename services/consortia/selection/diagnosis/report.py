"""Turns the findings of an infeasibility analysis into the `Diagnosis` document."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from consortia.model.common.faults import pointer
from consortia.model.common.limits import DEFAULT_LIMITS
from consortia.model.common.text import counted, exact, listed
from consortia.model.compiler.compile import Compiled
from consortia.model.schema.diagnosis import Diagnosis, Reason, Remedy
from consortia.selection.diagnosis.analysis import InfeasibilityAnalysis
from consortia.selection.diagnosis.capacity_rules import Bookings, overlapping_bookings
from consortia.selection.diagnosis.names import activity_name
from consortia.selection.diagnosis.patch import in_order
from consortia.selection.diagnosis.presolve import approximations, infeasibility_proofs
from consortia.selection.diagnosis.relaxation import Relaxation, by_kind
from consortia.selection.diagnosis.removals import DescribedRemoval, described_removals
from consortia.selection.diagnosis.rule import Rule, set_edit
from consortia.selection.diagnosis.trials import TrialFailure, Trials

_MOST_PROOFS = 20
_MOST_OF_A_KIND = 10
_MOST_SUGGESTIONS = 6

_SEVERAL = {
    "bound": "{} bounds on objectives",
    "exclude_pairs": "{} excluded pairs",
    "forbid": "{} lists of forbidden companies",
    "companies": "{} lists of allowed companies",
    "split": "the limits on {} splits",
    "capacity": "the capacity for {} activities",
}

_PARTLY_DROPPED = ("capacity", "service_level")
"""A user can relax these further than a trial does, so a failed trial proves nothing about them."""


def build_diagnosis(compiled: Compiled, analysis: InfeasibilityAnalysis, trials: Trials) -> Diagnosis:
    """The summary, reasons and remedy. Without a relaxation, the reasons are the proofs of presolve."""
    removed, relaxation, failure = described_removals(compiled), analysis.relaxation, trials.failure({})
    relaxation_of: dict[Rule, Relaxation | None] = {}
    if relaxation:
        relaxation_of = dict.fromkeys(_causes_first(relaxation), relaxation)
        relaxation_of |= {
            rule: analysis.single_changes.get(rule)
            for rule in analysis.conflicting
            if rule not in relaxation_of
        }
        relaxation_of = dict(
            sorted(relaxation_of.items(), key=lambda item: len(item[1].changes) if item[1] else math.inf)
        )
        reasons = [
            _reason(compiled, rule, relaxation_of[rule], removed, trials)
            for rule in _a_few_of_each(relaxation_of)
        ]
        withdrawals = [described.removal for described in removed if described.removal.rule == "withdrawn"]
        reasons += [Reason(**first.model_dump(exclude={"count", "companies"})) for first in withdrawals[:1]]
    else:
        found = itertools.islice(infeasibility_proofs(compiled), _MOST_PROOFS)
        reasons = list({(r.rule, r.pointer or r.activity): r for r in found}.values())
    if failure is not TrialFailure.PROVEN:
        reasons.append(_approximated(compiled) if failure is TrialFailure.EXHAUSTED else _gave_up(compiled))
    elif not reasons:
        detail = "The rules cannot all be kept, and no change of them was found that leaves a team."
        reasons.append(Reason(rule="combination", detail=detail))
    return Diagnosis(
        proven=failure is TrialFailure.PROVEN,
        summary=" ".join(_summary(compiled, failure, list(relaxation_of), analysis.is_cut_short)),
        reasons=reasons,
        remedy=_remedy([relaxation, *analysis.single_changes.values()]) if relaxation else None,
        removals=[described.removal for described in removed],
    )


def _causes_first(relaxation: Relaxation) -> list[Rule]:
    """The changed rules, the hardest to change first: that is usually the cause of the others."""
    return list(itertools.chain(*reversed(by_kind(relaxation.changes))))


def _a_few_of_each(rules: Iterable[Rule]) -> Iterator[Rule]:
    seen: Counter[str] = Counter()
    for rule in rules:
        seen[rule.kind] += 1
        if seen[rule.kind] <= _MOST_OF_A_KIND:
            yield rule


def _reason(
    compiled: Compiled,
    rule: Rule,
    relaxation: Relaxation | None,
    removed: Sequence[DescribedRemoval],
    trials: Trials,
) -> Reason:
    at = pointer(*rule.path) or None
    reason = Reason(
        rule=rule.kind, project=rule.project, activity=rule.activity, pointer=at, detail=rule.statement
    )
    fatal = (
        described for described in removed if at and described.is_fatal and described.removal.pointer == at
    )
    if rule.kind != "pin" and (described := next(fatal, None)):
        reason.project, reason.activity = described.removal.project, described.removal.activity
        reason.detail += (
            f" That rules out {described.whom}{'' if rule.activity else f' for {described.owner}'}."
        )
    if relaxation is None or rule not in relaxation.changes:
        if rule.kind not in _PARTLY_DROPPED and trials.is_impossible({rule: rule.drop}):
            reason.detail += " Changing this alone is not enough."
        return reason
    change = relaxation.changes[rule]
    finding = (
        overlapping_bookings(compiled, relaxation.incumbent) if isinstance(rule, Bookings) else change.finding
    )
    if change.finding and len(relaxation.changes) > 1:
        finding = f"With the other changes made, {finding[0].lower()}{finding[1:]}"
    reason.detail = f"{reason.detail} {finding}".rstrip()
    reason.suggestion, reason.sufficient = change.suggestion, len(relaxation.changes) == 1
    reason.patch = in_order(change.edits) if change.is_patch else None
    return reason


def _remedy(relaxations: Sequence[Relaxation]) -> Remedy | None:
    """The relaxation with the fewest changes, among those that are edits of the request."""
    best = min(
        (relaxation for relaxation in relaxations if relaxation.changes and relaxation.is_patch),
        key=lambda relaxation: len(relaxation.changes),
        default=None,
    )
    if best is None:
        return None
    changes = [best.changes[rule] for rule in _causes_first(best)]
    suggestion = " ".join(change.suggestion for change in changes[:_MOST_SUGGESTIONS])
    if len(changes) > _MOST_SUGGESTIONS:
        suggestion += f" The patch makes {counted(len(changes) - _MOST_SUGGESTIONS, 'more change')}."
    return Remedy(suggestion=suggestion, patch=in_order(edit for change in changes for edit in change.edits))


def _approximated(compiled: Compiled) -> Reason:
    unlisted = [] if compiled.exhaustive else ["there are too many ways to share the work to try them all"]
    why = [*approximations(compiled), *unlisted] or [
        "the teams that it found fail once their chances are worked out"
    ]
    return Reason(rule="approximation", detail=f"The search may have missed a team, because {listed(why)}.")


def _gave_up(compiled: Compiled) -> Reason:
    options = compiled.context.request.options
    longer = min(max(4 * options.time_limit, 10), DEFAULT_LIMITS.time_limit)
    changed: dict[str, object] = {"method": "auto"} if options.method != "auto" else {}
    advice = ['the method "auto"'] if changed else []
    if longer > options.time_limit:
        advice.append(f"a time limit of {exact(longer)} seconds")
        changed["time_limit"] = longer
    else:
        advice.append("another seed")
        changed["seed"] = (options.seed + 1) % 2**63
    return Reason(
        rule="time_limit",
        pointer=pointer("options", "time_limit"),
        detail=f"With a time limit of {counted(options.time_limit, 'second')}, "
        "the search neither found a team nor ruled one out.",
        suggestion=f"Search again with {listed(advice)}.",
        patch=[set_edit(("options",), options.to_data() | changed)],
    )


def _summary(
    compiled: Compiled, failure: TrialFailure | None, rules: Sequence[Rule], is_cut_short: bool
) -> Iterator[str]:
    if failure is TrialFailure.PROVEN:
        yield "No team can keep every rule."
        if blocked := compiled.blocked:
            first = activity_name(compiled.context, compiled.activity_options[blocked[0]].task)
            more = f" and {counted(len(blocked) - 1, 'other')}" if len(blocked) > 1 else ""
            yield f"No candidate is left for {first}{more}."
    else:
        when = "" if failure is TrialFailure.EXHAUSTED else " in time"
        yield f"No team was found{when}, but the request is not proven impossible."
    if rules:
        verb = "stands" if failure is TrialFailure.PROVEN else "seems to stand"
        yield f"What {verb} in the way: {listed(list(_names(rules)), most=6)}."
        if is_cut_short:
            yield "Smaller changes may be enough: the time ran out before all were tried."


def _names(rules: Sequence[Rule]) -> Iterator[str]:
    for kind, count in Counter(rule.kind for rule in rules).items():
        if count > 2:
            yield _SEVERAL.get(kind, f"{{}} {kind.replace('_', ' ')}s").format(f"{count:,}")
        else:
            yield from dict.fromkeys(rule.name for rule in rules if rule.kind == kind)
