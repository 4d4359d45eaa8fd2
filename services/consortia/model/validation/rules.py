"""Checks of the rules for the whole team, and of package bids."""

from collections.abc import Collection, Mapping

from consortia.model.common.builtin_objectives import BUILTIN_OBJECTIVES
from consortia.model.common.faults import Faults, Path, quoted
from consortia.model.common.text import exact
from consortia.model.schema.request import Project, Request
from consortia.model.schema.rule import EACH_COMPANY, MEASURES, PartnerFilter, Rule, rule_id
from consortia.model.validation.values import ValueCheck


def check_rules(request: Request, faults: Faults) -> None:
    """Record the faults that show without the network: ids, bounds, projects and activities."""
    ids = (rule_id(rule, index) for index, rule in enumerate(request.rules))
    faults.distinct(("rules",), "rule", ids, "id")
    projects = {project.id: project for project in request.projects}
    for index, rule in enumerate(request.rules):
        at = ("rules", index)
        _check_bounds(rule, at, faults)
        if rule.project is None:
            _check_activities(rule.activities or [], request.projects, (*at, "activities"), faults)
        elif faults.known((*at, "project"), "project", rule.project, projects):
            _check_activities(rule.activities or [], [projects[rule.project]], (*at, "activities"), faults)


def check_rule_criteria(rule: Rule, at: Path, check: ValueCheck) -> None:
    """Record the faults in the criteria that a rule names, and in the value of its filter."""
    types, here = MEASURES[rule.measure].criterion_types, (*at, "criterion")
    if rule.criterion is None:
        if types:
            check.faults.add(here, f"is required for the measure {rule.measure}")
    elif not types:
        check.faults.add(here, f"does not apply to the measure {rule.measure}; select partners with of")
    else:
        _check_type(rule.criterion, types, here, check)
    each, known = rule.each or EACH_COMPANY, [EACH_COMPANY, *check.criteria]
    if each != EACH_COMPANY and check.faults.known((*at, "each"), "category", each, known):
        _check_type(each, ("category",), (*at, "each"), check)
    if rule.of:
        _check_filter(rule.of, (*at, "of"), check)


def check_packages(
    project: Project,
    at: Path,
    companies: Collection[str],
    suppliers: Mapping[str, Collection[str]],
    faults: Faults,
) -> None:
    """Record each package's unknown names, and the activities for which its company is no candidate."""
    work = {activity.id: activity for activity in project.work}
    for index, package in enumerate(project.packages):
        _check_activities(package.activities, [project], (*at, index, "activities"), faults)
        if not faults.known((*at, index, "company"), "company", package.company, companies):
            continue
        for activity in filter(None, map(work.get, package.activities)):
            if package.company not in suppliers.get(activity.needed_resource, [package.company]):
                why = f"does not offer {quoted(activity.resource)}"
            elif activity.bids and all(bid.company != package.company for bid in activity.bids):
                why = "has no bid for it alone"
            else:
                continue
            detail = f"{quoted(package.company)} is no candidate for activity {quoted(activity.id)}: it {why}"
            faults.add((*at, index, "company"), detail)


def _check_bounds(rule: Rule, at: Path, faults: Faults) -> None:
    measure = MEASURES[rule.measure]
    if rule.at_least is None and rule.at_most is None:
        faults.add(at, "needs at_least, at_most or both")
    for field, bound in (("at_least", rule.at_least), ("at_most", rule.at_most)):
        if bound is None:
            continue
        if measure.is_share and bound > 1:
            hint = f"; write {exact(bound)}% as {exact(bound / 100)}" if 2 <= bound <= 100 else ""
            faults.add((*at, field), f"is a share, so it must be between 0 and 1{hint}")
        elif bound < 0 and not measure.may_be_negative:
            faults.add((*at, field), "must not be negative")
        elif measure.is_count and not float(bound).is_integer():
            faults.add((*at, field), "is a count, so it must be a whole number")
    if rule.at_least is not None and rule.at_most is not None and rule.at_least > rule.at_most:
        faults.add((*at, "at_most"), "must not be below at_least")
    if measure.is_share and not (rule.of or rule.each):
        faults.add(at, "all partners together always have the whole cost; say whose share, with of or each")


def _check_activities(names: list[str], projects: list[Project], at: Path, faults: Faults) -> None:
    if not names:
        return
    known = {activity.id for project in projects for activity in project.activities}
    work = {activity.id for project in projects for activity in project.work}
    faults.distinct(at, "activity", names)
    for index, name in enumerate(names):
        if faults.known((*at, index), "activity", name, known) and name not in work:
            faults.add((*at, index), f"{quoted(name)} is a milestone, so it has no partner")


def _check_type(name: str, types: tuple[str, ...], at: Path, check: ValueCheck) -> None:
    if _is_criterion(name, at, check) and (given := check.criteria[name].type) not in types:
        wanted = "a category" if types == ("category",) else "a number"
        check.faults.add(at, f"must be {wanted}, but the type of {quoted(name)} is {given}")


def _check_filter(selected: PartnerFilter, at: Path, check: ValueCheck) -> None:
    compared = selected.criterion, selected.op, selected.value
    if selected.companies is not None:
        if compared != (None, None, None):
            check.faults.add(at, "give either companies, or criterion, op and value")
    elif selected.criterion is None or selected.op is None:
        check.faults.add(at, "needs companies, or else criterion, op and value")
    elif _is_criterion(selected.criterion, (*at, "criterion"), check):
        check.comparison(at, selected.criterion, selected.op, selected.value)


def _is_criterion(name: str, at: Path, check: ValueCheck) -> bool:
    if name in BUILTIN_OBJECTIVES:
        check.faults.add(at, f"{quoted(name)} is an objective of the team, not a criterion of a company")
        return False
    return check.criterion(at, name, "node")
