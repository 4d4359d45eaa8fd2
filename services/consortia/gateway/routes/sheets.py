"""Spreadsheets in and out."""

from collections.abc import Callable
from typing import Annotated, Literal

import orjson
from fastapi import APIRouter, Depends, Form, Query, Response, UploadFile
from fastapi import Request as HttpRequest

from consortia.gateway import sheets
from consortia.gateway.caller import Caller, Reader
from consortia.gateway.cases import all_cases
from consortia.gateway.http.openapi import ANY_FILE, describe
from consortia.gateway.http.parameters import IdempotencyKey, IfMatch
from consortia.gateway.http.responses import json_response
from consortia.gateway.http.uploads import Corrections, uploaded
from consortia.gateway.networks import create_network, etag, put_network
from consortia.gateway.schedules import schedule_file
from consortia.gateway.selections import read_selection
from consortia.model.common.document import Answer, Date
from consortia.model.network.defaults import network_objectives
from consortia.model.schema.difference import DataChange
from consortia.model.schema.guess import Guess
from consortia.model.schema.network import Network
from consortia.model.schema.objective import Objective
from consortia.model.schema.panel import Member
from consortia.model.schema.request import Request
from consortia.runtime.workers import off_loop
from consortia.sheets.exporters.ics import ICS_TYPE
from consortia.sheets.exporters.mspdi import MSPDI_TYPE
from consortia.sheets.exporters.schedule import ScheduleFormat
from consortia.sheets.exporters.template import template
from consortia.sheets.formats.saving import CSV_TYPE, XLSX_TYPE, ZIP_TYPE, Format, Saved
from consortia.sheets.importers.summary import Counts
from consortia.sheets.values.quoting import exact
from consortia.v1.casebase_pb2 import ListAlternativesRequest, Page

router = APIRouter(prefix="/v1", tags=["Spreadsheets"])

_ALTERNATIVES_PAGE = 2_000

Workbook = Annotated[
    Format, Query(alias="format", description="`csv` gives a zip with a file for each sheet.")
]


async def _download(request: HttpRequest) -> Callable[[Saved, str], Response]:
    def response(saved: Saved, name: str) -> Response:
        """`name` is one of our own, never the user's text."""
        disposition = f'attachment; filename="{name}{saved.suffix}"'
        media_type = ANY_FILE if request.headers.get("accept") == ANY_FILE else saved.media_type
        return Response(saved.content, headers={"Content-Disposition": disposition}, media_type=media_type)

    return response


Download = Annotated[Callable[[Saved, str], Response], Depends(_download)]


class Findings(Answer):
    """What an import read, and what it had to guess."""

    name: str | None = None
    """The network's."""
    counts: Counts
    guesses: list[Guess]
    """To correct one, send the files again with a part `set` that holds `SETTING=VALUE`."""
    warnings: list[str]
    objectives: list[Objective]
    """Those that the files name, with their weights, or else the default ones."""
    panel: list[Member] | None = None
    """Where the files have one. `objectives` then has its weights."""


class ImportedProjects(Findings):
    """Projects read from sheets, as a request on a stored network."""

    request: Request
    """For `POST /v1/selections`."""


class Import(Findings):
    """A network read from sheets."""

    id: str | None = None
    """Of the stored network. A dry run has none."""
    version: int | None = None
    request: Request | None = None
    """Where there are activities: a request for `POST /v1/selections`. In a dry run it names no network."""
    network: Network | None = None
    """In a dry run, what would be stored."""


class NewVersion(Findings):
    """Sheets read as the next version of a stored network."""

    id: str
    version: int
    """The new one. In a dry run, the one that it was compared with, for `If-Match`."""
    changes: list[DataChange]
    request: Request | None = None


class ObjectiveList(Answer):
    """Objectives for a request on a network."""

    objectives: list[Objective]
    warnings: list[str]
    """Of any that the limit on objectives leaves out."""


@router.post("/networks/import", **describe(answer=Import, status=201, also={200: "A dry run."}))
async def import_network(
    caller: Caller,
    key: IdempotencyKey,
    file: list[UploadFile],
    corrections: Corrections = None,
    name: Annotated[str, Form(description="The network's name.")] = "",
    dry_run: Annotated[bool, Query(description="Show what would be stored, and store nothing.")] = False,
) -> Response:
    """Store a network and its cases from a workbook, from CSV files, or from a zip of CSV files.

    One sheet of names and ratings is enough, as is a bid tabulation or a history of orders. If any cell has a
    fault nothing is stored, and each fault's pointer is `/SHEET/ROW/COLUMN`.
    """
    files, size = await uploaded(file)
    settings = [*filter(None, corrections or ()), *([f"name={exact(name)}"] if name else ())]
    read = await caller.compute(size, sheets.read_sheets, files, settings, caller.limits)
    if dry_run:
        request = {"request": read.request} if read.request else {}
        return json_response(read.findings | request | {"network": orjson.Fragment(read.network.json)})
    stored = await create_network(caller, read.network, key, read.cases)
    request = {"request": {"network_id": stored.id} | read.request} if read.request else {}
    headers = {"Location": f"/v1/networks/{stored.id}"} | etag(stored.version)
    return json_response({"id": stored.id, "version": stored.version} | read.findings | request, 201, headers)


