import pytest

from consortia.runtime.clients import transport
from tests.support.echo import caller, replica
from tests.support.name_server import NameServer


@pytest.mark.anyio
async def test_a_replica_is_found_after_its_name_was_long_empty(monkeypatch):
    """By itself gRPC takes five minutes to ask twelve times, and the call would give up."""
    monkeypatch.setattr(transport, "_CHECK_SECONDS", 0.05)
    empty = iter([[]] * 12)

    async def greet(data):
        return b"found"

    async with replica(greet) as address:
        host, port = address.split(":")
        with NameServer(lambda _: next(empty, [host])) as names:
            async with caller(f"{names.url}echo.test.:{port}", retry_seconds=20) as stub:
                assert await stub.say() == b"found"
