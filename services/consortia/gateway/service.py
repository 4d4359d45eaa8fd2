"""The gateway as a role: uvicorn around the application."""

import asyncio
from collections.abc import AsyncIterator, Iterator
from contextlib import aclosing, asynccontextmanager, contextmanager

import uvicorn

from consortia.gateway.app import create_app
from consortia.gateway.caller import Gateway
from consortia.gateway.middleware.keys import Keyring
from consortia.gateway.middleware.tokens import Provider
from consortia.gateway.settings import GatewaySettings, OidcSettings
from consortia.runtime.addresses import listen
from consortia.runtime.settings import RuntimeSettings, load_limits


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """The process handles signals, in one way for every role."""
        yield


@asynccontextmanager
async def running_gateway(runtime: RuntimeSettings, port: int) -> AsyncIterator[Gateway]:
    """Serve HTTP for the length of the block, then finish the requests in hand."""
    settings, oidc = GatewaySettings(), OidcSettings()
    provider = Provider(oidc) if oidc.oidc_issuer else None
    keyring = Keyring(settings, has_provider=provider is not None)
    keyring.check_host(runtime.listen_host)
    async with aclosing(Gateway(runtime, settings, load_limits(), provider)) as gateway:
        config = uvicorn.Config(
            create_app(gateway, keyring),
            lifespan="off",
            ws="none",
            log_config=None,
            access_log=False,
            server_header=False,
            timeout_keep_alive=settings.keep_alive,
            timeout_lame_duck=runtime.shutdown_delay,
            timeout_graceful_shutdown=round(runtime.shutdown_grace),
        )
        server = _Server(config)
        serving = asyncio.create_task(server.serve([listen(runtime.listen_host, port)]))
        serving.add_done_callback(lambda _: gateway.stopping.set())
        try:
            yield gateway
        finally:
            gateway.stopping.set()
            server.should_exit = True
            await serving
