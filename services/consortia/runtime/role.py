"""The base class of the gRPC roles, and their life cycle from start to graceful shutdown."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager

import grpc
import structlog

from consortia.runtime.channels import Peers
from consortia.runtime.server import RpcServer
from consortia.runtime.settings import RuntimeSettings

log = structlog.get_logger()


class Role:
    """Subclassed in each role's service.py. The methods are called in the order in which they stand."""

    def __init__(self, peers: Peers) -> None:
        self.peers = peers
        self.stopping = asyncio.Event()

    def register(self, server: grpc.aio.Server) -> None:
        """Add servicers. Their methods raise domain errors, and end their long waits on `stopping`."""

    async def start(self) -> None:
        """Connect and warm up. The role is not ready until this returns."""

    async def work(self) -> None:
        """Work in the background, and return once `stopping` is set and the current work is done."""

    def waiting_for(self) -> Sequence[str]:
        """None: a gRPC role is ready while its peers are away, and says so in each call that needs them."""
        return ()

    async def close(self) -> None:
        """Release what `start` acquired. No call is running any more."""


@asynccontextmanager
async def running(role_type: type[Role], settings: RuntimeSettings, port: int) -> AsyncIterator[Role]:
    """Serve a role for the length of the block, then finish its calls and its work.

    If the role's work fails, `stopping` is set, and leaving the block raises the failure.
    """
    async with AsyncExitStack() as stack:
        peers = Peers(settings)
        stack.push_async_callback(peers.close)
        role, server = role_type(peers), RpcServer(settings)
        role.register(server.registrar)
        await server.listen(port)
        stack.push_async_callback(server.drain, 0)
        await role.start()
        stack.push_async_callback(role.close)
        work = asyncio.create_task(_work(role))
        await server.open()
        try:
            yield role
        finally:
            role.stopping.set()
            await asyncio.gather(
                server.drain(settings.shutdown_grace), _finish(work, settings.shutdown_grace)
            )


async def _work(role: Role) -> None:
    try:
        await role.work()
    except Exception:
        role.stopping.set()
        raise


async def _finish(work: asyncio.Task[None], grace: float) -> None:
    try:
        await asyncio.wait_for(work, grace)
    except TimeoutError:
        log.warning("work in hand was cut short", grace=grace)
