"""Selections a second, the time of reads, and what a selection costs: `python -m tests.benchmarks.load`.

One replica of each role, MongoDB and the callers share this machine, on loopback.
"""

import argparse
import itertools
import os
import secrets
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from consortia import examples
from consortia.runtime.mongod import Mongod
from tests.benchmarks.load_meters import busy_seconds, cpu_seconds, resident_mib, since, stored_bytes
from tests.benchmarks.load_traffic import Traffic
from tests.benchmarks.machine import describe
from tests.support.metrics import total
from tests.support.releases import RELEASES, environment_of
from tests.support.sized import lengthy_request
from tests.support.system import Cluster, eventually

TURNS = 8
"""The parts of the sustained run. The releases take turns, so that a machine's slow spell hits them alike."""


class Bench:
    def __init__(self, stack, options, release=None):
        folder, key = Path(stack.enter_context(tempfile.TemporaryDirectory())), secrets.token_hex()
        self._options, self._mongod = options, Mongod(folder / "mongodb")
        database = self._mongod.launch()
        stack.callback(database.kill)
        self._mongod.wait_until_writable(database)
        environment = {"CONSORTIA_API_KEYS": f"load:{key}"}
        environment |= environment_of(release, folder) if release else {}
        self._cluster = stack.enter_context(Cluster(folder, self._mongod.uri, environment=environment))
        self._pids = {replica.role: replica.child.pid for replica in self._cluster}
        self._pids |= {"MongoDB": database.pid, "callers": os.getpid()}
        self._api = stack.enter_context(self._cluster.api(key))
        eventually(lambda: self._api.get("/readyz").is_success)
        network_id = self._api.store(examples.network())
        self._api.ok("POST", f"/v1/networks/{network_id}/cases", examples.cases())
        self._traffic = Traffic(self._cluster["gateway"][0].address, key, network_id, options.inline)
        self._traffic.select(5, options.callers)
        self._stored_before, self._times, self._memory = self._stored(), [], []
        self._spent, self._spent_by_others, self._seconds = Counter(), 0, 0

    def take_turn(self):
        """One part of the sustained run."""
        cpu, others, began = self._cpu(), self._others(), time.monotonic()
        self._times += self._traffic.select(self._options.seconds / TURNS, self._options.callers)
        self._seconds += time.monotonic() - began
        self._spent.update(since(cpu, self._cpu()))
        self._spent_by_others += max(0, self._others() - others)
        self._memory.append({name: resident_mib(pid) for name, pid in self._pids.items()})

    def report(self):
        """Prints what a selection costs, and gives the selections a second."""
        count, used, seconds = len(self._times), self._spent.total(), self._seconds
        print(f"\n{count} selections in {seconds:.0f} s, for {self._options.callers} callers: ", end="")
        print(f"{count / seconds:.1f} a second. Each took {percentiles(self._times)}.")
        others = self._spent_by_others / seconds
        print(f"The run used {used / seconds:.2f} cores, and other programs {others:.2f}.")
        print("\n| Process | CPU ms a selection | Resident MiB after each quarter |\n|---|--:|---|")
        for name, spent in self._spent.items():
            memory = ", ".join(f"{m[name]:.0f}" for m in self._memory[TURNS // 4 - 1 :: TURNS // 4])
            print(f"| {name} | {1000 * spent / count:.1f} | {memory} |")
        print(f"| all | {1000 * used / count:.1f} | |")
        stored = since(self._stored_before, self._stored())
        sizes = [f"{size / count / 1000:.1f} kB {name}" for name, size in stored.items()]
        print(f"\nA selection leaves {', '.join(sizes)}.")
        return count / seconds

    def read_beside_searches(self):
        """As many long searches as the replica has slots."""
        url = self._cluster["search"][0].metrics_url
        slots = round(total(url, "consortia_search_slots"))
        requests = [lengthy_request(self._options.read_seconds + 60, seed) for seed in range(slots)]
        running = [self._api.ok("POST", "/v1/selections", request) for request in requests]
        eventually(lambda: total(url, "consortia_search_slots_busy") == slots)
        cpu = self._cpu()
        count = self._read(f"while {slots} long searches run")
        cpu = since(cpu, self._cpu())
        costs = [f"{1000 * cpu[name] / count:.1f} in {name}" for name in ("gateway", "casebase", "MongoDB")]
        print(f"CPU ms a read: {', '.join(costs)}.")
        assert total(url, "consortia_search_slots_busy") == slots, "a search ended before the reads did"
        for selection in running:
            self._api.ok("POST", f"/v1/selections/{selection['id']}/cancel")
            self._api.finished(selection)

    def read_beside_selections(self):
        seconds, rate = self._options.read_seconds, self._options.rate
        with ThreadPoolExecutor(1) as pool:
            steady = pool.submit(self._traffic.select_at, seconds, rate)
            self._read(f"beside {rate:g} selections a second")
            print(f"Those selections took {percentiles(steady.result())}.")
            saturating = pool.submit(self._traffic.select, seconds, self._options.callers)
            self._read("while selections take all the CPU that is left")
            saturating.result()

    def _read(self, circumstance):
        seconds, others = self._options.read_seconds, self._others()
        times = self._traffic.read_at(seconds, self._options.reads)
        noise = f"other programs used {max(0, self._others() - others) / seconds:.2f} cores"
        print(f"{len(times)} reads {circumstance}: {percentiles(times)}; {noise}.")
        return len(times)

    def _cpu(self):
        return {name: cpu_seconds(pid) for name, pid in self._pids.items()}

    def _others(self):
        return busy_seconds() - sum(self._cpu().values())

    def _stored(self):
        database = self._cluster.environment["CONSORTIA_MONGODB_DATABASE"]
        logs = sum(replica.log.stat().st_size for replica in self._cluster)
        return stored_bytes(self._mongod.uri, database) | {"logs": logs}


def percentiles(times):
    median, tail = 1000 * np.percentile(times, [50, 99])
    return f"{median:.0f} ms at the median and {tail:.0f} ms at the 99th percentile"


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    parser.add_argument("--seconds", type=float, default=32, help="the length of the sustained run")
    parser.add_argument("--callers", type=int, default=6, help="selections under way at a time")
    parser.add_argument("--inline", action="store_true", help="send the network with every request")
    parser.add_argument("--rate", type=float, default=10, help="selections a second beside the reads")
    parser.add_argument("--reads", type=float, default=50, help="reads a second")
    parser.add_argument("--read-seconds", type=float, default=15, help="the length of each run of reads")
    parser.add_argument("--against", nargs="*", default=RELEASES, help="earlier commits to measure too")
    options = parser.parse_args()
    print(describe("grpcio", "pymongo"), flush=True)
    with ExitStack() as stack:
        bench = Bench(stack, options)
        with ExitStack() as others:
            earlier = {release: Bench(others, options, release) for release in options.against}
            for _, each in itertools.product(range(TURNS), [*earlier.values(), bench]):
                each.take_turn()
            rates = {}
            for release, each in earlier.items():
                print(f"\n## Commit {release}")
                rates[release] = each.report()
        print("\n## This checkout")
        rate = bench.report()
        for release, then in rates.items():
            print(f"That is {rate / then:.2f} times the selections a second of commit {release}.", flush=True)
        if options.read_seconds:
            print()
            bench.read_beside_searches()
            bench.read_beside_selections()


if __name__ == "__main__":
    main()
