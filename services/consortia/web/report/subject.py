"""What a report is about: the names behind ids, and its times, costs and rules in words."""

import datetime
from collections.abc import Iterable, Sequence
from typing import Any

from consortia.model.common.text import amount, capitalized, listed, with_unit
from consortia.model.network.dates import Dates
from consortia.model.network.timeline import Entry, timeline
from consortia.model.schema.alternative import Alternative, Assignment, Milestone
from consortia.model.schema.diagnosis import Removal
from consortia.model.schema.explanation import Timing
from consortia.model.schema.objective import Constraint
from consortia.model.schema.request import Request
from consortia.model.schema.selection import Selection
from consortia.web.report.sources import ChartPoint, NetworkOutline
from consortia.web.report.words import rating_text

_CHARTED_WORK = {"project", "activity", "activity_name", "partners", "start", "finish"}
_CHARTED_PROJECT: Any = {
    "id": True,
    "name": True,
    "deadline": True,
    "activities": {"__all__": {"id", "after"}},
}
_COMPARISONS = {">=": "at least", "<=": "at most", "=": "is", "!=": "is not", ">": "above", "<": "below"}
_LIST_COMPARISONS = {"in": "is", "not in": "is not"}
_REMOVING_RULES = {
    "capacity": "Too little free capacity",
    "companies": "Not on the list of companies",
    "forbid": "Forbidden",
    "pin": "Pinned to another",
}


class Subject:
    def __init__(
        self, selection: Selection, request: Request, network: NetworkOutline, team: Alternative | None
    ) -> None:
        self.selection, self.request, self.network = selection, request, network
        self.projects = {project.id: project for project in request.projects}
        self._companies = {company.id: company.name for company in network.companies}
        self._criteria = {criterion.id: criterion for criterion in network.criteria}
        self._activities = {
            (project.id, work.id): work.name for project in request.projects for work in project.all_work
        }
        teams = selection.result.alternatives if selection.result else []
        self.best = teams[0] if teams else None
        self.is_overruled = bool(team and self.best and team.id != self.best.id)
        """Whether another team than the recommended one was accepted. The report is then about that one."""
        self.team = team if self.is_overruled else self.best
        self.dates = Dates(network.epoch, network.calendar)
        explanation = selection.result.explanation if selection.result else None
        reasons = explanation.schedule if explanation else None
        self.reasons = None if self.is_overruled or (reasons and reasons.is_obvious) else reasons
        self.cost = self.team.cost if self.team else 0

    @property
    def title(self) -> str:
        return listed([self.project(project) for project in self.projects], most=3)

    def company(self, company: str) -> str:
        return self._companies.get(company) or company

    def companies(self, companies: Iterable[str]) -> list[str]:
        return [self.company(company) for company in companies]

    def criterion(self, criterion: str) -> str:
        known = self._criteria.get(criterion)
        return (known and known.name) or criterion.replace("_", " ")

    def project(self, project: str) -> str:
        return self.projects[project].name or project

    def activity(self, project: str, activity: str) -> str:
        return self._activities.get((project, activity)) or activity

    def time(self, time: float | datetime.date) -> str:
        return self.dates.text(time)

    def end(self, planned: Assignment | Milestone) -> str:
        return self.dates.text(self.dates.shown_end(planned))

    def timings(self) -> list[tuple[Entry, Timing]]:
        """The team's activities and milestones by their dates, each with its slack and waits."""
        if self.team is None or self.reasons is None:
            return []
        pairs = zip(timeline(self.request, self.team, self.dates), self.reasons.activities, strict=True)
        return sorted(pairs, key=lambda pair: pair[0].days)

    def amount(self, cost: float) -> str:
        """Beside a total in the thousands, fractions are noise."""
        return self.money(amount(cost, 1 if self.cost >= 1000 else 4))

    def money(self, number: str) -> str:
        """With the network's currency, if it has one."""
        return with_unit(number, self.network.currency)

    def rating(self, criterion: str, value: object) -> str:
        """A value that the user gave, with its unit."""
        known = self._criteria.get(criterion)
        unit = "%" if known and known.type == "percentage" else f" {known.unit or ''}" if known else ""
        return rating_text(value) + unit.rstrip()

    def rule(self, constraint: Constraint) -> str:
        name, op, value = capitalized(self.criterion(constraint.criterion)), constraint.op, constraint.value
        if op in _LIST_COMPARISONS and isinstance(value, list):
            return f"{name} {_LIST_COMPARISONS[op]} {listed(list(map(str, value)), 12, 'or')}"
        return f"{name} {_COMPARISONS[op]} {self.rating(constraint.criterion, value)}"

    def removing_rule(self, removal: Removal) -> str:
        owner, _, index = (removal.pointer or "").rpartition("/")
        if owner == "/constraints":
            return self.rule(self.request.constraints[int(index)])
        return _REMOVING_RULES.get(removal.rule, capitalized(removal.rule))

    def activities(self, activities: Sequence[str]) -> str:
        """Those that a constraint names, in whichever project."""
        names = {activity: name for (_, activity), name in self._activities.items()}
        return listed([names.get(activity) or activity for activity in activities])

    def chart_data(self, points: Sequence[ChartPoint]) -> dict[str, Any]:
        """The argument of every chart in `common/`."""
        result, team = self.selection.result, self.team
        if result is None or team is None:
            return {}
        return result.model_dump(include={"objectives", "weights", "stability"}, exclude_none=True) | {
            "winner": result.alternatives[0].id,
            "chosen": team.id if self.is_overruled else None,
            "team": team.model_dump(
                mode="json",
                include={"assignments": {"__all__": _CHARTED_WORK}, "changes": True, "milestones": True},
            ),
            "projects": [
                project.model_dump(mode="json", include=_CHARTED_PROJECT) for project in self.request.projects
            ],
            "epoch": self.network.epoch and self.network.epoch.isoformat(),
            "calendar": self.network.calendar and self.network.calendar.to_data(),
            "timings": self.reasons and self.reasons.to_data()["activities"],
            "alternatives": [_compact(point) for point in points],
        }


def _compact(point: ChartPoint) -> dict[str, Any]:
    """With no more digits than a chart shows, since there may be 10,000 of them."""
    return {
        "id": point.id,
        "rank": point.rank,
        "closeness": round(point.closeness, 6),
        "objectives": {name: float(f"{value:.10g}") for name, value in point.objectives.items()},
        "rank_shares": [round(share, 4) or 0 for share in point.rank_shares or ()],
    }
