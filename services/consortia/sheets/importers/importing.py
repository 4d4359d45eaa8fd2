"""Files to a network, its cases and a request; or `InvalidInput`, with the cell of every fault."""

import datetime
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple, TypeVar

from consortia.model.common.builtin_objectives import BUILTIN_OBJECTIVES
from consortia.model.common.faults import Faults, InvalidInput, quoted
from consortia.model.common.limits import DEFAULT_LIMITS, Limits
from consortia.model.network.defaults import default_objectives
from consortia.model.network.scale import Scale
from consortia.model.schema.cases import Case
from consortia.model.schema.guess import Guess
from consortia.model.schema.network import Network
from consortia.model.schema.objective import Objective
from consortia.model.schema.panel import Member
from consortia.model.schema.request import Request
from consortia.model.validation import parse_network, parse_request
from consortia.model.validation.panel import check_panel
from consortia.model.validation.parsing import parse
from consortia.model.validation.request import RequestCheck, check_weights, counted_objectives
from consortia.sheets.core.diagnostics import Place, refuse
from consortia.sheets.formats.files import File
from consortia.sheets.importers.cases import read_cases
from consortia.sheets.importers.companies import declare_companies, read_companies
from consortia.sheets.importers.costs import check_budgets, redirect_settings
from consortia.sheets.importers.needs import add_needs
from consortia.sheets.importers.objectives import last_resort, read_objectives
from consortia.sheets.importers.opening import open_files
from consortia.sheets.importers.panel import read_panel
from consortia.sheets.importers.preferences import read_preferences
from consortia.sheets.importers.projects import read_projects
from consortia.sheets.importers.ratings.columns import criterion_of, merged_ratings
from consortia.sheets.importers.ratings.criteria import read_criteria
from consortia.sheets.importers.supply import complete_supply
from consortia.sheets.layouts.catalog import (
    ACTIVITIES,
    BIDS,
    CRITERIA,
    DIMENSIONS,
    EDGES,
    NETWORK_LAYOUTS,
    OBJECTIVES,
    OFFERS,
    REQUEST_LAYOUTS,
)
from consortia.sheets.tables.reading import Reading, Record
from consortia.sheets.tables.settings import EPOCH, NETWORK_NAME
from consortia.sheets.tables.shorthand import write_out

T = TypeVar("T")


Purpose = Literal["network", "selection", "ranking"]
"""A selection needs a project and something to rank by, a ranking only the latter, and a network neither."""


class Imported(NamedTuple):
    """What some files hold, and what had to be guessed to read them."""

    network: Network
    cases: list[Case]
    request: Request | None
    """Where there are activities. It holds the network."""
    guesses: list[Guess]
    warnings: list[str]
    objectives: Sequence[Objective] = ()
    """Those of the request, or of one that is yet to be made. With a panel, they have its weights."""
    panel: Sequence[Member] = ()


def import_files(
    files: Sequence[File],
    corrections: Sequence[str] = (),
    limits: Limits = DEFAULT_LIMITS,
    network: Network | None = None,
    purpose: Purpose = "network",
) -> Imported:
    """`corrections` are settings such as price.goal=min. With a `network`, the files hold only projects."""
    reading = open_files(files, corrections, limits, network)
    diagnostics = reading.diagnostics
    complete_supply(reading)
    write_out(reading)
    data, scales = _adopt(reading, network) if network else _read_network(reading)
    redirect_settings(reading)
    cases = read_cases(reading)
    offers = [offer for company in data["companies"] for offer in company["offers"]]
    must_have_project = purpose == "selection" or (purpose == "ranking" and reading.has_project)
    add_needs(reading, (offer["resource"] for offer in offers), must_have_project, limits.activities)
    request = _read_request(reading, scales)
    panel = read_panel(reading)
    request["objectives"] = _objectives(
        reading, offers, request.get("projects", []), scales, limits, purpose, panel
    )
    if panel and not _is_overruled(reading, request["objectives"]):
        request["panel"] = panel
    if network is None:
        _settle_epoch(reading, data)
    reading.settings.refuse_unused(diagnostics)
    guesses = list(diagnostics.guesses.values())
    if "projects" not in request:
        network = _validated(reading, data, lambda: parse_network(data, limits))
        wishes = _validated(reading, request, lambda: _parse_objectives(request, network, limits))
        return Imported(network, cases, None, guesses, diagnostics.warnings, *wishes)
    request["network"] = network or data
    parsed = _validated(reading, request, lambda: parse_request(request, limits))
    assert parsed.network is not None
    return Imported(
        parsed.network, cases, parsed, guesses, diagnostics.warnings, counted_objectives(parsed), parsed.panel
    )


def _read_network(reading: Reading) -> tuple[Record, dict[str, Scale]]:
    declare_companies(reading)
    offers = reading.of(OFFERS)
    if not offers:
        refuse(
            Place(), "no sheet lists companies; add one with a column Company, and their prices or ratings"
        )
    if not reading.of(CRITERIA) and not any(table.numbers for table in offers):
        refuse(Place(offers[0].sheet), "there are no rows under the header")

    data: Record = {}
    reading.apply(data, "name", NETWORK_NAME)
    if reading.currency:
        data["currency"] = str(reading.currency)
    if reading.calendar is not None:
        data["calendar"] = reading.calendar
    data["criteria"], scales = read_criteria(reading)
    for row, table, index in reading.rows(DIMENSIONS):
        if "dimension" in row:
            dimensions = data.setdefault("dimensions", {})
            dimensions.setdefault(row["dimension"], []).extend(row.get("criteria", ()))
            reading.origins.cell(dimensions, row["dimension"], table.place(index, "criteria"))
    data["companies"] = read_companies(reading, scales)
    if edges := merged_ratings(reading, EDGES, scales, "from", "to"):
        data["edges"] = edges
    return data, scales


