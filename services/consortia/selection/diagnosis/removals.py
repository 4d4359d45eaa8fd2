"""Describes which rule removed which candidates from each activity."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from consortia.model.common.faults import Path, pointer
from consortia.model.common.text import capitalized, counted
from consortia.model.compiler import screening
from consortia.model.compiler.compile import Compiled
from consortia.model.compiler.options import ActivityOptions
from consortia.model.schema.diagnosis import Removal
from consortia.selection.diagnosis.names import activity_name, company_names
from consortia.selection.diagnosis.partner_rules import constraint_name
from consortia.selection.diagnosis.rule import path_of

_NAMED_COMPANIES = 20
_MOST_REMOVALS = 500


class DescribedRemoval(NamedTuple):
    """A removal, with two phrases for other sentences: `whom` it removed, and the activity as `owner`."""

    removal: Removal
    whom: str
    owner: str
    is_fatal: bool
    """Whether its activity ends up without a candidate."""


def described_removals(compiled: Compiled) -> list[DescribedRemoval]:
    """The removals of all activities, up to a limit. Activities left without an option come first."""
    activity_options = sorted(compiled.activity_options, key=lambda options: not options.is_blocked)
    found = (described for options in activity_options for described in removals_of(compiled, options))
    return list(itertools.islice(found, _MOST_REMOVALS))


def removals_of(compiled: Compiled, options: ActivityOptions) -> Iterator[DescribedRemoval]:
    """One activity's removals, in the order in which the rules were applied."""
    left, owner = len(options.candidates.company), activity_name(compiled.context, options.task)
    for each in options.screened.removals:
        kind, path, subject = source_of(compiled, options, each)
        companies = [compiled.companies[company] for company in each.companies[:_NAMED_COMPANIES]]
        whom = _share(options, len(each.companies), left)
        if len(companies) == 1 and kind != "withdrawn":
            whom += f" ({company_names(compiled.context, companies)})"
        removal = Removal(
            rule=kind,
            project=options.task.project.id,
            activity=options.task.activity.id,
            pointer=pointer(*path) or None,
            count=len(each.companies),
            companies=companies,
            detail=f"{capitalized(subject)} rules out {whom} for {owner}.",
        )
        yield DescribedRemoval(removal, whom, owner, options.is_blocked)
        left -= removal.count


def _share(options: ActivityOptions, count: int, left: int) -> str:
    noun = "bidder" if options.task.activity.bids else "candidate"
    is_first = left == len(options.candidates.company)
    if count < left:
        return f"{count:,} of the {left:,} {'' if is_first else 'remaining '}{noun}s"
    if count == 1:
        return f"the {'only' if is_first else 'last'} {noun}"
    return f"{'all' if is_first else 'the last'} {counted(count, noun)}"


def source_of(
    compiled: Compiled, options: ActivityOptions, removal: screening.RemovedCandidates
) -> tuple[str, Path, str]:
    """A removal's rule, its place in the request, and its name in a sentence."""
    context, at = compiled.context, path_of(options.task)
    if removal.constraint is not None:
        return "constraint", ("constraints", removal.constraint), constraint_name(context, removal.constraint)
    if removal.rule == "withdrawn":
        names = company_names(context, [compiled.companies[company] for company in removal.companies])
        return "withdrawn", (), f"the withdrawal of {names}"
    quantity = "per_demand" if options.task.project.id in context.equivalent.demands else "quantity"
    sources: dict[str, tuple[str, Path, str]] = {
        "pin": ("pin", (*at, "pin"), "the pin"),
        "forbid": ("forbid", (*at, "forbid"), "the list of forbidden companies"),
        "companies": ("companies", ("companies",), "the request's list of companies"),
        "activity_companies": ("companies", (*at, "companies"), "the activity's list of companies"),
        "split": ("split", (*at, "split"), "the duty to split"),
        "capacity": ("capacity", (*at, quantity), "a lack of free capacity"),
    }
    return sources[removal.rule]
