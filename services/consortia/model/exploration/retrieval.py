"""A user's retrieval: its checks, what it asks of the case base, and its answer."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from consortia.model.common.builtin_objectives import TOTAL_COST
from consortia.model.common.faults import Fault, Faults, InvalidInput, nearest, quoted
from consortia.model.common.limits import Limits
from consortia.model.common.text import listed
from consortia.model.exploration.reuse import OpenActivity, PreparedReuse, prepare_reuse
from consortia.model.messages.precedents import Bound, Matches, Probe, Reuse, SuggestedTeam
from consortia.model.messages.problem import TOLERANCE
from consortia.model.network.index import Ratings
from consortia.model.schema.cases import (
    MOST_CITED,
    Case,
    FailedPartnership,
    Retrieval,
    RetrievalQuery,
    SimilarCase,
    Team,
)
from consortia.model.schema.distribution import mean_of
from consortia.model.schema.network import Network, Offer
from consortia.model.schema.objective import Objective
from consortia.model.schema.request import Activity, Project, Request
from consortia.model.validation import check_request

EVIDENCE = 100
"""Segments and failed partnerships come from at least this many of the most similar cases of each kind."""

_LARGEST_EXACT = 2**53 - 1
"""Beyond it, a JSON number is no longer safe in every reader."""
_MOST_NAMED = 10


class RetrievalPlan(NamedTuple):
    """The reuse task with its cases, and the warnings found while building it."""

    prepared: PreparedReuse
    warnings: list[str]


def probe_of(query: RetrievalQuery) -> Probe:
    """What to ask the casebase for: the project's resources, the bounds, and how many cases."""
    bounds = [
        Bound(
            name,
            -math.inf if b.at_least is None else b.at_least,
            math.inf if b.at_most is None else b.at_most,
        )
        for name, b in query.indicators.items()
    ]
    most = max(query.limit, EVIDENCE)
    return Probe([activity.needed_resource for activity in query.project.work], bounds, most, most)


def plan_retrieval(
    network: Network, query: RetrievalQuery, matches: Matches, limits: Limits
) -> RetrievalPlan:
    """Validate the query, find each activity's candidates, and build the reuse task from the matches."""
    _check(query, network, limits)
    ratings = Ratings(network)
    open_activities = [_open_activity(ratings, query, activity) for activity in query.project.work]
    criteria = [each.id for each in network.criteria if each.on == "node" and not each.is_category]
    warnings = [
        f"No case with any of the project's resources has the indicator {quoted(name)}."
        for name in query.indicators
        if name not in matches.indicators
    ]
    if not matches.total:
        within = " within the bounds" if query.indicators else ""
        warnings.append(f"No successful case{within} shares a resource with the project.")
    on_record = {company for known in matches.experience for company in known.companies}
    if gone := sorted(on_record - ratings.company_index.keys()):
        warnings.append(f"On record, but not in the network now: {_names(gone)}.")
    if unstaffed := [each.activity.id for each in open_activities if not each.companies]:
        warnings.append(f"No company that is allowed has the capacity for {_names(unstaffed)}.")
    if grouped := [each.activity.id for each in open_activities if each.grouped and each.companies]:
        warnings.append(
            f"No company can do {_names(grouped)} alone, so only whole past groups are reused there."
        )
    return RetrievalPlan(prepare_reuse(ratings, open_activities, matches, criteria, query.limit), warnings)


def retrieval_of(plan: RetrievalPlan, matches: Matches, reuse: Reuse) -> Retrieval:
    """The API's answer, with the positions in the exploration service's result turned back into ids."""
    (successes, failures, task), warnings = plan.prepared, list(plan.warnings)
    activities = [need.activity for need in task.needs]

    def team(numbered: SuggestedTeam) -> Team:
        pairs = zip(activities, numbered.partners, strict=True)
        return Team(
            partners={activity: reuse.partners[partner].ids for activity, partner in pairs if partner >= 0},
            cases=[successes[case].id for case in numbered.cases[:MOST_CITED]],
            successes=len(numbered.cases),
        )

    combinations = math.prod(len(companies.ids) for companies in reuse.lists)
    if combinations > _LARGEST_EXACT:
        warnings.append(f"There are more combinations than stated: about 10^{math.log10(combinations):.0f}.")
    failed = [
        FailedPartnership(
            companies=(pair.companies[0], pair.companies[1]),
            cases=[failures[case].id for case in pair.failures[:MOST_CITED]],
            failures=len(pair.failures),
            successes=pair.successes,
        )
        for pair in reuse.failed
    ]
    return Retrieval(
        count=matches.total,
        cases=[
            SimilarCase(id=c.id, name=c.name, similarity=score, identical=score == 1, indicators=c.indicators)
            for c, (_, score) in zip(successes[: task.limit], matches.successes, strict=False)
        ],
        companies={
            activity: companies.ids for activity, companies in zip(activities, reuse.lists, strict=True)
        },
        completed=[need.activity for need in task.needs if len(need.rows)],
        combinations=min(combinations, _LARGEST_EXACT),
        configurations=[team(numbered) for numbered in reuse.configurations],
        segments=[team(numbered) for numbered in reuse.segments],
        failed=failed,
        exclude_pairs=[pair.companies for pair in failed if pair.failures > pair.successes],
        warnings=warnings,
    )


