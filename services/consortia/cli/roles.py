"""Running roles in this process: one as the whole process, or the computing ones inside a command."""

import gc
import importlib
import os
import secrets
import sys
from collections.abc import AsyncIterator, Iterator
from contextlib import AsyncExitStack, asynccontextmanager, contextmanager
from typing import TYPE_CHECKING, cast

from pydantic import SecretStr, ValidationError

from consortia.runtime.addresses import free_port
from consortia.runtime.errors import CannotStart
from consortia.runtime.settings import RoleName, RuntimeSettings, describe_faults

if TYPE_CHECKING:
    from consortia.runtime.channels import Peers
    from consortia.runtime.role import Role

COMPUTING_ROLES: tuple[RoleName, ...] = ("exploration", "scenarios", "search", "ranking")
_THREAD_COUNTS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def serve_role(name: RoleName, settings: RuntimeSettings) -> None:
    """Run one role until it is told to stop."""
    # Before NumPy loads. Roles share the cores and run calls side by side, so BLAS's threads would only spin.
    for variable in _THREAD_COUNTS:
        os.environ.setdefault(variable, "1")
    # Imports and documents make many objects and few cycles. Python's 700 costs a tenth of the start.
    gc.set_threshold(10_000)
    from consortia.runtime.process import run_process
    from consortia.runtime.role import running

    port = settings.port_of(name)
    if name == "gateway":
        from consortia.gateway.service import running_gateway

        run_process(name, settings, lambda: running_gateway(settings, port))
    else:
        run_process(name, settings, lambda: running(_role_type(name), settings, port))


@asynccontextmanager
async def computing_roles(*names: RoleName) -> AsyncIterator["Peers"]:
    """Channels to these roles, or to all that need no database, served from this process on loopback."""
    # gRPC can report the closing of a connection on the standard error, in the middle of a command's output.
    os.environ.setdefault("GRPC_VERBOSITY", "ERROR")
    from consortia.runtime.channels import Peers
    from consortia.runtime.logs import configure_logging
    from consortia.runtime.role import running

    ports = {name: free_port() for name in names or COMPUTING_ROLES}
    addresses = {f"{name}_address": f"127.0.0.1:{port}" for name, port in ports.items()}
    # Not read from the environment, which may be set up for a deployment.
    settings = RuntimeSettings.model_construct().model_copy(
        update=addresses | {"internal_token": SecretStr(secrets.token_urlsafe()), "shutdown_grace": 0}
    )
    configure_logging("cli", settings.model_copy(update={"log_level": "error", "log_format": "text"}))
    async with AsyncExitStack() as stack:
        for name, port in ports.items():
            await stack.enter_async_context(running(_role_type(name), settings, port))
        peers = Peers(settings)
        stack.push_async_callback(peers.close)
        yield peers


@contextmanager
def start_errors_as_messages() -> Iterator[None]:
    """End the process with a short message, and no traceback, where the operator must change something."""
    try:
        yield
    except CannotStart as error:
        sys.exit(str(error))
    except ValidationError as error:
        if not error.title.endswith("Settings"):
            raise
        sys.exit(describe_faults(error))


def _role_type(name: RoleName) -> "type[Role]":
    module = importlib.import_module(f"consortia.{name}.service")
    return cast("type[Role]", getattr(module, f"{name.title()}Role"))


if __name__ == "__main__":
    # How the supervisor starts a role: the same as `consortia serve ROLE`, less the other commands' imports.
    with start_errors_as_messages():
        serve_role(cast(RoleName, sys.argv[1]), RuntimeSettings())
