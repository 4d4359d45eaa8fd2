"""A DNS server on loopback."""

import threading
from socketserver import UDPServer

import dns.message
import dns.rcode
import dns.rdatatype
import dns.rrset


class NameServer:
    """`hosts_of(name)` gives a name's IPv4 addresses. It is asked once for each query for them."""

    def __init__(self, hosts_of):
        self._hosts_of = hosts_of
        self._server = UDPServer(("127.0.0.1", 0), self._answer)
        self.url = f"dns://127.0.0.1:{self._server.server_address[1]}/"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.05,)).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()

    def _answer(self, request, client, _):
        query = dns.message.from_wire(request[0])
        reply, (question,) = dns.message.make_response(query), query.question
        if question.rdtype == dns.rdatatype.A:
            if hosts := self._hosts_of(question.name.to_text(omit_final_dot=True)):
                reply.answer.append(dns.rrset.from_text(question.name, 0, "IN", "A", *hosts))
            else:
                reply.set_rcode(dns.rcode.NXDOMAIN)
        request[1].sendto(reply.to_wire(), client)
