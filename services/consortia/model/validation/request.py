"""Checks that a request's parts fit together, and fit its network."""

import graphlib
import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from consortia.model.common.builtin_objectives import BUILTIN_OBJECTIVES, CHANGES
from consortia.model.common.document import is_number
from consortia.model.common.faults import Faults, Path, pointer, quoted
from consortia.model.common.limits import Limits
from consortia.model.network.links import has_cells
from consortia.model.network.panel import weighted_by
from consortia.model.schema.distribution import sums_to_one
from consortia.model.schema.network import Network
from consortia.model.schema.objective import Constraint, Objective
from consortia.model.schema.request import Activity, Project, Request, Split, Stage
from consortia.model.validation.network import checked_day
from consortia.model.validation.panel import check_panel
from consortia.model.validation.rules import check_packages, check_rule_criteria, check_rules
from consortia.model.validation.values import NO_OBJECTIVE, ValueCheck

_ONLY_FOR_WORK = ("pin", "forbid", "companies", "bids", "split", "redo_probability")


def check_projects(request: Request, limits: Limits, faults: Faults) -> None:
    """Record the faults that show without the network: sizes, ids, precedence, stages and weights."""
    activities = [activity.id for project in request.projects for activity in project.activities]
    options = request.options
    faults.within(("projects",), "activities", len(activities), limits.activities)
    faults.within(("options", "time_limit"), "time_limit", options.time_limit, limits.time_limit)
    most = limits.max_alternatives
    faults.within(("options", "max_alternatives"), "max_alternatives", options.max_alternatives, most)
    faults.distinct(("projects",), "project", (project.id for project in request.projects), "id")
    for index, project in enumerate(request.projects):
        _check_graph(project, ("projects", index), faults)
        _check_milestones(project, ("projects", index), faults)
        if uncertainty := project.uncertainty:
            check_stages(
                uncertainty.stages, uncertainty.samples, ("projects", index, "uncertainty"), limits, faults
            )
    check_panel(request.panel, request.objectives, faults)
    check_weights(counted_objectives(request), limits, faults)
    work = {activity.id for project in request.projects for activity in project.work}
    for index, constraint in enumerate(request.constraints):
        for number, name in enumerate(constraint.activities or ()):
            _check_work(name, activities, work, ("constraints", index, "activities", number), faults)
    check_rules(request, faults)


def counted_objectives(request: Request) -> list[Objective]:
    """With the panel's weights, if it has a panel. Under a faulty one, they all count equally."""
    check_panel(request.panel, request.objectives, faults := Faults())
    if faults.found:
        return [Objective(criterion=objective.criterion) for objective in request.objectives]
    return weighted_by(request.panel, request.objectives)


def check_weights(objectives: Sequence[Objective], limits: Limits, faults: Faults) -> None:
    """Record a fault if there are too many objectives, one is repeated, or every weight is zero."""
    faults.within(("objectives",), "objectives", len(objectives), limits.objectives)
    faults.distinct(("objectives",), "objective", (o.criterion for o in objectives), "criterion")
    if not any(objective.importance for objective in objectives):
        faults.add(("objectives",), "every weight is zero; give at least one objective a weight")


def check_stages(stages: Sequence[Stage], samples: int, at: Path, limits: Limits, faults: Faults) -> None:
    """Record the faults in a scenario tree's stages: sizes, probabilities, node counts and template ids."""
    faults.within((*at, "stages"), "stages", len(stages), limits.stages)
    faults.within((*at, "samples"), "samples", samples, limits.samples)
    for index, stage in enumerate(stages):
        here = (*at, "stages", index, "branches")
        probabilities = [branch.probability for branch in stage.branches]
        if not sums_to_one(probabilities):
            faults.add(here, f"the probabilities sum to {sum(probabilities):g}, not 1")
        for number, branch in enumerate(stage.branches):
            if branch.nodes and branch.nodes > samples:
                faults.add((*here, number, "nodes"), f"must be at most samples, which is {samples}")
        if stage.arrivals:
            templates = (template.id for template in stage.arrivals.activities)
            faults.distinct((*at, "stages", index, "arrivals", "activities"), "activity", templates, "id")


