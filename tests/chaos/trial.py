"""Two replicas of every role on a replica set of three, and the faults that they must survive."""

import functools
import os
import random
import signal
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

import pymongo

from consortia import examples
from tests.chaos.contests import Contests, freeze_inside_a_transaction
from tests.chaos.replica_set import ReplicaSet
from tests.chaos.witnesses import Record, logged, webhook_receiver
from tests.chaos.workload import PATIENCE, Caller, varied_request
from tests.support.links import Link
from tests.support.metrics import total
from tests.support.system import ROLES, Cluster, eventually

FAULTS = (
    *(f"kill {role}" for role in ROLES),
    "kill primary",
    "freeze coordinator",
    "cut roles",
    "cut MongoDB",
)


class Plan(NamedTuple):
    selections: int
    """Run under faults, shared evenly between them."""
    requests: int
    """How many of those differ. Each is first run undisturbed."""
    slots: int
    lease_seconds: int
    election_seconds: int
    cut_seconds: int
    networks: int
    """In which teams compete for capacity."""


FULL = Plan(
    selections=500, requests=500, slots=4, lease_seconds=10, election_seconds=10, cut_seconds=15, networks=4
)
SHORT = Plan(
    selections=66, requests=6, slots=2, lease_seconds=5, election_seconds=5, cut_seconds=1, networks=2
)


class Effect(NamedTuple):
    """What a fault did, which shows that it hit something."""

    selections: int
    seconds: float
    http_retries: int
    grpc_retries: int
    takeovers: int


@contextmanager
def trial(folder, plan):
    environment = {
        "CONSORTIA_COORDINATOR_SLOTS": str(plan.slots),
        "CONSORTIA_LEASE_SECONDS": str(plan.lease_seconds),
        "CONSORTIA_WEBHOOK_ALLOW": "127.0.0.1/32",
    }
    with ExitStack() as stack:
        database = stack.enter_context(ReplicaSet(folder, plan.election_seconds))
        cluster = Cluster(folder, database.uri, dict.fromkeys(ROLES, 2), environment)
        links = {"MongoDB": database.links, "roles": [stack.enter_context(link) for link in linked(cluster)]}
        stack.enter_context(cluster)
        gateways = [stack.enter_context(cluster.api(gateway=number)) for number in range(2)]
        receiver = stack.enter_context(webhook_receiver())
        client = stack.enter_context(pymongo.MongoClient(database.uri, serverSelectionTimeoutMS=180_000))
        record = Record(client[cluster.environment["CONSORTIA_MONGODB_DATABASE"]])
        # More callers than slots, so that both coordinators have work and some of it waits.
        callers = stack.enter_context(ThreadPoolExecutor(3 * plan.slots))
        stack.callback(callers.shutdown, wait=False, cancel_futures=True)
        yield Trial(plan, database, cluster, gateways, receiver, callers, record, links)


def linked(cluster):
    """Puts a link before the first replica of each role that others call."""
    for role in set(ROLES) - {"gateway", "coordinator"}:
        first, second = cluster[role]
        link = Link(first.address)
        for replica in cluster:
            replica.environment[f"CONSORTIA_{role.upper()}_ADDRESS"] = f"{link.address},{second.address}"
        yield link


