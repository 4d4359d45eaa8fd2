"""A TCP relay on loopback, which can be cut."""

import socket
import threading
from contextlib import suppress

from consortia.runtime.addresses import free_port, listen


class Link:
    """Relays to `target`. A cut touches only the connections whose first bytes hold `only`."""

    def __init__(self, target, only=b""):
        self._target, self._only = ("127.0.0.1", int(target.rpartition(":")[2])), only
        self._listener = listen("127.0.0.1", port := free_port())
        self.address, self.lost = f"127.0.0.1:{port}", 0
        self._is_cut, self._open = False, {}

    def __enter__(self):
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *_):
        for each in (self._listener, *self._open):
            _hang_up(each)
        self._listener.close()

    def cut(self, seconds):
        """Requests still arrive, but their answers are lost. After `seconds` the connections end."""

        def mend():
            affected = [near for near, is_affected in list(self._open.items()) if is_affected]
            for near in affected:
                _hang_up(near)
            self._is_cut = False

        self._is_cut = True
        (timer := threading.Timer(seconds, mend)).start()
        return timer

    def _accept(self):
        with suppress(OSError):
            while True:
                threading.Thread(target=self._relay, args=(self._listener.accept()[0],), daemon=True).start()

    def _relay(self, near):
        with suppress(OSError), near, socket.create_connection(self._target) as far:
            for each in (near, far):
                each.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._open[near] = is_affected = self._only in near.recv(4096, socket.MSG_PEEK)
            answers = threading.Thread(target=self._copy, args=(far, near, is_affected), daemon=True)
            answers.start()
            self._copy(near, far, False)
            answers.join()
        self._open.pop(near, None)

    def _copy(self, source, sink, may_lose):
        is_broken = False
        with suppress(OSError):
            while data := source.recv(2**18):
                # Once bytes are missing, no later ones make sense.
                if is_broken := is_broken or (may_lose and self._is_cut):
                    self.lost += len(data)
                    if not self._is_cut:
                        break
                else:
                    sink.sendall(data)
        _hang_up(source)
        _hang_up(sink)


def _hang_up(connection):
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
