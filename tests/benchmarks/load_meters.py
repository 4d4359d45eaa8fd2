"""What the benchmarks read from outside the roles. It needs Linux's /proc."""

import http.client
import multiprocessing
import os
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import pymongo

MIB = 2**20


def cpu_seconds(pid):
    """User and system time of the process, and of the children that it has waited for."""
    after_name = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return sum(map(int, after_name[11:15])) / os.sysconf("SC_CLK_TCK")


def resident_mib(pid):
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / MIB


def mib_by_session():
    """Resident memory. A role leads a session, so its figure includes its workers, as a pod's limit does."""
    sizes = Counter()
    for file in Path("/proc").glob("[0-9]*/stat"):
        with suppress(FileNotFoundError, ProcessLookupError):
            after_name = file.read_text().rpartition(")")[2].split()
            sizes[int(after_name[3])] += int(after_name[21]) * os.sysconf("SC_PAGE_SIZE") / MIB
    return sizes


class Onlooker:
    """Reads a path 20 times a second, from a process that the benchmark's own work does not hold up."""

    def __init__(self, address, key, path):
        context = multiprocessing.get_context("fork")
        self._slowest, self._stop = context.Value("d", 0), context.Event()
        self._process = context.Process(target=self._read, args=(address, key, path))

    def __enter__(self):
        self._process.start()
        return self

    def __exit__(self, *_):
        self._stop.set()
        self._process.join()
        self.slowest = self._slowest.value if self._process.exitcode == 0 else float("inf")

    def _read(self, address, key, path):
        connection = http.client.HTTPConnection(address, timeout=90)
        while not self._stop.wait(0.05):
            began = time.monotonic()
            connection.request("GET", path, headers={"Authorization": f"Bearer {key}"})
            reply = connection.getresponse()
            assert reply.status == 200, reply.read()
            reply.read()
            self._slowest.value = max(self._slowest.value, time.monotonic() - began)


def busy_seconds():
    """CPU time of the whole machine, which shows whether anything else was running."""
    user, nice, system, _idle, _waiting, *others = Path("/proc/stat").read_text().split()[1:9]
    return sum(map(int, [user, nice, system, *others])) / os.sysconf("SC_CLK_TCK")


def stored_bytes(uri, database):
    """Sizes in MongoDB, after a checkpoint. Room that its files hold for reuse is left out."""
    with pymongo.MongoClient(uri) as client:
        client.admin.command("fsync")
        sizes = client[database].command("dbStats", freeStorage=1)
        (oplog,) = client.local["oplog.rs"].aggregate([{"$collStats": {"storageStats": {}}}])
    return {
        "documents": sizes["dataSize"],
        "on disk": sizes["totalSize"] - sizes["totalFreeStorageSize"],
        "oplog": oplog["storageStats"]["size"],
    }


def since(before, after):
    return {name: after[name] - before[name] for name in before}