def unknown_name_warnings(network: Network, cases: Iterable[Case]) -> list[str]:
    """Warnings for the names in new cases that the network lacks: history, or else typing errors."""
    assignments = [assignment for case in cases for assignment in case.assignments]
    companies = {company.id: None for company in network.companies}
    resources = {offer.resource: None for company in network.companies for offer in company.offers}
    warnings = []
    for noun, known in (("company", companies), ("resource", resources)):
        unknown = [name for name in dict.fromkeys(getattr(a, noun) for a in assignments) if name not in known]
        for name in unknown[:_MOST_NAMED]:
            warnings.append(f"The network has no {noun} {quoted(name)}{nearest(name, known) or '.'}")
        if len(unknown) > _MOST_NAMED:
            warnings.append(f"The network also lacks {_names(unknown[_MOST_NAMED:])}.")
    return warnings


def _check(query: RetrievalQuery, network: Network, limits: Limits) -> None:
    """Validate the project as a selection would, with the faults pointing into the query."""
    faults = Faults()
    objectives = [Objective(criterion=TOTAL_COST)]
    try:
        check_request(
            Request(projects=[query.project], objectives=objectives, companies=query.companies),
            network,
            limits,
        )
    except InvalidInput as error:
        for at, detail in error.faults:
            if not at.startswith("/options"):
                here = (
                    "/project/activities" if at == "/projects" else at.replace("/projects/0", "/project", 1)
                )
                faults.found.append(Fault(here, detail.replace(" at /projects/0/", " at /project/")))
    for name, at_least, at_most in probe_of(query).bounds:
        if at_most < at_least:
            faults.add(("indicators", name, "at_most"), "must not be below at_least")
    faults.raise_any()


def _open_activity(ratings: Ratings, query: RetrievalQuery, activity: Activity) -> OpenActivity:
    """The allowed companies whose capacity, at its highest, is enough; else those that could form a group."""
    bids = {bid.company: bid.quantity for bid in activity.bids}
    confinements = [set(names) for names in (query.companies, activity.companies, bids) if names]
    confinements += [{activity.pin}] if activity.pin else []
    usual = _quantity(query.project, activity)
    forbidden, reach = set(activity.forbid), {}
    for offer in ratings.offers_of[activity.needed_resource].tolist():
        company = ratings.network.companies[ratings.offer_company[offer]].id
        if company not in forbidden and all(company in names for names in confinements):
            bid, peak = bids.get(company), _peak(ratings.offers[offer])
            quantity = usual if bid is None else bid
            reach[company] = peak / quantity if quantity else 1
    if alone := [company for company, share in reach.items() if share >= 1 - TOLERANCE]:
        return OpenActivity(activity, alone, grouped=False)
    enough = sum(reach.values()) >= 1 - TOLERANCE
    return OpenActivity(
        activity, [company for company, share in reach.items() if share and enough], grouped=True
    )


def _quantity(project: Project, activity: Activity) -> float:
    """The quantity needed. Under uncertainty, that for the highest mean demand of any branch."""
    if project.uncertainty is None:
        return activity.quantity
    branches = [branch for stage in project.uncertainty.stages for branch in stage.branches]
    return activity.per_demand * max(mean_of(branch.demand) for branch in branches if branch.probability)


def _peak(offer: Offer) -> float:
    whole = mean_of(offer.capacity)
    if offer.available is None:
        return whole
    return max(
        (whole if period.capacity is None else period.capacity for period in offer.available), default=0
    )


def _names(names: Sequence[str]) -> str:
    return listed([quoted(name) for name in names])
