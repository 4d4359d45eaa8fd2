"""An upgrade from each earlier release to this checkout: `python -m tests.chaos.upgrade`.

The release stores work of every kind. Its roles are then replaced one at a time, as Kubernetes does it, while
callers go on selecting, accepting and sending events. It runs once in each direction through the roles.
"""

import argparse
import itertools
import shutil
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

from consortia import examples
from consortia.runtime.mongod import embedded_mongodb
from tests.casebase.db.test_formats import assert_holds
from tests.chaos.workload import PATIENCE, varied_request
from tests.support import workshop
from tests.support.receiver import Receiver
from tests.support.releases import RELEASES, environment_of
from tests.support.sized import lengthy_request
from tests.support.system import ROLES, Cluster, eventually
from tests.support.workshop import accepted, act, booked, repairs, team

SHEET = "Company,Resource,Capacity,Quality\nAlder,casting,100,7\nBirch,casting,80,9\n"


def store_every_kind(api):
    """Gives the example's network, and the answer of every path that must read the same afterwards."""
    example, network_id = api.store(examples.network()), api.store(workshop.network())
    api.ok("POST", f"/v1/networks/{example}/cases", examples.cases())
    imported = api.ok("POST", "/v1/networks/import", files={"file": ("sheet.csv", SHEET)})["id"]
    for number in range(6):
        api.select(varied_request(example, number))
    act(api, accepted(api, workshop.request(network_id)), "outcome", {"successful": True})
    act(api, accepted(api, workshop.request(network_id)), "release")
    accepted(api, workshop.request(network_id))
    repairs(api, "company.withdrawn", network_id=network_id, company="a-weld", at=12)
    cancelled = api.ok("POST", "/v1/selections", lengthy_request(60))
    api.finished(api.ok("POST", f"/v1/selections/{cancelled['id']}/cancel"))
    paths = [
        f"/v1/networks/{one}{part}"
        for one in (example, network_id, imported)
        for part in ("", "/cases", "/bookings")
    ]
    for selection in api.items("/v1/selections"):
        paths += [f"/v1/selections/{selection['id']}{part}" for part in ("", "/alternatives", "/request")]
    return example, {path: api.ok("GET", path) for path in paths}


def one_round(api, example, number):
    """A selection that needs every role, and a team that is accepted and then repaired by itself."""
    expected = "infeasible" if number % 6 == 5 else "succeeded"
    selection = api.select(varied_request(example, number))
    assert selection["status"] == expected, selection
    network_id = api.store(workshop.network())
    accepted(api, workshop.request(network_id), auto_accept={"max_changes": 1})
    (repair,) = repairs(api, "company.withdrawn", network_id=network_id, company="a-weld", at=12)
    assert team(repair)["weld"] == ("b-weld", 12), repair
    assert booked(api, network_id) == [("a-cut", 0), ("a-paint", 22), ("b-weld", 12)]


def upgrade(folder, uri, release, order):
    cluster = Cluster(folder, uri, dict.fromkeys(ROLES, 2), {"CONSORTIA_WEBHOOK_ALLOW": "127.0.0.1/32"})
    old_code, successors = environment_of(release, folder), {role: cluster[role].pop() for role in ROLES}
    for replica in cluster:
        replica.environment |= old_code
    with cluster, Receiver() as receiver, cluster.api() as old_api, ThreadPoolExecutor(1) as pool:
        eventually(lambda: old_api.get("/readyz").is_success)
        assert old_api.get("/v1/audit").status_code == 404, "this is not an earlier release"
        example, stored = store_every_kind(old_api)
        # The first messages are refused, so that the new release inherits their retries.
        receiver.answers += [(503, {"Retry-After": "20"})] * 3
        webhook = old_api.ok("POST", "/v1/webhooks", {"url": receiver.url})
        api, done, turn = old_api, threading.Event(), threading.Lock()

        def call():
            number = 0
            while not done.wait(0.05):
                with turn:
                    one_round(api, example, number)
                number += 1
            return number

        traffic, in_flight = pool.submit(call), []
        try:
            for role in order:
                cluster[role].append(new := successors[role])
                new.start()
                new.wait_until_ready()
                in_flight.append(api.ok("POST", "/v1/selections", lengthy_request(3)))
                if role == "gateway":
                    with turn:
                        api = cluster.api(gateway=1)
                        eventually(lambda api=api: api.get("/readyz").is_success)
                time.sleep(1)
                assert cluster[role][0].stop() == 0, role
        finally:
            done.set()
        rounds = traffic.result()
        with closing(api):
            assert [api.finished(each)["status"] for each in in_flight] == ["succeeded"] * len(ROLES)
            return rounds, check_afterwards(api, stored, webhook, receiver)


def check_afterwards(api, stored, webhook, receiver):
    """Gives the number of selections."""
    for path, answer in stored.items():
        assert_holds(api.ok("GET", path), answer, path)
    selections, log = api.items("/v1/selections"), f"/v1/webhooks/{webhook['id']}/deliveries"
    assert {each["status"] for each in selections} == {"succeeded", "infeasible", "cancelled"}
    for selection in selections:
        api.get(f"/v1/selections/{selection['id']}/report").raise_for_status()
    eventually(lambda: {delivery["status"] for delivery in api.items(log)} == {"delivered"}, PATIENCE)
    announced = {
        message.verified(webhook["secret"])["data"]["id"] for message in list(receiver.received.queue)
    }
    assert announced == {each["id"] for each in selections if f"/v1/selections/{each['id']}" not in stored}
    (proposed,) = [each for each in selections if "parent" in each and "acceptance" not in each]
    act(api, proposed, "accept")
    assert ("b-weld", 12) in booked(api, proposed["network_id"])
    return len(selections)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("releases", nargs="*", default=RELEASES, help="the commits to start from")
    for release, order in itertools.product(parser.parse_args().releases, (ROLES, ROLES[::-1])):
        folder = Path(tempfile.mkdtemp(prefix="consortia-upgrade-"))
        with embedded_mongodb(folder / "mongodb") as uri:
            try:
                rounds, count = upgrade(folder, uri, release, order)
            except AssertionError as error:
                error.add_note(f"The logs are in {folder}.")
                raise
        shutil.rmtree(folder)
        print(f"From {release}, {order[0]} first: {count} selections ended, in {rounds} rounds.", flush=True)


if __name__ == "__main__":
    main()
