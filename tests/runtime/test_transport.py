import threading
from contextlib import contextmanager
from socketserver import UDPServer

import dns.message
import dns.rcode
import dns.rdatatype
import dns.rrset
import pytest

from consortia.runtime.clients import transport
from tests.support.echo import caller, replica


@contextmanager
def name_server(refusals):
    """The port of a server that knows no name for so many look-ups, and then gives loopback for any."""

    def answer(request, client, _):
        nonlocal refusals
        query = dns.message.from_wire(request[0])
        reply, (question,) = dns.message.make_response(query), query.question
        if question.rdtype == dns.rdatatype.A and (refusals := refusals - 1) < 0:
            reply.answer.append(dns.rrset.from_text(question.name, 0, "IN", "A", "127.0.0.1"))
        else:
            reply.set_rcode(dns.rcode.NXDOMAIN)
        request[1].sendto(reply.to_wire(), client)

    with UDPServer(("127.0.0.1", 0), answer) as server:
        threading.Thread(target=server.serve_forever, args=[0.05]).start()
        try:
            yield server.server_address[1]
        finally:
            server.shutdown()


@pytest.mark.anyio
async def test_a_replica_is_found_after_its_name_was_long_empty(monkeypatch):
    """By itself gRPC takes five minutes to ask twelve times, and the call would give up."""
    monkeypatch.setattr(transport, "_CHECK_SECONDS", 0.05)

    async def greet(data):
        return b"found"

    async with replica(greet) as address:
        with name_server(refusals=12) as port:
            target = f"dns://127.0.0.1:{port}/echo.test.:{address.rpartition(':')[2]}"
            async with caller(target, retry_seconds=20) as stub:
                assert await stub.say() == b"found"