def _adopt(reading: Reading, network: Network) -> tuple[Record, dict[str, Scale]]:
    """Let the sheets refer to a network that is given beside them."""
    names = reading.names
    for table in reading.of(*NETWORK_LAYOUTS):
        refuse(Place(table.sheet), "the network is already given, so the sheets may hold only projects")
    if not reading.of(ACTIVITIES):
        refuse(Place(), "no sheet lists activities; add one with the columns Activity, Resource and Duration")
    for criterion in network.criteria:
        names["criterion"].add(criterion.id)
        names["criterion"].nickname(criterion.name or criterion.id, criterion.id)
    for company in network.companies:
        names["company"].add(company.id)
        names["company"].nickname(company.name or company.id, company.id)
        for offer in company.offers:
            names["resource"].add(offer.resource)
    scales = {criterion.id: Scale(criterion) for criterion in network.criteria}
    for column in (column for table in reading.of(BIDS) for column in table.others):
        if (name := criterion_of(column, reading)) in scales:
            reading.origins.rated[column] = name
        else:
            reading.diagnostics.warn(
                column.place(), f"the network has no criterion {quoted(name)}; it was left out"
            )
    return network.model_dump(include={"companies"}), scales


def _read_request(reading: Reading, scales: dict[str, Scale]) -> Record:
    """Without its objectives and its network. It is empty if there are no activities."""
    for name in BUILTIN_OBJECTIVES:
        reading.names["criterion"].add(name)
    if not reading.has_activities:
        for table in reading.of(*REQUEST_LAYOUTS):
            if table.numbers and table.layout is not OBJECTIVES:
                reading.diagnostics.warn(Place(table.sheet), "there are no activities, so it was left out")
        return {}
    request: Record = {"projects": read_projects(reading, scales)}
    read_preferences(reading, request, scales)
    return request


def _objectives(
    reading: Reading,
    offers: list[Record],
    projects: list[Record],
    scales: dict[str, Scale],
    limits: Limits,
    purpose: Purpose,
    panel: list[Record],
) -> list[Record]:
    activities = [activity for project in projects for activity in project["activities"]]
    bids = [bid for activity in activities for bid in activity.get("bids", ())]
    has_costs = any(o.get("fixed_cost") or o.get("unit_cost") for o in offers) or any(
        "cost" in bid for bid in bids
    )
    if not has_costs and not reading.is_export:
        check_budgets(reading, projects)
    criteria = (scale.criterion for scale in scales.values())
    default = default_objectives(
        criteria, has_costs, any("duration" in bid for bid in bids), limits.objectives
    )
    if not default.criteria and (projects or purpose != "network"):
        default = default._replace(criteria=last_resort(reading, offers, activities, purpose == "ranking"))
    return read_objectives(reading, scales, default, bool(projects) or purpose == "ranking", panel)


def _is_overruled(reading: Reading, objectives: list[Record]) -> bool:
    """Weights that are given beside the files are the later word."""
    given = (reading.settings.peek(f"{objective['criterion']}.weight") for objective in objectives)
    if is_overruled := any(value and not value.sheet for value in given):
        reading.diagnostics.warn(Place(), "A setting gives a weight, so the panel's weights were left out.")
    return is_overruled


def _parse_objectives(
    request: Record, network: Network, limits: Limits
) -> tuple[list[Objective], list[Member]]:
    """With the panel. They are checked as those of a request, for want of which any activity will do."""
    resources = (offer.resource for company in network.companies for offer in company.offers)
    resource = next(resources, None)
    if not request["objectives"] or resource is None:
        return [], []
    work = [{"id": name, "resource": resource, "duration": 1} for name in "ab"]
    parsed = parse(Request, request | {"projects": [{"id": "p", "activities": work}]})
    faults = Faults()
    check_panel(parsed.panel, parsed.objectives, faults)
    check_weights(counted_objectives(parsed), limits, faults)
    RequestCheck(parsed, network, faults).objectives_and_constraints()
    faults.raise_any()
    return counted_objectives(parsed), parsed.panel


def _settle_epoch(reading: Reading, network: Record) -> None:
    """Dates need a day 0. Nothing starts before it unless a project's release says so."""
    has_dates = reading.has_dates
    reading.apply(network, "epoch", EPOCH)
    if "epoch" in network or not (has_dates or "calendar" in network):
        return
    starts, today = reading.start_dates, datetime.datetime.now(datetime.UTC).date()
    if dates := starts["release"] or starts["from"] + starts["earliest_start"]:
        network["epoch"], reason = min(dates), "the earliest start in the files"
    elif has_dates:
        network["epoch"], reason = today, "today"
    else:
        # The day numbers of the result then do not depend on the day on which the files are read.
        network["epoch"], reason = today + datetime.timedelta(-today.weekday() % 7), "the coming Monday"
    reading.diagnostics.guess(
        "epoch", str(network["epoch"]), f"dates need a day 0, when work may begin: {reason}"
    )


def _validated(reading: Reading, document: Record, validate: Callable[[], T]) -> T:
    try:
        parsed = validate()
    except InvalidInput as error:
        reading.origins.blame(error.faults, document, reading.diagnostics)
        raise InvalidInput(reading.diagnostics.faults) from None
    reading.diagnostics.raise_any()
    return parsed
