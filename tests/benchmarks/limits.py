"""The largest input that each limit allows, and one just past it: `python -m tests.benchmarks.limits`.

One replica of each role runs on loopback, and another tenant reads all the while. It ends in error if a role
passes three quarters of its memory limit in the chart, or if a read or a refusal takes a second.
"""

import argparse
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import orjson
import yaml

from consortia import examples
from consortia.model.common.limits import DEFAULT_LIMITS as LIMITS
from consortia.model.common.stored import footprint
from consortia.runtime.mongod import embedded_mongodb
from tests.benchmarks import limit_inputs as inputs
from tests.benchmarks.load_meters import Onlooker, mib_by_session
from tests.benchmarks.machine import describe
from tests.support.metrics import total
from tests.support.system import ROLES, Cluster, eventually

AT_ONCE = 4
"""A coordinator's slots."""


def allowed_mib():
    values = yaml.safe_load((Path(__file__).parents[2] / "charts/consortia/values.yaml").read_text())
    default = values["defaults"]["resources"]["limits"]
    limits = {role: values["roles"][role].get("resources", {}).get("limits", default) for role in ROLES}
    return {role: 0.75 * 1024 * int(limit["memory"].removesuffix("Gi")) for role, limit in limits.items()}


class Bench:
    def __init__(self, cluster, api, other):
        self._cluster, self._api, self.misses = cluster, api, []
        eventually(lambda: api.get("/readyz").is_success)
        self._others = other.key, f"/v1/selections/{other.select(examples.request())['id']}"

    def networks(self):
        network = inputs.largest_network()
        body = orjson.dumps(network)
        assert 0.95 * LIMITS.body_bytes < len(body) <= LIMITS.body_bytes, len(body)
        with self._watched(f"{AT_ONCE} networks of {len(body) / 2**20:.0f} MiB at once"):
            ids = [made["id"] for made in at_once(lambda _: self._send("networks", body))]
        with self._watched("A selection on each, at once"):
            selections = at_once(lambda n: self._select(inputs.small_project(ids[n])))
        with self._watched("Each accepted, at once"):
            at_once(lambda n: self._send(f"selections/{selections[n]['id']}/accept", {}))
        with self._watched("Two withdrawals in one, with their repairs"):
            for activity in range(2):
                self._withdraw(selections[0], activity)
        with self._watched("A report on each, at once"):
            at_once(lambda n: self._send(f"selections/{selections[n]['id']}/report"))
        with self._watched("A team made by hand on each, at once"):
            at_once(lambda n: self._send(f"selections/{selections[n]['id']}/evaluations", {}))
        clustered = [company["id"] for company in network["companies"][: LIMITS.clustered_companies + 1]]
        path, query = f"networks/{ids[1]}/clusters", {"criteria": [f"c{n}" for n in range(20)]}
        with self._watched(f"Clusters of {LIMITS.clustered_companies:,} companies"):
            self._send(path, query | {"companies": clustered[1:]})
        self._refuse("clustered_companies", path, query | {"companies": clustered})
        self._refuse("body_bytes", "networks", body.ljust(LIMITS.body_bytes + 1))
        self._refuse("companies", "networks", inputs.largest_network(companies=LIMITS.companies + 1))
        self._refuse("edges", "networks", inputs.largest_network(edges=LIMITS.edges + 1))

    def offers(self):
        with self._watched("A network of the most offers, a selection, its acceptance and a withdrawal"):
            network_id = self._send("networks", inputs.most_offers())["id"]
            request = inputs.small_project(network_id) | {"objectives": [{"criterion": "total_cost"}]}
            selection = self._select(request)
            self._send(f"selections/{selection['id']}/accept", {})
            self._withdraw(selection, 0)

    def malformed(self):
        most_objects = LIMITS.parsed_bytes // footprint(b"{},") - 1
        network, past = (inputs.empty_objects({"criteria": "..."}, 3 * (most_objects + n)) for n in (0, 10))
        self._refuse("parsed_bytes", "networks", past)
        with self._watched(f"{AT_ONCE} malformed networks of {most_objects:,} objects"):
            at_once(lambda _: self._send("networks", network, refused=True))
        event = inputs.event(9, "company.updated", network_id="n", company="c", at=1, offers="...")
        largest = inputs.empty_objects(event, LIMITS.message_bytes)
        with self._watched(f"{AT_ONCE} malformed events of the largest size"):
            at_once(lambda _: self._send("events", largest, refused=True))
        self._refuse("message_bytes", "events", inputs.empty_objects(event, LIMITS.message_bytes + 1))

    def answers(self):
        with self._watched(f"{AT_ONCE} requests for 10,000 teams of 1,000 activities"):
            selections = at_once(lambda n: self._select(inputs.wide_request(seed=n)))
        with self._watched("The report, the export and the alternatives of each"):
            for part in ("report", "export", "alternatives?limit=500"):
                at_once(lambda n, part=part: self._send(f"selections/{selections[n]['id']}/{part}"))
        with self._watched("10,000 teams of 20 activities, on 20 objectives"):
            self._select(inputs.wide_request(activities=20, objectives=LIMITS.objectives))
        with self._watched("The longest time limit, on the example"):
            self._select(examples.request() | {"options": {"time_limit": LIMITS.time_limit}})
        for name in ("activities", "objectives", "max_alternatives", "time_limit"):
            self._refuse(name, "selections", inputs.wide_request(**{name: getattr(LIMITS, name) + 1}))

    def candidates(self):
        companies, most = LIMITS.candidates // LIMITS.activities, LIMITS.terms // LIMITS.candidates

        def request(objectives, companies=companies):
            return inputs.wide_request(companies, objectives=objectives, resources=1)

        with self._watched(f"{AT_ONCE} requests of {LIMITS.candidates:,} candidates, on {most} objectives"):
            at_once(lambda _: self._select(request(most)))
        with self._watched(f"One on {most - 6} objectives, with 2 rules"):
            self._select(inputs.with_rules(request(most - 6), 2))
        self._refuse("candidates", "selections", request(1, companies + 1))
        self._refuse("terms", "selections", request(most + 1))

    def others(self):
        with self._watched(f"A tree of {LIMITS.stages} stages and {LIMITS.samples:,} samples"):
            self._send("scenario-trees", inputs.tree())
        with self._watched(f"A table of {LIMITS.table_rows:,} rows and 20 criteria"):
            self._send("rankings", inputs.table())
        self._refuse("stages", "scenario-trees", inputs.tree(stages=LIMITS.stages + 1))
        self._refuse("samples", "scenario-trees", inputs.tree(samples=LIMITS.samples + 1))
        self._refuse("table_rows", "rankings", inputs.table(LIMITS.table_rows + 1))

    def sheets(self):
        # Within 5% of the limit on cells, some of which an import needs for what it fills in.
        criteria = int(0.96 * LIMITS.body_bytes / 8 / LIMITS.companies)
        files = {"file": ("sheet.csv", inputs.scorecard(criteria))}
        with self._watched(f"A sheet of {LIMITS.companies:,} companies and {criteria} criteria"):
            self._api.ok("POST", "/v1/networks/import", files=files)

    def _send(self, path, body=None, *, refused=False):
        """As the API asks, it waits after a 503."""
        content = body if isinstance(body, bytes | None) else orjson.dumps(body)
        for _ in range(100):
            reply = self._api.request("POST" if content else "GET", f"/v1/{path}", content=content)
            if reply.status_code != 503:
                break
            time.sleep(int(reply.headers["retry-after"]))
        assert reply.status_code in (413, 422) if refused else reply.is_success, reply.text[:500]
        return reply.json() if content else None

    def _select(self, request):
        selection = self._ended(self._send("selections", request))
        assert selection["status"] == "succeeded", selection
        return selection

    def _withdraw(self, selection, activity):
        (partner,) = selection["result"]["alternatives"][0]["assignments"][activity]["partners"]
        data = {"network_id": selection["network_id"], "company": partner["company"], "at": 1}
        event = inputs.event(f"{selection['id']}/{activity}", "company.withdrawn", **data)
        (repair,) = self._send("events", event)["selections"]
        assert self._ended({"id": repair})["status"] == "succeeded"

    def _ended(self, selection):
        for _ in range(20):
            selection = self._api.ok(
                "GET", f"/v1/selections/{selection['id']}", headers={"Prefer": "wait=60"}
            )
            if "finished_at" in selection:
                return selection
        raise AssertionError(f"never ended: {selection}")

    def _refuse(self, limit, path, body):
        content = body if isinstance(body, bytes) else orjson.dumps(body)
        began = time.monotonic()
        detail = self._send(path, content, refused=True)["detail"]
        seconds = time.monotonic() - began
        assert "limit" in detail, detail
        print(f"| One past `{limit}` | {seconds:.2f} | |{' |' * len(ROLES)}", flush=True)
        if seconds >= 1:
            self.misses.append(f"{limit}: refused after {seconds:.1f} s")

    @contextmanager
    def _watched(self, name):
        peaks, done, began = dict.fromkeys(ROLES, 0), threading.Event(), time.monotonic()

        def sample():
            while not done.wait(0.05):
                sizes = mib_by_session()
                for replica in self._cluster:
                    peaks[replica.role] = max(peaks[replica.role], sizes[replica.child.pid])

        sampler = threading.Thread(target=sample)
        with Onlooker(self._cluster["gateway"][0].address, *self._others) as onlooker:
            sampler.start()
            try:
                yield
            finally:
                seconds = time.monotonic() - began
                time.sleep(0.1)
                done.set()
                sampler.join()
        figures = " | ".join(f"{peak:,.0f}" for peak in peaks.values())
        print(f"| {name} | {seconds:.0f} | {onlooker.slowest:.2f} | {figures} |", flush=True)
        over = [role for role, most in allowed_mib().items() if peaks[role] > most]
        self.misses += [f"{name}: {role} took {peaks[role]:,.0f} MiB" for role in over]
        if onlooker.slowest >= 1:
            self.misses.append(f"{name}: a read took {onlooker.slowest:.1f} s")


