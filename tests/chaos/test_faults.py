"""The short chaos run. `python -m tests.chaos` is the full one."""

import pymongo
import pytest

from tests.chaos.trial import FAULTS, SHORT, trial
from tests.support.metrics import total


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with trial(tmp_path_factory.mktemp("chaos"), SHORT) as running:
        yield running


def test_the_undisturbed_run_spreads_over_both_search_replicas(running):
    def searches():
        return [total(one.metrics_url, "consortia_searches_total") for one in running.cluster["search"]]

    assert [status for status, *_ in running.expected] == ["succeeded"] * 5 + ["infeasible"]
    # Not from the start, when one replica may have been ready before the other.
    before = searches()
    running.check_answers(running.start(12))
    shares = [later - earlier for later, earlier in zip(searches(), before, strict=True)]
    assert min(shares) >= sum(shares) / 5 > 0


# The search stands for the other stateless roles, and the failover below for killing the primary.
LEFT_TO_THE_FULL_RUN = ("kill exploration", "kill scenarios", "kill ranking", "kill primary")


@pytest.mark.parametrize("fault", [fault for fault in FAULTS if fault not in LEFT_TO_THE_FULL_RUN])
def test_answers_under_a_fault_are_those_of_the_undisturbed_run(running, fault):
    effect = running.suffer(fault)
    if fault.endswith("coordinator"):
        assert effect.takeovers > 0


def test_racing_acceptances_never_overbook_during_a_failover(running):
    calls, _ = running.race_during_a_failover()
    assert calls > 0


def test_the_others_go_on_while_a_casebase_stays_frozen_inside_a_transaction(running):
    running.race_past_a_frozen_casebase()
    assert "ended orphaned transactions" in running.cluster["casebase"][1].log.read_text()


def test_sigterm_to_a_replica_of_every_role_drops_nothing(running):
    assert running.drain().takeovers == 0


def test_nothing_acknowledged_was_lost_or_ended_twice(running):
    running.audit()


def test_the_audit_notices_a_second_ending(running):
    environment = running.cluster.environment
    with pymongo.MongoClient(environment["CONSORTIA_MONGODB_URI"], w="majority") as client:
        selections = client[environment["CONSORTIA_MONGODB_DATABASE"]].selections
        selections.update_one({}, {"$currentDate": {"finished_at": True}})
    with pytest.raises(AssertionError, match="ended twice"):
        running.audit()
