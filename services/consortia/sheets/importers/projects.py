"""Projects, from a sheet of activities and whichever of Projects, Bids, Packages, Links and Stages exist."""

from consortia.model.common.faults import quoted
from consortia.model.network.scale import Scale
from consortia.sheets.core.cells import text
from consortia.sheets.core.diagnostics import Place
from consortia.sheets.importers.costs import blank_unpriced
from consortia.sheets.importers.ratings.columns import criterion_of, ratings
from consortia.sheets.importers.splits import read_split
from consortia.sheets.layouts.catalog import ACTIVITIES, BIDS, LINKS, PACKAGES, PROJECTS, STAGES
from consortia.sheets.layouts.fields import Field, Kind
from consortia.sheets.tables.column_reader import with_lag_in_days
from consortia.sheets.tables.reading import Reading, Record
from consortia.sheets.tables.settings import IN_HOUSE, setting_for
from consortia.sheets.values.quoting import list_item

_ONLY_PROJECT = "project"
_LINK_WEIGHT = Field("weight", "", Kind.FRACTION)


def read_projects(reading: Reading, scales: dict[str, Scale]) -> list[Record]:
    """Each project with its activities, bids, packages, links and stages."""
    listed, activities = reading.of(PROJECTS), reading.of(ACTIVITIES)
    listed = [table for table in listed if table.numbers]
    reading.declare("project", listed or activities, "id" if listed else "project")
    reading.declare("activity", activities, "id")
    names = reading.names["activity"]
    for table in (table for table in activities if "name" in table.fields):
        for own, name in zip(table.fields["id"].cells, table.fields["name"].cells, strict=True):
            if own != "" and name != "":
                names.nickname(text(name), names.resolve(text(own)))
    reading.declare("stage", reading.of(STAGES), "stage")
    projects = _Projects(reading)
    projects.read_activities()
    projects.read_bids(scales)
    projects.read_packages()
    projects.read_links()
    projects.read_stages()
    for project in projects.all:
        for name in ("release", "deadline", "budget"):
            reading.apply(project, name, PROJECTS.field(name))
    return projects.all


