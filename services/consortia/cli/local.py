"""One selection in this process, with no server and no database."""

import asyncio
import datetime
import signal
import uuid
from collections.abc import Callable

from consortia.cli.roles import computing_roles
from consortia.cli.terminal import say
from consortia.coordinator.clients import GrpcRoles
from consortia.model.network.index import Ratings
from consortia.model.schema.alternative import Alternative
from consortia.model.schema.network import Network
from consortia.model.schema.request import Request
from consortia.model.schema.selection import Progress, Selection
from consortia.runtime.settings import load_limits
from consortia.search.warmup import must_compile
from consortia.selection.job import Job, Outcome
from consortia.selection.pipeline import select


def select_here(
    request: Request, network: Network, on_progress: Callable[[Progress], None]
) -> tuple[Selection, list[Alternative]]:
    if must_compile():
        say("First start: compiling the search kernels. It takes about half a minute, and only once.")
    created_at = datetime.datetime.now(datetime.UTC)
    outcome = asyncio.run(
        _run(Job(request, Ratings(network), answer_bytes=load_limits().answer_bytes), on_progress)
    )
    selection = Selection(
        id=f"local_{uuid.uuid4().hex}",
        status=outcome.status,
        created_at=created_at,
        finished_at=datetime.datetime.now(datetime.UTC),
        result=outcome.result,
        diagnosis=outcome.diagnosis,
    )
    return selection, list(outcome.alternatives)


async def _run(job: Job, on_progress: Callable[[Progress], None]) -> Outcome:
    cancel = asyncio.Event()

    def stop() -> None:
        """The first Ctrl-C keeps the best found so far, and a second ends the process."""
        cancel.set()
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    # Until the search begins there is nothing to keep, and a compiler's thread cannot be interrupted.
    previous = signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        async with computing_roles() as peers:
            for number in (signal.SIGINT, signal.SIGTERM):
                asyncio.get_running_loop().add_signal_handler(number, stop)
            return await select(job, GrpcRoles(peers), on_progress, cancel)
    finally:
        signal.signal(signal.SIGINT, previous)
