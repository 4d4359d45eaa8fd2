"""Teams that compete for the same capacity, while the database or a casebase fails."""

import random
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

from tests.support import workshop

RIVALS = 3
"""Selections in one network. Each needs all of the same three companies."""


class Contests:
    """Rivals accept and release without a pause. `select` gives the id of an ended selection."""

    def __init__(self, api, caller, select, networks):
        self._api, self._caller = api, caller
        ids = [api.store(workshop.network()) for _ in range(networks)]
        self._rivals = {one: [select(workshop.request(one)) for _ in range(RIVALS)] for one in ids}
        self._wins = {rival: 0 for rivals in self._rivals.values() for rival in rivals}

    def under(self, fault):
        """`fault()` gives what mends it. Gives the number of calls, and the seconds of the slowest."""
        over, times = threading.Event(), []

        def timed(rival, action):
            began = time.monotonic()
            has_worked = self._caller.act(rival, action)
            times.append(time.monotonic() - began)
            return has_worked

        def compete(rival):
            while not over.is_set():
                if timed(rival, "accept"):
                    self._wins[rival] += 1
                    assert timed(rival, "release")

        with ThreadPoolExecutor(len(self._wins)) as pool:
            runs = [pool.submit(compete, rival) for rival in self._wins]
            try:
                time.sleep(random.uniform(0.5, 1))
                mend = fault()
            finally:
                over.set()
            try:
                for run in runs:
                    run.result()
            finally:
                mend()
        self._check()
        return len(times), max(times)

    def _check(self):
        assert sum(self._wins.values()) > 0
        for network_id, rivals in self._rivals.items():
            assert workshop.booked(self._api, network_id) == []
            # Each entry gets its id under the network's lock, so the log has the order of the commits.
            entries = [e for e in self._api.items("/v1/audit") if e.get("network_id") == network_id]
            steps = [(e["action"], e["selection_id"]) for e in reversed(entries) if "selection_id" in e]
            holders = [rival for _, rival in steps[::2]]
            turns = [
                (f"selection.{action}", rival) for rival in holders for action in ("accepted", "released")
            ]
            assert steps == turns, "two teams held the same capacity"
            assert [holders.count(rival) for rival in rivals] == [self._wins[rival] for rival in rivals]


def freeze_inside_a_transaction(casebase, client):
    """Stops it again and again, until MongoDB shows that it has left a transaction with a write.

    Gives a test of whether that has ended.
    """

    def stays_open(seconds):
        time.sleep(seconds)
        idle = {"locks.Global": "w", "transaction.timeInactiveMicros": {"$gt": seconds * 1e6}}
        return list(client.admin.aggregate([{"$currentOp": {"idleSessions": True}}, {"$match": idle}]))

    for _ in range(200):
        casebase.signal(signal.SIGSTOP)
        # The long look rules out a transaction of the other replica that is only slow.
        if stays_open(0.1) and stays_open(2):
            return lambda: not stays_open(2)
        casebase.signal(signal.SIGCONT)
        time.sleep(random.uniform(0.05, 0.15))
    raise AssertionError("it was never caught inside a transaction")