def _check_graph(project: Project, at: Path, faults: Faults) -> None:
    position = {activity.id: index for index, activity in enumerate(project.activities)}
    faults.distinct((*at, "activities"), "activity", (activity.id for activity in project.activities), "id")
    for index, activity in enumerate(project.activities):
        _check_predecessors(activity, position, (*at, "activities", index, "after"), faults)
    before = {a.id: dict.fromkeys(link.activity for link in a.predecessors) for a in project.activities}
    for _ in position:
        try:
            graphlib.TopologicalSorter(before).prepare()
            break
        except graphlib.CycleError as error:
            cycle = error.args[1]
            detail = f"the activities form a cycle: {' → '.join(cycle)}"
            faults.add((*at, "activities", position[cycle[-1]], "after"), detail)
            before[cycle[-1]] = {}
    _check_templates(project, at, faults)
    weighted, work = set(), {activity.id for activity in project.work}
    for index, link in enumerate(project.links):
        here = (*at, "links", index)
        _check_work(link.source, position, work, (*here, "from"), faults)
        _check_work(link.target, position, work, (*here, "to"), faults)
        if link.source == link.target:
            faults.add((*here, "to"), "links an activity to itself")
        for criterion in link.weights:
            if (link.source, link.target, criterion) in weighted:
                faults.add((*here, "weights", criterion), "an earlier link already gives this weight")
            weighted.add((link.source, link.target, criterion))


def _check_predecessors(activity: Activity, known: Collection[str], at: Path, faults: Faults) -> None:
    first: dict[tuple[str, str, float], int] = {}
    for index, (given, link) in enumerate(zip(activity.after, activity.predecessors, strict=True)):
        here = (*at, index) if isinstance(given, str) else (*at, index, "activity")
        faults.known(here, "activity", link.activity, known)
        if (earlier := first.setdefault((link.activity, link.type, link.lag), index)) != index:
            faults.add(
                here, f"activity {quoted(link.activity)} is repeated; it is first at {pointer(*at, earlier)}"
            )


def _check_work(name: str, known: Collection[str], work: Collection[str], at: Path, faults: Faults) -> None:
    if faults.known(at, "activity", name, known) and name not in work:
        faults.add(at, f"{quoted(name)} is a milestone, so it has no partner to rate")


def _check_milestones(project: Project, at: Path, faults: Faults) -> None:
    for path, activity in work_of(project, at):
        if not activity.is_milestone:
            continue
        if "uncertainty" in path:
            faults.add((*path, "resource"), "is required")
        elif activity.duration != 0:
            faults.add((*path, "resource"), "is required, except in a milestone, whose duration is 0")
        else:
            for field in filter(lambda name: getattr(activity, name), _ONLY_FOR_WORK):
                faults.add((*path, field), "does not apply to a milestone; leave it out, or give a resource")
    if all(activity.is_milestone and activity.duration == 0 for activity in project.activities):
        faults.add((*at, "activities"), "are all milestones; at least one needs a resource")


def _check_templates(project: Project, at: Path, faults: Faults) -> None:
    for number, stage in enumerate(project.uncertainty.stages if project.uncertainty else ()):
        for index, template in enumerate(stage.arrivals.activities if stage.arrivals else ()):
            here = (*at, "uncertainty", "stages", number, "arrivals", "activities", index)
            for field in ("after", "redo_probability"):
                if getattr(template, field):
                    faults.add((*here, field), "does not apply to unplanned work")


