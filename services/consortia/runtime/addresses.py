"""Hosts, ports and gRPC targets."""

import ipaddress
import random
import socket
from collections import deque
from urllib.parse import urlsplit

from consortia.runtime.errors import CannotStart

# Below the range from which systems give ports to outgoing connections, one of which
# could otherwise take a port between the choice and its use.
_NON_EPHEMERAL_PORTS = range(15000, 32000)
_MOST_RESERVATIONS = 64
_handed_out: set[int] = set()
_reservations: deque[socket.socket] = deque()


def is_loopback(host: str) -> bool:
    """Whether the host is `localhost` or a loopback address. No name is looked up."""
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def is_private_channel(url: str) -> bool:
    """Whether nobody on the way can read or change a call to this URL: it has HTTPS, or stays on loopback."""
    parts = urlsplit(url)
    return bool(parts.hostname) and (
        parts.scheme == "https" or (parts.scheme == "http" and is_loopback(parts.hostname or ""))
    )


def host_and_port(host: str, port: int) -> str:
    """`host:port`, with an IPv6 address in brackets."""
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def grpc_target(address: str) -> str:
    """An address as a gRPC target: `name:port` resolves by DNS, and `ip:port,ip:port` lists replicas."""
    if address.startswith(("dns:", "ipv4:", "ipv6:", "unix:")):
        return address
    if "," in address:
        return ("ipv6:" if address.startswith("[") else "ipv4:") + address.replace(" ", "")
    return f"dns:///{address}"


def listen(host: str, port: int) -> socket.socket:
    """A listening TCP socket, on both IP versions for `::`. Raises `CannotStart` with the cause."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=2048, dualstack_ipv6=host == "::")
    except OSError as error:
        cause = (error.strerror or str(error)).partition(" (")[0]
        raise CannotStart(f"Cannot listen on {host_and_port(host, port)}: {cause}.") from error


def free_port() -> int:
    """A loopback port that nothing listens on, and that neither this process nor another has just chosen."""
    for port in random.SystemRandom().sample(_NON_EPHEMERAL_PORTS, 200):
        if port not in _handed_out and _reserve(port):
            _handed_out.add(port)
            return port
    raise CannotStart(f"No port from {_NON_EPHEMERAL_PORTS.start} to {_NON_EPHEMERAL_PORTS.stop} is free.")


def _reserve(port: int) -> bool:
    """Reserve a TCP port until its role listens, by holding the UDP port of that number as a lock."""
    reservation = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        reservation.bind(("127.0.0.1", port))
        listen("127.0.0.1", port).close()
    except (OSError, CannotStart):
        reservation.close()
        return False
    _reservations.append(reservation)
    if len(_reservations) > _MOST_RESERVATIONS:
        _reservations.popleft().close()
    return True
