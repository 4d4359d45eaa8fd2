"""Requests that between them need every role, and a caller that behaves as the API asks."""

import itertools
import random
import threading
import time
import uuid

import httpx

from consortia import examples

PATIENCE = 300
"""Seconds after which a selection counts as lost."""


def varied_request(network_id, number):
    """The example with other weights and budgets. Of every six, three are uncertain and one infeasible."""
    chance, request = random.Random(number), examples.request()
    del request["network"]
    (project,) = request["projects"]
    for objective in request["objectives"]:
        objective["weight"] = chance.randint(1, 40)
    project["budget"] *= 0.25 if number % 6 == 5 else chance.uniform(1, 1.08)
    if number % 2 == 0:
        demand = {"type": "normal", "mean": 1, "sd": chance.uniform(0.01, 0.05)}
        project["uncertainty"] = {
            "stages": [{"branches": [{"probability": 1, "demand": demand}]}],
            "samples": 20,
        }
        for activity in project["activities"]:
            activity["per_demand"] = activity.pop("quantity")
    # No search may be ended by the clock, or its answer would depend on the machine's load.
    options = {"seed": number, "time_limit": 600, "max_alternatives": 30}
    return request | {"network_id": network_id, "options": options}


def answer_of(selection, alternatives):
    """All that must be the same whenever the request is run."""
    result = {name: value for name, value in selection.get("result", {}).items() if name != "timings"}
    return selection["status"], selection.get("error"), selection.get("diagnosis"), result, alternatives


class Caller:
    """Takes the gateways in turn. After a lost connection, a 503 or a 504 it asks again with the same key."""

    def __init__(self, gateways):
        self.gateways, self.retries = list(gateways), 0
        self._turns, self._lock = itertools.count(), threading.Lock()

    def submit(self, request, key, wait):
        """The id. A call that waits can lose its answer after its selection has been stored."""
        headers = {"Idempotency-Key": key} | ({"Prefer": "wait=20"} if wait else {})
        return self._send("POST", "/v1/selections", json=request, headers=headers)["id"]

    def answer(self, selection_id):
        path, give_up_at = f"/v1/selections/{selection_id}", time.monotonic() + PATIENCE
        while "finished_at" not in (selection := self._send("GET", path, headers={"Prefer": "wait=20"})):
            assert time.monotonic() < give_up_at, f"never ended: {selection}"
        has_alternatives = selection["status"] == "succeeded"
        return answer_of(
            selection, self._send("GET", f"{path}/alternatives")["items"] if has_alternatives else []
        )

    def act(self, selection_id, action):
        """Whether it took effect, or else met a conflict."""
        headers, path = {"Idempotency-Key": uuid.uuid4().hex}, f"/v1/selections/{selection_id}/{action}"
        return "acceptance" in self._send("POST", path, also=409, headers=headers)

    def _send(self, method, path, also=None, **options):
        give_up_at = time.monotonic() + PATIENCE
        while time.monotonic() < give_up_at:
            gateways = self.gateways
            try:
                reply = gateways[next(self._turns) % len(gateways)].request(method, path, **options)
            except httpx.TransportError:
                pass
            else:
                if reply.status_code not in (503, 504):
                    assert reply.is_success or reply.status_code == also, (
                        f"{method} {path} answered {reply.status_code}: {reply.text}"
                    )
                    return reply.json()
            with self._lock:
                self.retries += 1
            time.sleep(0.1)
        raise AssertionError(f"{method} {path} got no answer in {PATIENCE} s")
