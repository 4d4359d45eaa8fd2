"""`consortia demo`."""

import secrets
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from consortia.cli.errors import exit_by_status, short_errors
from consortia.cli.terminal import console, say

_SHOWN = 5


def demo(
    report: Annotated[Path, typer.Option(metavar="FILE", help="Where to write the report.")] = Path(
        "consortia-report.html"
    ),
) -> None:
    """Try the whole system on the example.

    Starts MongoDB and every role, sends the example through REST, prints the ranking, and stops.
    """
    with short_errors(), tempfile.TemporaryDirectory(prefix="consortia-demo-") as folder:
        _run(Path(folder), report)


def _run(folder: Path, report: Path) -> None:
    from consortia import examples
    from consortia.cli import client, outputs, views
    from consortia.cli.progress import showing_progress
    from consortia.cli.supervisor import local_system
    from consortia.model.schema.cases import Case
    from consortia.model.schema.network import Network
    from consortia.model.schema.request import Request

    outputs.check_output(report)
    key = secrets.token_urlsafe()
    # Whatever is set for a real deployment, the demo keeps to a database and a key of its own.
    environment = {
        "CONSORTIA_API_KEYS": f"demo:{key}",
        "CONSORTIA_API_KEYS_FILE": "",
        "CONSORTIA_MONGODB_DATABASE": "consortia_demo",
    }
    say("Starting the services...")
    with (
        local_system(folder, environment=environment, log_file=folder / "roles.log", say=say) as system,
        client.connect(system.url, key) as server,
    ):
        network = Network.model_validate(examples.network())
        cases = [Case.model_validate(case) for case in examples.cases()]
        stored = {"network": None, "network_id": server.add_network(network, cases)}
        request = Request.model_validate(examples.request() | stored)
        activities = sum(len(project.activities) for project in request.projects)
        say(f"Staffing {activities} activities from {len(network.companies)} invented companies...")
        with showing_progress() as on_progress:
            selection = client.select(server, request, on_progress)
        views.show_selection(
            console(), selection, selection.result.alternatives[:_SHOWN] if selection.result else []
        )
        exit_by_status(selection.status, selection.error)
        say("")
        outputs.write_file(
            report, server.send("GET", client.path("selections", selection.id, "report")).content
        )
    command = "consortia" if shutil.which("consortia") else sys.argv[0]
    say(f"Next, open the web console:  {command} serve")
    say(f"or fill in a workbook:       {command} example --template")
