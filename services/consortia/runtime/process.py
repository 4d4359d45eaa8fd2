"""One role as a whole process: logs, traces, the metrics port and signals."""

import asyncio
import gc
import os
import signal
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import AbstractAsyncContextManager, suppress
from typing import Protocol

import structlog
import uvloop

from consortia.runtime import tracing
from consortia.runtime.certificates import export_expiry
from consortia.runtime.logs import configure_logging
from consortia.runtime.metrics import READY, metrics_server
from consortia.runtime.settings import RoleName, RuntimeSettings

log = structlog.get_logger()

_HEARTBEAT_SECONDS = 1
_STALLED_AFTER = 60


class Stoppable(Protocol):
    """A running role as the process sees it: setting `stopping` asks it to shut down."""

    stopping: asyncio.Event

    def waiting_for(self) -> Sequence[str]:
        """The roles without which it cannot work, and which it cannot reach."""


Lifespan = Callable[[], AbstractAsyncContextManager[Stoppable]]


def run_process(name: RoleName, settings: RuntimeSettings, lifespan: Lifespan) -> None:
    """Run a role inside `lifespan` until SIGTERM or SIGINT. A second signal ends the process at once."""
    configure_logging(name, settings)
    if name in ("gateway", "casebase"):
        # While a thread parses, the loop waits this long for the interpreter at each of a call's steps.
        sys.setswitchinterval(0.001)
    # Most objects die with their call, and by default the collector looks at them all well before that.
    gc.set_threshold(20_000)
    if name != "gateway":
        _wake_without_preempting()
    export_expiry(settings)
    process = _Process(name)
    host = settings.metrics_host or settings.listen_host
    probes = {"/healthz": process.is_alive, "/readyz": process.is_ready}
    with (
        tracing.exporting(name, settings.otlp_endpoint),
        metrics_server(host, settings.metrics_port_of(name), probes),
    ):
        uvloop.run(process.serve(lifespan, settings.port_of(name)))
    log.info("stopped")


def _wake_without_preempting() -> None:
    """A woken thread would take the core only to wait for the interpreter, which its waker still holds.

    On a busy machine it then waits a little longer. The gateway has too few threads to gain from that.
    """
    if sys.platform == "linux":
        # Threads inherit the policy. A sandbox may refuse it, and an operator's choice of another stands.
        with suppress(OSError):
            if os.sched_getscheduler(0) == os.SCHED_OTHER:
                os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))


class _Process:
    _SIGNALS = (signal.SIGTERM, signal.SIGINT)

    def __init__(self, name: RoleName) -> None:
        self._role: Stoppable | None = None
        self._heartbeat_at = time.monotonic()
        self._is_waiting = True
        READY.labels(name).set_function(lambda: self.is_ready() and not self._is_waiting)

    def is_alive(self) -> bool:
        """Whether the event loop ran lately.

        A thread answers the probes, and would do so with the loop stalled.
        """
        return time.monotonic() - self._heartbeat_at < _STALLED_AFTER

    def is_ready(self) -> bool:
        return self._role is not None and not self._role.stopping.is_set()

    async def serve(self, lifespan: Lifespan, port: int) -> None:
        try:
            await self._serve(lifespan, port)
        except asyncio.CancelledError:
            log.info("stopped before it was ready")
            # No work has begun, and an orderly exit would wait for a warm-up thread that cannot be stopped.
            os._exit(0)

    async def _serve(self, lifespan: Lifespan, port: int) -> None:
        main = asyncio.current_task()
        assert main is not None
        self._heartbeat()
        for number in self._SIGNALS:
            asyncio.get_running_loop().add_signal_handler(number, self._stop, main)
        async with lifespan() as role:
            # Objects from start-up are never freed, and scanning them would be most of each GC pause.
            gc.freeze()
            self._role = role
            self._look_at_peers()
            log.info("ready", port=port)
            await role.stopping.wait()
            log.info("stopping")

    def _heartbeat(self) -> None:
        self._heartbeat_at = time.monotonic()
        self._look_at_peers()
        asyncio.get_running_loop().call_later(_HEARTBEAT_SECONDS, self._heartbeat)

    def _look_at_peers(self) -> None:
        """Here, since channels belong to the loop and a thread reads the gauge."""
        self._is_waiting = not self.is_ready() or bool(self._role and self._role.waiting_for())

    def _stop(self, main: asyncio.Task[None]) -> None:
        for number in self._SIGNALS:
            signal.signal(number, signal.SIG_DFL)
        if self._role is None:
            main.cancel()
        else:
            self._role.stopping.set()