@router.post("/networks/{network_id}/import", **describe(answer=NewVersion, errors=[409, 412]))
async def import_version(
    caller: Caller,
    network_id: str,
    allowed: IfMatch,
    file: list[UploadFile],
    corrections: Corrections = None,
    dry_run: Annotated[bool, Query(description="Show what would change, and store nothing.")] = False,
) -> Response:
    """Replace a stored network with what the files hold, as a new version, and list what changes.

    Its name, epoch, calendar and currency stay unless the files give them. Its cases stay as they are.
    """
    stored = await caller.network(network_id)
    allowed.require(stored.version)
    files, size = await uploaded(file)
    arguments = stored.json, files, [*filter(None, corrections or ())], caller.limits
    read = await caller.compute(size + len(stored.json), sheets.read_version, *arguments)
    version = stored.version
    if not dry_run:
        version = (await put_network(caller, network_id, read.network, version)).version
    request = {"request": {"network_id": stored.id} | read.request} if read.request else {}
    return json_response({"id": stored.id, "version": version} | read.findings | request, 200, etag(version))


@router.post("/networks/{network_id}/projects/import", **describe(answer=ImportedProjects))
async def import_projects(
    caller: Reader, network_id: str, file: list[UploadFile], corrections: Corrections = None
) -> Response:
    """Turn a sheet of activities into a request on a stored network. Nothing is stored.

    The columns Activity, Resource and Duration are enough. Sheets of objectives and constraints may come too.
    """
    stored = await caller.network(network_id)
    files, size = await uploaded(file)
    arguments = stored.json, files, [*filter(None, corrections or ())], caller.limits
    read = await caller.compute(size + len(stored.json), sheets.read_projects, *arguments)
    return json_response(read | {"request": {"network_id": stored.id} | read["request"]})


@router.get("/networks/{network_id}/objectives", **describe(answer=ObjectiveList))
async def get_default_objectives(caller: Caller, network_id: str) -> Response:
    """The objectives that an import takes where none are named: the total cost, and every criterion."""
    stored = await caller.network(network_id)
    objectives, warnings = await stored.compute(network_objectives, caller.limits.objectives)
    return json_response(
        {"objectives": [objective.to_data() for objective in objectives], "warnings": warnings}
    )


@router.get("/networks/{network_id}/export", **describe(media=[ANY_FILE, XLSX_TYPE, ZIP_TYPE], errors=[413]))
async def export_network(
    caller: Caller,
    download: Download,
    network_id: str,
    file_format: Workbook = "xlsx",
    version: Annotated[int | None, Query(ge=1, lt=2**31, description="Without it, the latest.")] = None,
) -> Response:
    """The network and its cases, as sheets that import to the same network."""
    stored = await caller.network(network_id, version)
    saved = await stored.compute(sheets.network_file, await all_cases(caller, stored.id), file_format)
    return download(saved, stored.id)


@router.get("/templates/workbook", **describe(media=[ANY_FILE, XLSX_TYPE, ZIP_TYPE]))
async def download_template(_: Caller, download: Download, file_format: Workbook = "xlsx") -> Response:
    """A small workbook to fill in. As it stands, it imports and runs."""
    return download(await off_loop(template, file_format), "consortia-template")


@router.get(
    "/selections/{selection_id}/export",
    **describe(media=[ANY_FILE, CSV_TYPE, XLSX_TYPE, MSPDI_TYPE, ICS_TYPE], errors=[409, 413]),
)
async def export_selection(
    caller: Caller,
    download: Download,
    selection_id: str,
    file_format: Annotated[Literal[Format, ScheduleFormat], Query(alias="format")] = "csv",
    alternative: Annotated[
        str | None,
        Query(description="For a schedule: the team. Without it, the accepted one or else the best."),
    ] = None,
    epoch: Annotated[
        Date | None, Query(description="For a schedule: the date of day 0, if the network has no epoch.")
    ] = None,
) -> Response:
    """As `csv` or `xlsx`, every alternative, best first, with a row for each partner.

    As `xml` (Microsoft Project) or `ics` (iCalendar), one team's schedule.
    Without a result, the answer is 409.
    """
    selection = await read_selection(caller, selection_id)
    if file_format == "xml" or file_format == "ics":
        return download(await schedule_file(caller, selection, file_format, alternative, epoch), selection.id)
    alternatives: list[bytes] = []
    page = Page(limit=_ALTERNATIVES_PAGE)
    while selection.ended:
        asked = ListAlternativesRequest(tenant=caller.tenant, selection_id=selection_id, page=page)
        reply = await caller.casebase.ListAlternatives(asked)
        alternatives += reply.alternatives
        page.cursor = reply.next
        if not page.cursor:
            break
    size = sum(map(len, alternatives))
    saved = await caller.compute(size, sheets.results_file, selection.document, alternatives, file_format)
    return download(saved, selection.id)
