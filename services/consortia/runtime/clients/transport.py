"""One gRPC channel to a role's replicas, and when to replace it."""

import asyncio
import functools
import json
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import grpc

from consortia.runtime.addresses import grpc_target
from consortia.runtime.settings import RoleName, RuntimeSettings

_SERVICE_CONFIG = {"loadBalancingConfig": [{"round_robin": {}}], "healthCheckConfig": {"serviceName": ""}}
_CHECK_SECONDS = 3

_closing: set[asyncio.Task[None]] = set()


class Transport:
    """A plain channel, with a count of the calls that run on it."""

    def __init__(self, role: RoleName, settings: RuntimeSettings) -> None:
        self._file = settings.tls_ca_file
        self._authority = self._file.read_bytes() if self._file else None
        self.plain = _connect(settings.address_of(role), settings, self._authority)
        self.calls, self._checked_at = 0, time.monotonic()
        self._method = functools.cache(lambda make, plain=self.plain: make(plain))

    def state(self) -> grpc.ChannelConnectivity:
        """Asking also makes it connect."""
        return self.plain.get_state(try_to_connect=True)

    def is_outdated(self) -> bool:
        """Whether the authority has been renewed, or no replica answers. It looks only every few seconds.

        gRPC asks ever less often for a name that does not resolve, up to two minutes apart, and has no
        setting for that. A new channel asks at once.
        """
        if time.monotonic() < self._checked_at + _CHECK_SECONDS:
            return False
        self._checked_at = time.monotonic()
        with suppress(OSError):
            is_renewed = bool(self._file and self._file.read_bytes() != self._authority)
            return is_renewed or self.state() is grpc.ChannelConnectivity.TRANSIENT_FAILURE
        return False

    @contextmanager
    def using(self, make: Callable[[grpc.aio.Channel], Any]) -> Iterator[Any]:
        """The method that `make` gives on this channel, for one call."""
        self.calls += 1
        try:
            yield self._method(make)
        finally:
            self.calls -= 1

    def close_soon(self) -> None:
        """Close it in the background."""
        _closing.add(task := asyncio.ensure_future(self.plain.close()))
        task.add_done_callback(_closing.discard)


def message_options(settings: RuntimeSettings) -> list[tuple[str, Any]]:
    """The gRPC size limits, which clients and servers must share."""
    largest = settings.max_message_mib * 2**20
    return [
        ("grpc.max_receive_message_length", largest),
        ("grpc.max_send_message_length", largest),
        # A list of faults travels in the trailers.
        ("grpc.max_metadata_size", 8 * 2**20),
        ("grpc.absolute_max_metadata_size", 16 * 2**20),
    ]


def _connect(address: str, settings: RuntimeSettings, authority: bytes | None) -> grpc.aio.Channel:
    options = [
        *message_options(settings),
        ("grpc.service_config", json.dumps(_SERVICE_CONFIG)),
        ("grpc.service_config_disable_resolution", 1),
        ("grpc.enable_http_proxy", 0),
        ("grpc.initial_reconnect_backoff_ms", 100),
        ("grpc.max_reconnect_backoff_ms", 1_000),
        ("grpc.dns_min_time_between_resolutions_ms", 2_000),
        # A machine that vanishes or freezes closes no connection; unanswered pings do.
        ("grpc.keepalive_time_ms", 6_000),
        ("grpc.keepalive_timeout_ms", 7_000),
        ("grpc.http2.ping_timeout_ms", 7_000),
        ("grpc.http2.max_pings_without_data", 0),
    ]
    if authority is None:
        return grpc.aio.insecure_channel(grpc_target(address), options)
    if settings.tls_server_name:
        options.append(("grpc.ssl_target_name_override", settings.tls_server_name))
    credentials = grpc.ssl_channel_credentials(authority)
    return grpc.aio.secure_channel(grpc_target(address), credentials, options)
