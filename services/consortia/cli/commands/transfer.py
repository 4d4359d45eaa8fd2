"""`consortia import`, `export` and `example`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from consortia.cli.errors import bad_input, short_errors
from consortia.cli.options import Corrections, Epoch, Files, Key, StoredNetwork, Url
from consortia.cli.terminal import console, harmless, say

if TYPE_CHECKING:
    from consortia.client import Client

_ANY_FORMAT = "A file that ends in .json, .yaml, .xlsx or .zip, or a folder for CSV files."


def import_(
    files: Files,
    corrections: Corrections = None,
    url: Url = None,
    key: Key = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="A .json or .yaml file to write.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Print what would be stored or written, and do neither.")
    ] = False,
) -> None:
    """Store a network on a server, or turn sheets into JSON.

    With --url it prints the stored network's id.
    """
    with short_errors():
        from consortia.cli import client, inputs, outputs, views

        outputs.check_output(output, outputs.DOCUMENTS, files)
        read = inputs.read_files(files)
        imported = inputs.load(read, corrections or [])
        say(f"Read {views.contents(imported)}.")
        views.show_findings(console(stderr=True), imported.guesses, imported.warnings)
        if dry_run or output or not url:
            # A server is sent the cases, so there is no loss to point out.
            outputs.write_imported(
                None if dry_run else output, imported._replace(cases=[]) if url else imported
            )
        if url and not dry_run:
            with client.connect(url, key) as server:
                print(harmless(server.add_network(imported.network, imported.cases)))
            if imported.request and not output:
                say("Note: a network holds no projects. To keep those, write them with -o FILE.")


def export(
    output: Annotated[Path, typer.Option("--output", "-o", metavar="PATH", help=_ANY_FORMAT)],
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="[FILE]...", help="A network or a request to convert.")
    ] = None,
    corrections: Corrections = None,
    url: Url = None,
    key: Key = None,
    network: StoredNetwork = None,
    selection: Annotated[
        str | None,
        typer.Option(
            metavar="ID",
            help="A selection of the server's: its teams as .xlsx or .csv, or one team's schedule as .xml "
            "(Microsoft Project) or .ics (iCalendar).",
        ),
    ] = None,
    alternative: Annotated[
        str | None,
        typer.Option(
            metavar="ID", help="For .xml and .ics: a team, such as a2, instead of the accepted or best."
        ),
    ] = None,
    epoch: Epoch = None,
) -> None:
    """Write a network, a request, results or a schedule."""
    with short_errors():
        from consortia.cli import client, inputs, outputs, views

        if sum(map(bool, (files, network, selection))) != 1 or bool(url) == bool(files):
            raise bad_input("give either files, or --url with one of --network and --selection")
        endings = outputs.RESULTS if selection else (*outputs.SHEETS, *outputs.DOCUMENTS)
        outputs.check_output(output, endings, files or [])
        if (alternative or epoch) and not outputs.schedule_format(output):
            raise bad_input("--alternative and --epoch are for a schedule, which ends in .xml or .ics")
        if url:
            choices = {"alternative": alternative or "", "epoch": str(epoch.date()) if epoch else ""}
            with client.connect(url, key) as server:
                _download(server, network, selection, output, choices)
            return
        imported = inputs.load(inputs.read_files(files or []), corrections or [])
        views.show_findings(console(stderr=True), imported.guesses, imported.warnings)
        outputs.write_imported(output, imported)


def example(
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="PATH", help=_ANY_FORMAT)] = None,
    template: Annotated[
        bool, typer.Option("--template", help="A small workbook to fill in, instead.")
    ] = False,
    uncertain: Annotated[
        bool, typer.Option("--uncertain", help="An example with uncertain demand, instead.")
    ] = False,
    consortium: Annotated[
        bool, typer.Option("--consortium", help="A research consortium with rules and a package, instead.")
    ] = False,
) -> None:
    """Write a generated example, or a workbook to fill in.

    Without -o, the example is printed as JSON.
    """
    with short_errors():
        from consortia import examples
        from consortia.cli import outputs
        from consortia.examples.consortium import request as consortium_request
        from consortia.examples.uncertain import request as uncertain_request
        from consortia.model.schema.cases import Case
        from consortia.model.validation import parse_request
        from consortia.sheets.exporters.template import TEMPLATE
        from consortia.sheets.importers.importing import Imported

        if template + uncertain + consortium > 1:
            raise bad_input("give only one of --template, --uncertain and --consortium")
        if template:
            output = output or Path("consortia-template.xlsx")
        outputs.check_output(output, outputs.SHEETS if template else (*outputs.SHEETS, *outputs.DOCUMENTS))
        # It may well be the copy that the user has since filled in.
        if output and output.is_file():
            raise bad_input(f"{output} exists; remove it, or name another file with -o")
        if output and template:
            outputs.write_sheets(output, TEMPLATE)
            return
        other = uncertain_request if uncertain else consortium_request if consortium else None
        request = parse_request((other or examples.request)())
        assert request.network is not None
        has_cases = not other and output and output.suffix.lower() in outputs.SHEETS
        cases = [Case.model_validate(case) for case in examples.cases()] if has_cases else []
        outputs.write_imported(output, Imported(request.network, cases, request, [], []))


def _download(
    server: "Client", network: str | None, selection: str | None, output: Path, choices: dict[str, str]
) -> None:
    from consortia.cli import client, outputs
    from consortia.sheets.importers.importing import Imported

    if network:
        outputs.write_imported(output, Imported(server.network(network), server.cases(network), None, [], []))
    if selection:
        where = client.path("selections", selection, "export")
        params = {name: value for name, value in choices.items() if value}
        params["format"] = outputs.schedule_format(output) or outputs.sheet_format(output)
        outputs.write_file(output, server.send("GET", where, params=params).content)
