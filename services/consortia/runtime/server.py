"""The gRPC server of a role, with health and reflection."""

from collections.abc import Mapping
from typing import Any, cast

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from consortia.runtime.addresses import host_and_port, is_loopback
from consortia.runtime.certificates import server_credentials
from consortia.runtime.clients.transport import message_options
from consortia.runtime.errors import CannotStart
from consortia.runtime.handlers import GuardedMethod
from consortia.runtime.settings import RuntimeSettings


class RpcServer:
    """A gRPC server that guards every method. From `listen` until `open` it refuses calls as NOT_SERVING."""

    def __init__(self, settings: RuntimeSettings) -> None:
        self._settings = settings
        self._server = grpc.aio.server(options=_options(settings))
        self._health = health.aio.HealthServicer()
        self._services: list[str] = []
        self._warm = False

    @property
    def registrar(self) -> grpc.aio.Server:
        """What to give to a generated `add_..._to_server`, which calls only the next two methods."""
        return cast(grpc.aio.Server, self)

    def add_registered_method_handlers(self, service: str, handlers: Mapping[str, Any]) -> None:
        """Register a service's methods, each wrapped in a `GuardedMethod`."""
        guarded = {
            name: GuardedMethod(service, name, self._settings.tokens, lambda: self._warm).around(handler)
            for name, handler in handlers.items()
        }
        self._server.add_generic_rpc_handlers([grpc.method_handlers_generic_handler(service, guarded)])
        self._services.append(service)

    def add_generic_rpc_handlers(self, handlers: object) -> None:
        """Does nothing: generated code also passes the same methods to the method above."""

    async def listen(self, port: int) -> None:
        """Bind the port and start answering health checks. Off loopback, this requires a token."""
        host = self._settings.listen_host
        if not is_loopback(host) and not self._settings.tokens:
            raise CannotStart(
                f"To listen on {host}, set CONSORTIA_INTERNAL_TOKEN to a secret that all roles share."
            )
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self._server)
        names = [*self._services, health.SERVICE_NAME, reflection.SERVICE_NAME]
        reflection.enable_server_reflection(names, self._server)
        await self._report(health_pb2.HealthCheckResponse.NOT_SERVING)
        self._bind(host_and_port(host, port))
        await self._server.start()

    async def open(self) -> None:
        """Start taking calls, and report SERVING."""
        self._warm = True
        await self._report(health_pb2.HealthCheckResponse.SERVING)

    async def drain(self, grace: float) -> None:
        """Report NOT_SERVING, so that callers move away, and give running calls `grace` seconds."""
        await self._health.enter_graceful_shutdown()
        await self._server.stop(grace)

    async def _report(self, status: int) -> None:
        for service in ("", *self._services):
            await self._health.set(service, status)

    def _bind(self, address: str) -> None:
        key, certificate = self._settings.tls_key_file, self._settings.tls_cert_file
        try:
            if key and certificate:
                self._server.add_secure_port(address, server_credentials(key, certificate))
            else:
                self._server.add_insecure_port(address)
        except RuntimeError as error:
            causes = "the port is in use" + (", or the TLS key and certificate are not a pair" if key else "")
            raise CannotStart(f"Cannot listen on {address}: {causes}.") from error


def _options(settings: RuntimeSettings) -> list[tuple[str, Any]]:
    return [
        *message_options(settings),
        ("grpc.so_reuseport", 0),
        # No grace is set, so an old connection takes no new calls but keeps its searches to their end.
        ("grpc.max_connection_age_ms", round(settings.max_connection_age * 1000)),
        ("grpc.http2.min_ping_interval_without_data_ms", 5_000),
    ]