class _Projects:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self.all = [record for record, _, _ in reading.rows(PROJECTS) if "id" in record]
        self._by_id = {project["id"]: project for project in self.all}
        self._activities: dict[tuple[str, str], Record] = {}
        self._arrivals: list[tuple[Record, str, Record]] = []
        for project in self.all:
            project["activities"] = []

    def read_activities(self) -> None:
        reading = self._reading
        rows = [record for record, _, _ in reading.rows(ACTIVITIES)]
        for row in () if self.all else rows:
            name = row.get("project") or (None if self.all else _ONLY_PROJECT)
            if name and name not in self._by_id:
                self.all.append(self._by_id.setdefault(name, {"id": name, "activities": []}))
                reading.origins.cell(self.all[-1], "id", reading.origins.of(row, "project") or Place())
                reading.origins.cell(
                    self.all[-1], "activities", reading.origins.of(row, "resource") or Place()
                )
        for activity in rows:
            if "id" in activity and "resource" in activity:
                self._weigh(activity)
                read_split(activity, reading)
            elif "resource" not in activity and activity.get("duration") != 0:
                reading.fault(activity, "resource", "needs a value, unless the duration is 0 for a milestone")
            elif activity.pop("split", False):
                activity["split"] = {}
            if (project := self._owner(activity)) is None:
                continue
            if "stage" in activity:
                self._arrivals.append((project, activity.pop("stage"), activity))
            else:
                project["activities"].append(activity)
            self._activities.setdefault((project["id"], activity.get("id", "")), activity)
        for (owner, _), activity in self._activities.items():
            if "after" in activity:
                activity["after"] = [self._in_days(link, owner, activity) for link in activity["after"]]
        self._advise_in_house(rows)

    def read_bids(self, scales: dict[str, Scale]) -> None:
        reading = self._reading
        for table in reading.of(BIDS):
            dropped = blank_unpriced(table, reading)
            if reading.has_plan and reading.calendar is not None and "duration" in table.fields:
                detail = (
                    "as in the plan, these days are working days; for others write, say, 28 calendar days"
                )
                reading.diagnostics.warn(table.fields["duration"].place(), detail)
            for index, (bid, values) in enumerate(
                zip(reading.records(table), ratings(reading, table, scales), strict=True)
            ):
                project, name = self._owner(bid), bid.pop("activity", None)
                if project is None or name is None or index in dropped:
                    continue
                unit_cost = bid.pop("unit_cost", None)
                if values:
                    bid["values"] = values
                if activity := self._activities.get((project["id"], name)):
                    if unit_cost is not None:
                        bid.setdefault("cost", unit_cost * bid.get("quantity", activity.get("quantity", 1)))
                    activity.setdefault("bids", []).append(bid)
                else:
                    known = (activity for owner, activity in self._activities if owner == project["id"])
                    reading.unknown(bid, "activity", "activity", name, known)

    def read_packages(self) -> None:
        for package, _, _ in self._reading.rows(PACKAGES):
            if project := self._owner(package):
                project.setdefault("packages", []).append(package)

    def read_links(self) -> None:
        reading = self._reading
        for table in reading.of(LINKS):
            reading.origins.rated |= {column: criterion_of(column, reading) for column in table.others}
            weights = {reading.origins.rated[c]: reading.field(c, _LINK_WEIGHT) for c in table.others}
            for index, link in enumerate(reading.records(table)):
                link["weights"] = {
                    name: row[index] for name, row in weights.items() if row[index] is not None
                }
                if project := self._owner(link):
                    project.setdefault("links", []).append(link)

    def read_stages(self) -> None:
        reading = self._reading
        stages: dict[tuple[str, str], Record] = {}
        for branch, _, _ in reading.rows(STAGES):
            project, name = self._owner(branch), branch.pop("stage", None)
            if project is None or name is None:
                continue
            stage = stages.setdefault((project["id"], name), {"branches": []})
            if not stage["branches"]:
                reading.origins.cell(stage, "branches", reading.origins.of(branch, "probability") or Place())
                project.setdefault("uncertainty", {"stages": []})["stages"].append(stage)
            if isinstance(branch.get("demand"), int | float):
                branch["demand"] = {"type": "discrete", "values": [branch["demand"]]}
            if "rate" in branch:
                reading.origins.same(stage.setdefault("arrivals", {"activities": []}), branch)
                reading.merge(stage["arrivals"], branch, "rate")
            stage["branches"].append(branch)
        for project, name, activity in self._arrivals:
            if arrivals := stages.get((project["id"], name), {}).get("arrivals"):
                arrivals["activities"].append(activity)
            else:
                reading.fault(activity, "stage", f"Stages has no stage {quoted(name)} with an arrival rate")
        for project in self.all:
            if "uncertainty" in project:
                reading.merge(project["uncertainty"], project, "service_level", "samples")
            for name in {"service_level", "samples"} & project.keys():
                reading.fault(project, name, "applies only to a project that has stages")

    def _weigh(self, activity: Record) -> None:
        """Where a criterion has the activity's name, the setting NAME.weight is the objective's."""
        if activity["id"] not in self._reading.names["criterion"]:
            self._reading.apply(activity, setting_for(activity["id"], "weight"), ACTIVITIES.field("weight"))

    def _in_days(self, link: str | Record, project: str, activity: Record) -> str | Record:
        if isinstance(link, str):
            return link
        if (before := self._activities.get((project, link["activity"]))) is None:
            return str(link["activity"])  # Validation reports it.
        try:
            return with_lag_in_days(link, before.get("duration"))
        except ValueError as error:
            self._reading.fault(activity, "after", str(error))
            return str(link["activity"])

    def _advise_in_house(self, activities: list[Record]) -> None:
        """A planning tool's list also names the buyer's own people, whom no company offers."""
        reading, offered = self._reading, self._reading.names["resource"]
        lacking = [a for a in activities if "resource" in a and a["resource"] not in offered]
        if not reading.has_plan or not 0 < len(lacking) < sum("resource" in a for a in activities):
            return
        given = reading.settings.word(IN_HOUSE)
        names = [*filter(None, [given]), *dict.fromkeys(list_item(a["resource"]) for a in lacking)]
        advice = f"add an offer, or if it needs no partner, use the setting {IN_HOUSE}={', '.join(names)}"
        reading.fault(lacking[0], "resource", f"nobody offers {quoted(lacking[0]['resource'])}; {advice}")

    def _owner(self, row: Record) -> Record | None:
        """The project that a row belongs to. Where there is just one, it need not be named."""
        name = row.pop("project", None)
        if name is None and len(self.all) == 1:
            return self.all[0]
        if name is None:
            self._reading.fault(row, "project", "there are several projects, so each row must name its own")
        elif name not in self._by_id:
            self._reading.unknown(row, "project", "project", name, self._by_id)
        return self._by_id.get(name)