def at_once(action):
    with ThreadPoolExecutor(AT_ONCE) as pool:
        return list(pool.map(action, range(AT_ONCE)))


def main():
    groups = ["networks", "offers", "malformed", "answers", "candidates", "others", "sheets"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=groups, default=groups)
    options = parser.parse_args()
    print(describe("grpcio", "pymongo"))
    with (
        tempfile.TemporaryDirectory() as folder,
        embedded_mongodb(Path(folder, "mongodb")) as uri,
        Cluster(Path(folder), uri, environment={"CONSORTIA_API_KEYS": "large:one,small:two"}) as cluster,
        cluster.api("one") as api,
        cluster.api("two") as other,
    ):
        bench = Bench(cluster, api, other)
        print(f"\n| Input | Seconds | Slowest read | {' | '.join(ROLES)} |\n|---|{'--:|' * (len(ROLES) + 2)}")
        print(f"| MiB allowed | | | {' | '.join(f'{most:,.0f}' for most in allowed_mib().values())} |")
        for group in options.only:
            getattr(bench, group)()
        if lapsed := total(cluster["casebase"][0].metrics_url, "consortia_lease_takeovers_total"):
            bench.misses.append(f"{lapsed:.0f} leases lapsed")
    sys.exit("\n".join(["\nMissed:", *bench.misses]) if bench.misses else 0)


if __name__ == "__main__":
    main()
