"""A revision applied to a request: added work, changed demand, objectives and options."""

from collections.abc import Sequence
from typing import Any

from consortia.model.common.faults import Fault, Faults, InvalidInput, Path, pointer, quoted
from consortia.model.common.limits import Limits
from consortia.model.reselection.patch import apply_patch
from consortia.model.reselection.quotes import reprice, stale_packages
from consortia.model.reselection.timing import Timing
from consortia.model.schema.network import Network
from consortia.model.schema.operation.revision import ActivityName, AddedActivity, DemandChange, Revision
from consortia.model.schema.operation.situation import Baseline, Quote
from consortia.model.schema.request import Activity, Request
from consortia.model.validation import check_request
from consortia.model.validation.network import checked_day
from consortia.model.validation.parsing import parse

Data = dict[str, Any]
Work = tuple[str, str]
"""A project and one of its activities."""


class RequestEditor:
    """Edits the request as plain data, and remembers which part of the revision each new part came from."""

    def __init__(
        self, request: Request, plan: Baseline, timing: Timing, network: Network, faults: Faults
    ) -> None:
        self.redo: list[Work] = []
        self.affected: set[Work] = set()
        """Work that cannot start as it was planned."""
        self.spared: set[Work] = set()
        """Work that keeps its quantity, since it starts before the demand changes."""
        self.begun: set[Work] = set()
        """Work that keeps its quantity, since it has begun."""
        self.not_waiting: set[tuple[Work, str]] = set()
        """Work that has begun, with the added activity that it was to wait for."""
        self.quotes: Sequence[Quote] = plan.quotes
        self.package_quotes: Sequence[Quote] = plan.package_quotes
        self._timing, self._network = timing, network
        self._starting_first = {
            (work.project, work.activity)
            for work in plan.assignments
            if max(work.start, plan.at) < timing.effective and not plan.stays(work)
        }
        self._is_running = {
            (work.project, work.activity): work.finish > plan.at
            for work in plan.assignments
            if plan.stays(work)
        }
        """For the work that has begun; the rest of it is finished."""
        self._before = request.model_copy(update={"network": None})
        self._data = self._before.to_data()
        self._faults = faults
        self._origins: dict[str, str] = {}

    def apply(self, revision: Revision) -> None:
        """Make the revision's edits, the patch first. Faults are collected, but a bad patch raises."""
        if revision.patch:
            apply_patch(self._data, revision.patch)
            self._parsed("/patch")
            if scaling := self._before.options.to_data().get("scaling"):
                # A patch that replaces all options should not move the scales unasked.
                self._data["options"] = {"scaling": scaling} | (self._data.get("options") or {})
        for index, added in enumerate(revision.add_activities):
            self._add(added, ("add_activities", index))
        for index, added in enumerate(revision.add_activities):
            self._make_wait(added, ("add_activities", index))
        for index, name in enumerate(revision.redo):
            self._redo(name, ("redo", index))
        if revision.demand or revision.patch:
            old = [self._parsed(""), self._before]
            for index, change in enumerate(revision.demand):
                self._change_demand(change, ("demand", index))
            new = self._parsed("")
            edits, self.quotes = reprice(old, new, self.quotes, revision.patch)
            self.package_quotes = stale_packages(self._before, new, self.package_quotes, revision.patch)
            apply_patch(self._data, edits)
        if revision.objectives:
            self._data["objectives"] = [objective.to_data() for objective in revision.objectives]
            self._data.pop("panel", None)
            self._origins["/objectives"] = "/objectives"
        if revision.options:
            self._data["options"] = self._data.get("options", {}) | revision.options.to_data()
            self._origins["/options"] = "/options"

    def request(self, limits: Limits) -> Request:
        """The edited request, validated. Only new faults count: the old one may name companies that left."""
        request = self._parsed("")
        if self._data != self._before.to_data():
            known = _faults_of(self._before, self._network, limits)
            # By their words, because a patch may have moved them.
            old_details = {fault.detail for fault in known}
            found = _faults_of(request, self._network, limits)
            is_new = [self._is_given(fault) or fault.detail not in old_details for fault in found]
            self._faults.found += [self._traced(f, "") for f, new in zip(found, is_new, strict=True) if new]
        return request

    def _parsed(self, fallback: str) -> Request:
        try:
            return parse(Request, self._data)
        except InvalidInput as error:
            raise InvalidInput(self._traced(fault, fallback) for fault in error.faults) from None

    def _is_given(self, fault: Fault) -> bool:
        return any(f"{fault.pointer}/".startswith(f"{place}/") for place in self._origins)

    def _traced(self, fault: Fault, fallback: str) -> Fault:
        for place, origin in self._origins.items():
            if f"{fault.pointer}/".startswith(f"{place}/"):
                return Fault(origin + fault.pointer.removeprefix(place), fault.detail)
        return Fault(fallback, f"in the changed request, {fault.pointer or '/'}: {fault.detail}")

    def _projects(self, name: str | None, at: Path) -> list[Data]:
        projects: dict[str, Data] = {project["id"]: project for project in self._data["projects"]}
        if name is None:
            return list(projects.values())
        return [projects[name]] if self._faults.known((*at, "project"), "project", name, projects) else []

    def _project(self, name: str | None, at: Path) -> Data | None:
        projects = self._projects(name, at)
        if len(projects) > 1:
            self._faults.add((*at, "project"), "is required, since there are several projects")
        return projects[0] if len(projects) == 1 else None

    def _find(self, projects: list[Data], name: str, at: Path) -> list[tuple[Data, Data]]:
        """The one project and activity that have this name, or else none and a fault."""
        every = [(project, activity) for project in projects for activity in project["activities"]]
        found = [(project, activity) for project, activity in every if activity["id"] == name]
        if len(found) > 1:
            self._faults.add(at, f"several projects have an activity {quoted(name)}; name the project")
        elif every:
            self._faults.known(at, "activity", name, {activity["id"] for _, activity in every})
        return found if len(found) == 1 else []

    def _only_work(self, found: list[tuple[Data, Data]], at: Path, why: str) -> list[tuple[Data, Data]]:
        """What `_find` has found, unless it is a milestone. That is a fault."""
        if found and found[0][1].get("resource") is None:
            self._faults.add(at, f"{quoted(found[0][1]['id'])} is a milestone; {why}")
            return []
        return found

    def _place(self, project: Data, *path: str | int) -> str:
        return pointer("projects", self._data["projects"].index(project), *path)

    def _add(self, added: AddedActivity, at: Path) -> None:
        if project := self._project(added.project, at):
            self._origins[self._place(project, "activities", len(project["activities"]))] = pointer(*at)
            fields = added.to_data()
            project["activities"].append(
                {name: fields[name] for name in fields.keys() - {"project", "before"}}
            )
            self._hold_back(project["activities"][-1], at)
            self.affected.add((project["id"], added.id))

    def _hold_back(self, activity: Data, at: Path) -> None:
        """Keep added or redone work from starting before the change holds."""
        if not self._timing.is_ahead:
            return
        given, day = parse(Activity, activity), self._timing.effective
        earliest = checked_day(self._network, given.earliest_start, (), Faults())
        latest = checked_day(self._network, given.latest_start, (), Faults())
        if latest is not None and latest < day:
            self._faults.add(at, f"the latest_start of {quoted(given.id)} is before effective")
        elif given.earliest_start is None or (earliest is not None and earliest < day):
            activity["earliest_start"] = day

    def _make_wait(self, added: AddedActivity, at: Path) -> None:
        # A fault in the project's name has been reported by `_add`.
        projects = [project for project in self._data["projects"] if added.project in (None, project["id"])]
        for index, name in enumerate(added.before if len(projects) == 1 else ()):
            for project, activity in self._find(projects, name, (*at, "before", index)):
                if (project["id"], name) in self._is_running:
                    self.not_waiting.add(((project["id"], name), added.id))
                if added.id not in activity.setdefault("after", []):
                    activity["after"].append(added.id)

    def _redo(self, name: str | ActivityName, at: Path) -> None:
        if isinstance(name, str):
            found = self._find(self._data["projects"], name, at)
        else:
            found = self._find(self._projects(name.project, at), name.activity, (*at, "activity"))
        for project, activity in self._only_work(found, at, "name the work before it"):
            self.redo.append((project["id"], activity["id"]))
            self._starting_first.discard(self.redo[-1])
            self._hold_back(activity, at)

    def _change_demand(self, change: DemandChange, at: Path) -> None:
        if [change.quantity, change.factor, change.uncertainty].count(None) != 2:
            self._faults.add(at, "give one of quantity, factor and uncertainty")
        elif change.uncertainty and change.activity:
            self._faults.add((*at, "activity"), "uncertainty belongs to a whole project, so leave this out")
        elif change.uncertainty:
            if project := self._project(change.project, at):
                project["uncertainty"] = change.uncertainty.to_data()
                self._origins[self._place(project, "uncertainty")] = pointer(*at, "uncertainty")
                work = {(project["id"], activity["id"]) for activity in _work_of(project)}
                self.affected |= work
                if work & self._starting_first:
                    detail = "holds for the whole project, some of which starts before effective"
                    self._faults.add((*at, "uncertainty"), f"{detail}; give factor, or leave effective out")
        else:
            projects = self._projects(change.project, at)
            found = [(project, activity) for project in projects for activity in _work_of(project)]
            if change.activity:
                named = self._find(projects, change.activity, (*at, "activity"))
                found = self._only_work(named, (*at, "activity"), "it has no quantity")
            if change.factor is None and any(project.get("uncertainty") for project, _ in found):
                self._faults.add((*at, "quantity"), "the demand is uncertain, so give factor or uncertainty")
            for project, activity in found:
                name = project["id"], activity["id"]
                # That finished work keeps its quantity goes without saying, unless the change names it.
                if name in self._is_running and (self._is_running[name] or change.activity):
                    self.begun.add(name)
                if name in self._starting_first:
                    self.spared.add(name)
                elif _resize(activity, change, is_uncertain=bool(project.get("uncertainty"))) > 0:
                    self.affected.add(name)


def _work_of(project: Data) -> list[Data]:
    return [activity for activity in project["activities"] if activity.get("resource") is not None]


def _resize(activity: Data, change: DemandChange, *, is_uncertain: bool) -> float:
    """Returns by how much it grows. A bid's own quantity keeps its proportion to the activity's."""
    field = "per_demand" if is_uncertain else "quantity"
    old = activity.get(field, 1)
    activity[field] = change.quantity if change.factor is None else old * change.factor
    for bid in activity.get("bids", ()):
        if bid.get("quantity") is not None:
            bid["quantity"] = bid["quantity"] * activity[field] / old if old else activity[field]
    return float(activity[field] - old)


def _faults_of(request: Request, network: Network, limits: Limits) -> list[Fault]:
    try:
        check_request(request, network, limits, is_repair=True)
    except InvalidInput as error:
        return error.faults
    return []
