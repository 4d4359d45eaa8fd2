"""A network, its cases and a request as the sheets that `importing` reads back."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from consortia.model.common.builtin_objectives import BUILTIN_OBJECTIVES
from consortia.model.schema.cases import Case, StoredCase
from consortia.model.schema.network import Network
from consortia.model.schema.request import Request
from consortia.sheets.exporters.writing import Record, Writing
from consortia.sheets.formats.saving import Sheet, Written
from consortia.sheets.layouts import catalog
from consortia.sheets.tables.settings import (
    CALENDAR,
    CONFINEMENT,
    CURRENCY,
    EPOCH,
    NETWORK_NAME,
    OPTIONS,
    SELECTION_NAME,
    WORKING_DAYS,
)

# Names and periods have sheets of their own.
_OFFERS = catalog.OFFERS._replace(
    fields=tuple(field for field in catalog.OFFERS.fields if field.name not in ("name", "from", "to"))
)
_ALWAYS = (catalog.CRITERIA.title, catalog.COMPANIES.title, catalog.OFFERS.title)


def export_sheets(
    network: Network, cases: Sequence[Case | StoredCase] = (), request: Request | None = None
) -> list[Sheet]:
    data, writing = network.to_data(), Writing()
    asked = request.model_copy(update={"network": None}).to_data() if request else {}
    order = [criterion.id for criterion in network.criteria]
    writing.declare("criterion", [*order, *BUILTIN_OBJECTIVES])
    writing.declare("company", (c.id for c in network.companies))
    writing.declare("resource", (offer.resource for c in network.companies for offer in c.offers))
    writing.declare("dimension", network.dimensions)
    sheets = [
        *_network_sheets(writing, data, order),
        _case_sheet(writing, [case.to_data() for case in cases]),
        *(_request_sheets(writing, asked, order) if request else ()),
        _settings(writing, data, asked | asked.get("options", {})),
    ]
    return [sheet for sheet in sheets if sheet.rows or sheet.title in _ALWAYS]


def _network_sheets(writing: Writing, network: Record, order: list[str]) -> Iterator[Sheet]:
    criteria, companies = network["criteria"], network["companies"]
    on_edges = [criterion["id"] for criterion in criteria if criterion.get("on") == "edge"]
    offers = [offer | {"company": company["id"]} for company in companies for offer in company["offers"]]
    yield writing.sheet(catalog.COMPANIES, companies, "values", [c for c in order if c not in on_edges])
    rows = [offer | {"available": False if offer.get("available") == [] else None} for offer in offers]
    yield writing.sheet(_OFFERS, rows, "values", _used(offers, "values", order))
    for layout, part in ((catalog.AVAILABILITY, "available"), (catalog.DISCOUNTS, "discounts")):
        yield writing.sheet(layout, _parts(offers, part, "company", "resource"))
    yield writing.sheet(catalog.EDGES, network.get("edges", []), "values", on_edges)
    yield writing.sheet(catalog.CRITERIA, criteria)
    holidays = network.get("calendar", {}).get("holidays", ())
    yield writing.sheet(catalog.HOLIDAYS, [{"date": day} for day in holidays])
    dimensions = network.get("dimensions", {}).items()
    yield writing.sheet(
        catalog.DIMENSIONS, [{"dimension": name, "criteria": ids} for name, ids in dimensions]
    )


def _case_sheet(writing: Writing, cases: list[dict[str, Any]]) -> Sheet:
    for number, case in enumerate(cases, 1):
        case.setdefault("id", f"case-{number}")
    rows = _parts(cases, "assignments", "id", "name", "successful", "indicators")
    indicators = list(dict.fromkeys(name for case in cases for name in case.get("indicators", ())))
    writing.declare("case", (case["id"] for case in cases))
    writing.declare("past activity", (row["activity"] for row in rows if "activity" in row))
    writing.declare("indicator", indicators)
    return writing.sheet(catalog.CASES, rows, "indicators", indicators)


def _request_sheets(writing: Writing, request: Record, order: list[str]) -> Iterator[Sheet]:
    projects = [p | p.get("uncertainty", {}) | {"project": p["id"]} for p in request["projects"]]
    stages = [
        stage | stage.get("arrivals", {}) | {"project": project["id"], "stage": str(number)}
        for project in projects
        for number, stage in enumerate(project.get("stages", ()), 1)
    ]
    activities = _parts(projects, "activities", "project") + _parts(stages, "activities", "project", "stage")
    writing.declare("project", (project["id"] for project in projects))
    writing.declare("activity", (a["id"] for a in activities))
    writing.declare("stage", (stage["stage"] for stage in stages))
    bids = _parts(
        [activity | {"activity": activity["id"]} for activity in activities], "bids", "project", "activity"
    )
    links = _parts(projects, "links", "project")
    pairs = [{"one": one, "other": other} for one, other in request.get("exclude_pairs", ())]
    yield writing.sheet(catalog.PROJECTS, projects)
    yield writing.sheet(
        catalog.ACTIVITIES, [a | a["split"] | {"split": True} if "split" in a else a for a in activities]
    )
    yield writing.sheet(catalog.BIDS, bids, "values", _used(bids, "values", order))
    yield writing.sheet(catalog.PACKAGES, _parts(projects, "packages", "project"))
    yield writing.sheet(catalog.LINKS, links, "weights", _used(links, "weights", order))
    yield writing.sheet(catalog.STAGES, _parts(stages, "branches", "project", "stage", "rate"))
    yield writing.sheet(catalog.OBJECTIVES, request["objectives"])
    panel, weighed = request.get("panel", []), [objective["criterion"] for objective in request["objectives"]]
    yield writing.sheet(catalog.PANEL, panel, "weights", _used(panel, "weights", weighed))
    yield writing.sheet(catalog.PAIRWISE, _parts(panel, "pairwise", "name"))
    yield writing.sheet(catalog.CONSTRAINTS, request.get("constraints", []))
    yield writing.sheet(catalog.RULES, list(map(_rule_row, request.get("rules", []))))
    yield writing.sheet(catalog.EXCLUSIONS, pairs)


def _rule_row(rule: Record) -> Record:
    selected = dict(rule.get("of", {}))
    return {**rule, "where": selected.pop("criterion", None), **selected}


def _settings(writing: Writing, network: Record, request: Record) -> Sheet:
    if "calendar" in network:
        network = {**network, **network["calendar"], CALENDAR.name: True}
    if "name" in request:
        request = {**request, SELECTION_NAME.name: request["name"]}
    own = (NETWORK_NAME, EPOCH, CURRENCY, CALENDAR, WORKING_DAYS)
    rows: list[list[Written]] = [
        [field.name, writing.cell(field, given[field.name])]
        for given, fields in ((network, own), (request, (SELECTION_NAME, *OPTIONS, CONFINEMENT)))
        for field in fields
        if field.name in given
    ]
    return Sheet(catalog.SETTINGS.title, [field.header for field in catalog.SETTINGS.fields], rows)


def _parts(wholes: Iterable[Record], part: str, *inherited: str) -> list[dict[str, Any]]:
    """The items of each whole's list, with the fields that say whose they are."""
    return [
        item | {name: whole[name] for name in inherited if name in whole}
        for whole in wholes
        for item in whole.get(part, ())
    ]


def _used(records: Sequence[Record], part: str, order: list[str]) -> list[str]:
    used = {name for record in records for name in record.get(part, ())}
    return [name for name in order if name in used]
