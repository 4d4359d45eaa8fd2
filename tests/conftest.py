"""Fixtures for tests that need a database or the running system. Each starts once for a test process."""

import asyncio
import itertools
import os

import pytest

from consortia.cli.supervisor import local_system
from consortia.runtime.mongod import embedded_mongodb
from tests.support.system import Api

TENANTS = [f"tenant-{number}" for number in range(1000)]
_unused_tenants = iter(TENANTS)


def pytest_configure():
    """Settings of the developer's own must not point tests at a real database or server."""
    for name in [name for name in os.environ if name.startswith("CONSORTIA_")]:
        del os.environ[name]


class LoopOfOneTest(asyncio.SelectorEventLoop):
    """Drops what is handed to it once it is closed.

    gRPC has one completion queue for the process. A cancelled call may complete after its test has ended,
    and handing that to the closed loop would fail whichever test runs then.
    """

    def call_soon_threadsafe(self, *args, **options):
        return None if self.is_closed() else super().call_soon_threadsafe(*args, **options)


@pytest.fixture(scope="session")
def anyio_backend():
    """Lets a test marked `anyio` be a coroutine."""
    return "asyncio", {"loop_factory": LoopOfOneTest}


@pytest.fixture(scope="session")
def mongodb_uri(tmp_path_factory):
    """A real replica set of one member. Give each test a database name of its own."""
    with embedded_mongodb(tmp_path_factory.mktemp("mongodb")) as uri:
        yield uri


@pytest.fixture(scope="session")
def system(tmp_path_factory, mongodb_uri):
    """Every role, as `consortia serve` runs them, with keys. Webhooks may go to loopback."""
    folder = tmp_path_factory.mktemp("system")
    keys = ((f"{tenant}:key-of-{tenant}", f"{tenant}:read-key-of-{tenant}:read") for tenant in TENANTS)
    environment = {
        "CONSORTIA_MONGODB_URI": mongodb_uri,
        "CONSORTIA_API_KEYS": ",".join(itertools.chain.from_iterable(keys)),
        "CONSORTIA_WEBHOOK_ALLOW": "127.0.0.0/8",
    }
    with local_system(folder, environment=environment, log_file=folder / "roles.log") as running:
        yield running


@pytest.fixture(scope="session")
def new_api(system):
    """Makes a client for a tenant that nothing has used yet. For fixtures that outlast one test."""
    clients = []

    def make():
        clients.append(Api(system.url, f"key-of-{next(_unused_tenants)}"))
        return clients[-1]

    yield make
    for client in clients:
        client.close()


@pytest.fixture
def api(new_api):
    """A client for a tenant of this test's own."""
    with new_api() as client:
        yield client


@pytest.fixture
def other_api(new_api):
    """A client for a second tenant."""
    with new_api() as client:
        yield client


@pytest.fixture
def read_only_api(api):
    """The tenant of `api`, with a key that may only read."""
    with Api(api.url, f"read-{api.key}") as client:
        yield client
