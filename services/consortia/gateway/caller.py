"""What a route works with: the tenant who calls, and the gateway's channels, limits and caches."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Annotated, TypeVar, cast

from fastapi import Depends, HTTPException, Request

from consortia.gateway.middleware.tokens import Provider
from consortia.gateway.offload import Offload
from consortia.gateway.settings import GatewaySettings
from consortia.gateway.stored_networks import NetworkReader, StoredNetwork
from consortia.model.common.limits import Limits
from consortia.model.ranking.reranking import StoredFront
from consortia.model.schema.difference import DataChange
from consortia.runtime.channels import Peers
from consortia.runtime.memory.sized_cache import SizedCache
from consortia.runtime.settings import RuntimeSettings
from consortia.selection.loading import JobLoader
from consortia.v1.casebase_pb2_grpc import CasebaseServiceStub

T = TypeVar("T")

_FRONT_BYTES, _DIFFERENCE_BYTES = 32 * 2**20, 8 * 2**20


class Gateway:
    """What all requests share."""

    def __init__(
        self, runtime: RuntimeSettings, settings: GatewaySettings, limits: Limits, provider: Provider | None
    ) -> None:
        self.settings, self.provider = settings, provider
        self.limits = limits
        self.stopping = asyncio.Event()
        self.peers = Peers(runtime, settings.gateway_patience)
        self.casebase = CasebaseServiceStub(self.peers.channel("casebase"))
        self.offload = Offload(settings.gateway_processes)
        self.networks = NetworkReader(self.casebase, self.offload, settings.network_cache_mib * 2**20)
        self.jobs = JobLoader(keep_latest=False)
        self.fronts = SizedCache[StoredFront](_FRONT_BYTES)
        self.differences = SizedCache[list[DataChange]](_DIFFERENCE_BYTES)

    def waiting_for(self) -> list[str]:
        """The roles that it needs to be ready, and cannot reach."""
        return [role for role in self.settings.ready_needs if not self.peers.is_reachable(role)]

    async def aclose(self) -> None:
        """Stop the worker processes, and close the channels."""
        self.offload.close()
        await self.peers.close()


class Call:
    """The context of one request: its tenant, with the gateway's channels and limits."""

    def __init__(self, gateway: Gateway, tenant: str) -> None:
        self.tenant = tenant
        self.limits = gateway.limits
        self.peers = gateway.peers
        self.casebase = gateway.casebase
        self.jobs, self.fronts, self.differences = gateway.jobs, gateway.fronts, gateway.differences
        self._gateway = gateway

    async def network(self, network_id: str, version: int | None = None) -> StoredNetwork:
        """One of this tenant's stored networks, by default its latest version. Raises `NotFound`."""
        return await self._gateway.networks.get(self.tenant, network_id, version)

    def last_seen(self, network_id: str) -> StoredNetwork | None:
        """A network as this gateway last saw it, without asking the casebase."""
        return self._gateway.networks.last_seen(self.tenant, network_id)

    async def compute(self, size: int, function: Callable[..., T], *args: object) -> T:
        """`function(*args)` off the loop: in a worker process if `size`, in bytes, is large."""
        return await self._gateway.offload.run(size, function, *args)

    async def unless_stopping(self, waiting: Awaitable[T]) -> T | None:
        """The result of a long wait, or None as soon as the gateway begins to stop."""
        task, stop = asyncio.ensure_future(waiting), asyncio.ensure_future(self._gateway.stopping.wait())
        try:
            await asyncio.wait((task, stop), return_when=asyncio.FIRST_COMPLETED)
            return task.result() if task.done() else None
        finally:
            task.cancel()
            stop.cancel()


def gateway_of(request: Request) -> Gateway:
    """The shared state of the application that serves this request."""
    return cast(Gateway, request.app.state.gateway)


async def _reader(request: Request) -> Call:
    return Call(gateway_of(request), request.scope["access"].tenant)


async def _caller(request: Request) -> Call:
    if request.scope["access"].read_only and request.method not in ("GET", "HEAD"):
        raise HTTPException(403, "This key or token may only read.")
    return await _reader(request)


Caller = Annotated[Call, Depends(_caller)]
"""Refuses a read-only key, unless the method is GET."""

Reader = Annotated[Call, Depends(_reader)]
"""For a POST that stores nothing, and so admits a read-only key."""