class Trial:
    def __init__(self, plan, database, cluster, gateways, receiver, callers, record, links):
        self._links = links
        self.plan, self.cluster, self.caller = plan, cluster, Caller(gateways)
        self._database, self._callers, self._api = database, callers, gateways[1]
        self._record, self._submitted, self._acknowledged = record, 0, []
        self.network_id = self._api.store(examples.network())
        self._api.ok("POST", f"/v1/networks/{self.network_id}/cases", examples.cases())
        url, self._messages = receiver
        self._api.ok("POST", "/v1/webhooks", {"url": url})
        self.expected = [run.result()[1] for run in self.start(plan.requests)]

    def start(self, count):
        """Futures of a request's number and its answer."""
        numbers, self._submitted = range(self._submitted, self._submitted + count), self._submitted + count
        return [self._callers.submit(self._run, number) for number in numbers]

    def check_answers(self, runs):
        for number, answer in (run.result() for run in runs):
            assert answer == self.expected[number], f"request {number} got another answer than before"

    def suffer(self, fault):
        """Run this fault's share of the selections, inflict it in their midst, and mend it.

        It strikes once with work certainly in hand. With selections to spare, it first strikes unawares.
        """
        share = len(range(FAULTS.index(fault), self.plan.selections, len(FAULTS)))
        staged = min(share, 4 * self.plan.slots)
        effects = [self._strike(self._unawares, fault, share - staged)] if share > staged else []
        effects.append(self._strike(self._with_work_in_hand, fault, staged))
        return Effect(*map(sum, zip(*effects, strict=True)))

    def race_during_a_failover(self):
        """Gives the number of calls, and the seconds of the slowest."""

        def fail_over():
            (primary := self._database.primary()).kill()
            self._database.primary()
            time.sleep(1)
            return lambda: (primary.start(), primary.wait_until_ready())

        return self._contests.under(fail_over)

    def race_past_a_frozen_casebase(self):
        """The same. It stays frozen until every call has been answered."""
        frozen = self.cluster["casebase"][0]

        def freeze():
            has_ended = freeze_inside_a_transaction(frozen, self._record.client)
            return lambda: (eventually(has_ended, 40), frozen.signal(signal.SIGCONT))

        return self._contests.under(freeze)

    @functools.cached_property
    def _contests(self):
        def select(request):
            self._submitted += 1
            self._acknowledged.append(
                selection_id := self.caller.submit(request, uuid.uuid4().hex, wait=True)
            )
            assert self.caller.answer(selection_id)[0] == "succeeded"
            return selection_id

        return Contests(self._api, self.caller, select, self.plan.networks)

    def drain(self):
        """SIGTERM to one replica of every role at once. They are not started again."""
        leaving = [self.cluster[role][0] for role in ROLES]
        coordinator, survivors = self.cluster["coordinator"][0], [r for r in self.cluster if r not in leaving]
        began, before = time.monotonic(), self._counts(survivors)
        with self._crowded(self.plan.selections // len(FAULTS)) as runs:
            in_hand = self._in_hand(coordinator)
            # As a load balancer does, before the signal.
            self.caller.gateways = self.caller.gateways[1:]
            for replica in leaving:
                replica.signal(signal.SIGTERM)
        self.check_answers(runs)
        assert [replica.child.wait(PATIENCE) for replica in leaving] == [0] * len(ROLES)
        assert in_hand <= set(logged(coordinator, "selection ended")), "it gave up work in hand"
        effect = self._effect(len(runs), began, before, survivors)
        assert not effect.http_retries, "a caller had to ask again"
        return effect

    def audit(self):
        """Every selection that was acknowledged, and no other, is stored, ended once and announced once."""
        assert len(set(self._acknowledged)) == self._submitted
        once = dict.fromkeys(self._acknowledged, 1)
        assert {selection["id"] for selection in self._api.items("/v1/selections")} == once.keys()
        eventually(lambda: self._record.endings().keys() == once.keys())
        assert self._record.endings() == once, "a selection ended twice"
        eventually(lambda: len(self._messages) >= len(once), PATIENCE)
        assert {selection: len(ids) for selection, ids in self._messages.items()} == once
        return len(once)

    def _strike(self, manner, fault, count):
        action, target = fault.split()
        victim = self._links.get(target) or (
            self._database.primary() if target == "primary" else self.cluster[target][0]
        )
        survivors = [replica for replica in self.cluster if replica is not victim]
        began, before = time.monotonic(), self._counts(survivors)
        self.check_answers(manner(action, victim, count))
        effect = self._effect(count, began, before, survivors)
        if action == "kill":
            victim.start()
            victim.wait_until_ready()
        return effect

    def _unawares(self, action, victim, count):
        """At whatever step the victim has reached, which may lie between a commit and its answer."""
        runs = self.start(count)
        runs[count // 4].result()
        time.sleep(random.uniform(0, 0.5))
        if action == "kill":
            victim.kill()
        elif action == "cut":
            self._wait_out(self._cut(victim), victim)
        else:
            victim.signal(signal.SIGSTOP)
            time.sleep(1.5 * self.plan.lease_seconds)
            victim.signal(signal.SIGCONT)
        return runs

    def _with_work_in_hand(self, action, victim, count):
        if action == "cut":
            with self._crowded(count) as runs:
                cuts = self._cut(victim)
            self._wait_out(cuts, victim)
            return runs
        with self._crowded(count) as runs:
            held = self._in_hand(victim) if action == "freeze" else None
            os.kill(victim.child.pid, signal.SIGSTOP)
            if victim in self.cluster["search"]:
                victim.kill()
        if action == "kill":
            # Frozen for a moment first, it dies with calls that it has taken and not answered.
            time.sleep(1)
            victim.kill()
        else:
            eventually(lambda: not held & self._record.unfinished(), PATIENCE)
            victim.signal(signal.SIGCONT)
            eventually(lambda: held <= set(logged(victim, "lease no longer held", "selection postponed")))
        return runs

    def _cut(self, links):
        return sum(link.lost for link in links), [link.cut(self.plan.cut_seconds) for link in links]

    def _wait_out(self, cuts, links):
        lost_before, timers = cuts
        for timer in timers:
            timer.join()
        assert sum(link.lost for link in links) > lost_before, "the cut hit nothing"

    @contextmanager
    def _crowded(self, count):
        """Starts selections, and holds up their searches until every coordinator is full."""
        for replica in self.cluster["search"]:
            replica.signal(signal.SIGSTOP)
        try:
            runs, slots = self.start(count), self.plan.slots
            eventually(lambda: all(len(self._in_hand(one)) >= slots for one in self.cluster["coordinator"]))
            yield runs
        finally:
            for replica in self.cluster["search"]:
                if replica.child.poll() is None:
                    replica.signal(signal.SIGCONT)

    def _in_hand(self, coordinator):
        return set(logged(coordinator, "selection claimed")) & self._record.unfinished()

    def _run(self, number):
        request = varied_request(self.network_id, number % self.plan.requests)
        selection_id = self.caller.submit(request, key=str(number), wait=number % 3 > 0)
        self._acknowledged.append(selection_id)
        return number % self.plan.requests, self.caller.answer(selection_id)

    def _counts(self, replicas):
        def over_all(name, **labels):
            return round(sum(total(replica.metrics_url, name, **labels) for replica in replicas))

        grpc_retries = over_all("consortia_grpc_retries_total", cause="unavailable")
        return self.caller.retries, grpc_retries, over_all("consortia_lease_takeovers_total")

    def _effect(self, selections, began, before, replicas):
        counts = [later - earlier for later, earlier in zip(self._counts(replicas), before, strict=True)]
        return Effect(selections, time.monotonic() - began, *counts)
