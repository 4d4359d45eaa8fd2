"""`consortia select`."""

import datetime
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from consortia.cli.errors import bad_input, exit_by_status, short_errors
from consortia.cli.options import AsJson, Corrections, Epoch, Files, Key, StoredNetwork, Url
from consortia.cli.terminal import console, write_json

if TYPE_CHECKING:
    from consortia.model.network.dates import Dates
    from consortia.model.schema.network import Network
    from consortia.model.schema.request import Options, Request
    from consortia.model.schema.selection import Result
    from consortia.sheets.formats.files import File
    from consortia.sheets.importers.importing import Imported


def select(
    files: Files,
    corrections: Corrections = None,
    url: Url = None,
    key: Key = None,
    network: StoredNetwork = None,
    as_json: AsJson = False,
    report: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the HTML report.")] = None,
    export: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help="Write every team as .xlsx or .csv, or the best one's schedule as .xml (Microsoft Project) "
            "or .ics (iCalendar). Repeatable.",
        ),
    ] = None,
    epoch: Epoch = None,
    top: Annotated[int, typer.Option(min=1, metavar="N", help="How many teams to print.")] = 5,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Instead of the request's time limit.")
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Instead of the request's seed.")] = None,
    scaling: Annotated[
        Literal["candidates", "network"] | None,
        typer.Option(help="Who sets the objectives' scales, instead of what the request says."),
    ] = None,
    split: Annotated[
        bool, typer.Option("--split", help="Let companies share any activity by choice.")
    ] = False,
) -> None:
    """Rank teams for a request, or for a sheet of suppliers.

    Without --url it needs no server and no database.
    """
    with short_errors():
        from consortia.cli import client, inputs, outputs, views
        from consortia.cli.progress import showing_progress

        outputs.check_output(report, inputs=files)
        for path in export or ():
            outputs.check_output(path, outputs.RESULTS, files)
        with client.connect(url, key) if url else nullcontext() as server:
            read, fetch = inputs.read_files(files), server.network if server else None

            def load(*more: str) -> "Imported":
                loaded = inputs.load(read, [*(corrections or ()), *more], fetch, network, purpose="selection")
                return _with_splits(loaded) if split else loaded

            imported = load()
            request = _request(imported, time_limit=time_limit, seed=seed, scaling=scaling)
            dates = _export_dates(imported.network, export or [], epoch.date() if epoch else None)
            views.show_findings(console(stderr=True), imported.guesses, [])
            with showing_progress() as on_progress:
                if server:
                    selection = client.select(server, request, on_progress)
                    is_listed = selection.result and (report or export or not as_json)
                    alternatives = list(server.alternatives(selection.id)) if is_listed else []
                else:
                    from consortia.cli.local import select_here

                    selection, alternatives = select_here(request, imported.network, on_progress)
            if selection.result:
                _add_findings(selection.result, imported, read, None if server else load, request.options)
            else:
                views.show_warnings(console(stderr=True), _warnings(imported))
        if as_json:
            write_json(selection.to_json())
        else:
            views.show_selection(console(), selection, alternatives[:top])
        if report and selection.status != "failed":
            from consortia.web.report.render import render_report

            outputs.write_file(
                report, render_report(selection, alternatives, request, imported.network).encode()
            )
        if export and selection.result:
            from consortia.sheets.exporters.results import export_results, export_schedule
            from consortia.sheets.exporters.schedule import Schedule

            schedule = Schedule(selection, request, alternatives[0], dates, (selection.id,))
            for path in export:
                if file_format := outputs.schedule_format(path):
                    saved = export_schedule(schedule, file_format)
                else:
                    saved = export_results(selection.result, alternatives, outputs.sheet_format(path))
                outputs.write_file(path, saved.content)
        exit_by_status(selection.status, selection.error)


def _export_dates(network: "Network", paths: Sequence[Path], epoch: datetime.date | None) -> "Dates":
    """Checked before the search, so that none is lost for want of a date."""
    from consortia.cli.outputs import schedule_format
    from consortia.model.network.dates import Dates
    from consortia.sheets.exporters.schedule import epoch_fault

    if not any(map(schedule_format, paths)):
        if epoch:
            raise bad_input("--epoch is for a schedule; add --export with a file that ends in .xml or .ics")
    elif fault := epoch_fault(network.epoch, epoch):
        raise bad_input(f"--epoch: {fault}")
    return Dates(network.epoch or epoch, network.calendar)


def _with_splits(imported: "Imported") -> "Imported":
    """An activity that has a `split` keeps its bounds."""
    from consortia.model.schema.request import Split

    if imported.request is None:
        return imported
    projects = []
    for project in imported.request.projects:
        activities = [
            each if each.is_milestone else each.model_copy(update={"split": each.split or Split()})
            for each in project.activities
        ]
        projects.append(project.model_copy(update={"activities": activities}))
    return imported._replace(request=imported.request.model_copy(update={"projects": projects}))


def _request(imported: "Imported", **overrides: float | str | None) -> "Request":
    from consortia.model.schema.request import Options
    from consortia.model.validation import check_request
    from consortia.model.validation.parsing import parse
    from consortia.runtime.settings import load_limits

    if imported.request is None:
        raise bad_input(
            "the files hold a network but no project; add a sheet with the columns Activity, Resource and "
            "Duration, or a request in JSON or YAML"
        )
    given = {name: value for name, value in overrides.items() if value is not None}
    if not given:
        return imported.request
    options = parse(Options, imported.request.options.to_data() | given)
    request = imported.request.model_copy(update={"options": options})
    check_request(request, imported.network, load_limits())
    return request


def _add_findings(
    result: "Result",
    imported: "Imported",
    files: Sequence["File"],
    reread: Callable[[str], "Imported"] | None,
    options: "Options",
) -> None:
    """What the import warned of, and its unsure guesses.

    A server would store every trial, so there they go untested.
    """
    from consortia.model.schema.guess import untested_warnings
    from consortia.sheets.importers.ranking import guesses_to_reread

    unsure, untested = guesses_to_reread(imported, files)
    if reread is None or result.stopped_by == "cancel":
        untested += untested_warnings([guess.setting for guess in unsure])
    elif unsure:
        from consortia.cli.doubts import add_doubts

        add_doubts(result, unsure, reread, options)
    result.warnings += [*untested, *_warnings(imported)]


def _warnings(imported: "Imported") -> list[str]:
    unused = "Past cases are used only with a stored network: import it, then select with --network."
    return [*imported.warnings, *([unused] if imported.cases else [])]