def work_of(project: Project, at: Path) -> Iterator[tuple[Path, Activity]]:
    """The activities, then the templates of unplanned work, each with its place."""
    for index, activity in enumerate(project.activities):
        yield (*at, "activities", index), activity
    for number, stage in enumerate(project.uncertainty.stages if project.uncertainty else ()):
        for index, template in enumerate(stage.arrivals.activities if stage.arrivals else ()):
            yield (*at, "uncertainty", "stages", number, "arrivals", "activities", index), template


class RequestCheck:
    """The checks of a request against its network: names, dates, and values on the criteria's scales."""

    def __init__(self, request: Request, network: Network, faults: Faults) -> None:
        self.request, self.network, self.faults = request, network, faults
        self.check = ValueCheck(network.criteria, faults)
        self.companies = {company.id for company in network.companies}
        self.suppliers: dict[str, set[str]] = defaultdict(set)
        for company in network.companies:
            for offer in company.offers:
                self.suppliers[offer.resource].add(company.id)

    def run(self, limits: Limits, *, is_repair: bool = False) -> None:
        """Record every such fault. Only in a repair can `changes` be the one weighted objective."""
        request, faults = self.request, self.faults
        for index, project in enumerate(request.projects):
            self._project(project, ("projects", index))
        activities = (activity for project in request.projects for activity in project.work)
        candidates = sum(len(a.bids or self.suppliers.get(a.needed_resource, ())) for a in activities)
        faults.within(("projects",), "candidates (over all activities)", candidates, limits.candidates)
        if candidates <= limits.candidates:
            name = "terms (candidates times objectives and rules, where a rule counts three times)"
            faults.within(("projects",), name, candidates * request.terms_per_candidate, limits.terms)
        self.objectives_and_constraints()
        for index, rule in enumerate(request.rules):
            listed = rule.of.companies if rule.of else None
            faults.all_known(("rules", index, "of", "companies"), "company", listed, self.companies)
        weighted = [objective for objective in counted_objectives(request) if objective.importance]
        if weighted and not any(self._can_be_scored(objective, is_repair) for objective in weighted):
            detail = "no objective with a weight can be scored: an edge criterion needs linked activities"
            needs = "a weight of its own" if is_repair else "a re-selection"
            faults.add(("objectives",), f"{detail}, and changes needs {needs}")
        faults.all_known(("companies",), "company", request.companies, self.companies)
        for index, pair in enumerate(request.exclude_pairs):
            faults.all_known(("exclude_pairs", index), "company", pair, self.companies)
            if pair[0] == pair[1]:
                faults.add(("exclude_pairs", index), "names one company twice; use forbid to leave it out")

    def objectives_and_constraints(self) -> None:
        """Record the faults in the criteria and values of the objectives, constraints and rules."""
        for index, objective in enumerate(self.request.objectives):
            self._objective(objective, ("objectives", index))
        for index, constraint in enumerate(self.request.constraints):
            self._constraint(constraint, ("constraints", index))
        for index, rule in enumerate(self.request.rules):
            check_rule_criteria(rule, ("rules", index), self.check)

    def _activity(self, activity: Activity, at: Path) -> None:
        faults = self.faults
        earliest = checked_day(self.network, activity.earliest_start, (*at, "earliest_start"), faults)
        latest = checked_day(self.network, activity.latest_start, (*at, "latest_start"), faults)
        if earliest is not None and latest is not None and latest < earliest:
            faults.add((*at, "latest_start"), "must not be before earliest_start")
        if activity.resource is None:
            return
        faults.known((*at, "resource"), "resource", activity.resource, self.suppliers)
        if activity.pin:
            self._supplier(activity.pin, activity.resource, (*at, "pin"))
        if activity.split:
            self._split(activity.split, activity, (*at, "split"))
        faults.all_known((*at, "forbid"), "company", activity.forbid, self.companies)
        faults.all_known((*at, "companies"), "company", activity.companies, self.companies)
        faults.distinct((*at, "bids"), "bidder", (bid.company for bid in activity.bids), "company")
        for index, bid in enumerate(activity.bids):
            self._supplier(bid.company, activity.resource, (*at, "bids", index, "company"))
            self.check.values((*at, "bids", index, "values"), bid.values, "node")

    def _split(self, split: Split, activity: Activity, at: Path) -> None:
        fewest = max(split.min_partners, math.ceil(1 / split.max_share - 1e-9))
        most = min(
            split.max_partners or math.inf, 1 / split.min_share + 1e-9 if split.min_share else math.inf
        )
        lower = "min_partners" if fewest == split.min_partners else "max_share"
        if "uncertainty" in at:
            self.faults.add(at, "has no effect on unplanned work, which goes to one company at a time")
        elif split.min_share > split.max_share:
            self.faults.add((*at, "min_share"), "must not be above max_share")
        elif fewest > most:
            upper = "max_partners" if most == split.max_partners else "min_share"
            self.faults.add((*at, lower), f"needs {fewest} partners, but {upper} allows only {int(most)}")
        elif fewest > 1 and activity.pin:
            self.faults.add((*at, lower), f"needs {fewest} partners, but the activity is pinned to one")

    def _project(self, project: Project, at: Path) -> None:
        release = checked_day(self.network, project.release, (*at, "release"), self.faults)
        deadline = checked_day(self.network, project.deadline, (*at, "deadline"), self.faults)
        if release is not None and deadline is not None and deadline < release:
            self.faults.add((*at, "deadline"), "must not be before release")
        for path, activity in work_of(project, at):
            self._activity(activity, path)
        check_packages(project, (*at, "packages"), self.companies, self.suppliers, self.faults)
        for index, link in enumerate(project.links):
            for name in link.weights:
                self.check.criterion((*at, "links", index, "weights", name), name, "edge")

    def _supplier(self, company: str, resource: str, at: Path) -> None:
        known = self.faults.known(at, "company", company, self.companies)
        if known and resource in self.suppliers and company not in self.suppliers[resource]:
            self.faults.add(at, f"company {quoted(company)} does not offer {quoted(resource)}")

    def _can_be_scored(self, objective: Objective, is_repair: bool) -> bool:
        criterion = self.check.criteria.get(objective.criterion)
        if criterion and criterion.on == "edge":
            return any(has_cells(project, criterion) for project in self.request.projects)
        return objective.criterion != CHANGES or (is_repair and objective.weight is not None)

    def _objective(self, objective: Objective, at: Path) -> None:
        names = [*self.check.criteria, *BUILTIN_OBJECTIVES]
        if not self.faults.known((*at, "criterion"), "criterion", objective.criterion, names):
            return
        scale = self.check.scales.get(objective.criterion)
        if scale and scale.criterion.is_category:
            self.faults.add((*at, "criterion"), f"{quoted(objective.criterion)} {NO_OBJECTIVE}")
            return
        bounds = []
        for field, bound in (("at_least", objective.at_least), ("at_most", objective.at_most)):
            if is_number(bound):
                bounds.append(bound)
            elif isinstance(bound, str) and scale and scale.criterion.terms:
                try:
                    bounds.append(scale.span(bound)[0])
                except ValueError as error:
                    self.faults.add((*at, field), str(error))
            elif bound is not None:
                self.faults.add((*at, field), f"must be a finite number, not {quoted(bound)}")
        if bounds != sorted(bounds):
            self.faults.add((*at, "at_most"), "must not be below at_least")

    def _constraint(self, constraint: Constraint, at: Path) -> None:
        if constraint.criterion in BUILTIN_OBJECTIVES:
            detail = "a constraint is on each partner; bound this objective with at_least or at_most instead"
            self.faults.add((*at, "criterion"), detail)
        elif self.check.criterion((*at, "criterion"), constraint.criterion, None):
            self.check.comparison(at, constraint.criterion, constraint.op, constraint.value)
