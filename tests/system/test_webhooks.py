import subprocess
import sys
from pathlib import Path

import pytest
from standardwebhooks.webhooks import WebhookVerificationError

from tests.support import workshop
from tests.support.receiver import Receiver
from tests.support.system import eventually, own_environment
from tests.support.workshop import accepted, act, faults, repairs


def subscribe(api, receiver, *events):
    return api.ok("POST", "/v1/webhooks", {"url": receiver.url, "events": list(events) or None})


def test_a_withdrawal_comes_back_as_a_signed_repair(api, other_api):
    network_id = api.store(workshop.network())
    parent = accepted(api, workshop.request(network_id))
    with Receiver() as receiver, Receiver() as bystander:
        secret, other = subscribe(api, receiver)["secret"], subscribe(other_api, bystander)
        (first,) = repairs(api, "company.withdrawn", network_id=network_id, company="a-weld", at=12)
        request = receiver.next("repair.proposed")
        data = request.verified(secret)["data"]
        assert (data["id"], data["parent"]) == (first["id"], parent["id"])
        assert data["alternative"] == first["result"]["alternatives"][0]
        with pytest.raises(WebhookVerificationError):
            request.verified(other["secret"])

        (second,) = repairs(api, "company.withdrawn", network_id=network_id, company="a-paint", at=13)
        assert receiver.next("repair.stale").verified(secret)["data"]["superseded_by"] == second["id"]
        act(api, second, "accept")
        assert receiver.next("repair.accepted").verified(secret)["data"]["id"] == second["id"]
    assert other_api.items(f"/v1/webhooks/{other['id']}/deliveries") == []


def test_an_impossible_repair_comes_with_its_diagnosis(api):
    parent = accepted(api, workshop.request(deadline=30))
    with Receiver() as receiver:
        webhook = subscribe(api, receiver, "repair.failed")
        repairs(api, "activity.failed", selection_id=parent["id"], activity="paint", at=25)
        assert receiver.next().verified(webhook["secret"])["data"]["diagnosis"]["remedy"]["patch"]
    assert [sent["type"] for sent in api.items(f"/v1/webhooks/{webhook['id']}/deliveries")] == [
        "repair.failed"
    ]


def test_a_delivery_is_retried_logged_and_replayed(api, other_api):
    with Receiver((503, {})) as receiver:
        webhook = subscribe(api, receiver)
        log = f"/v1/webhooks/{webhook['id']}/deliveries"
        api.select(workshop.request())
        first, second = receiver.next(), receiver.next()
        (delivery,) = eventually(lambda: api.ok("GET", f"{log}?status=delivered")["items"])
        assert [attempt["status_code"] for attempt in delivery["attempts"]] == [503, 204]
        assert api.ok("GET", f"{log}/{delivery['id']}")["payload"] == first.verified(webhook["secret"])

        assert other_api.post(f"{log}/{delivery['id']}/replay").status_code == 404
        assert api.post(f"{log}/{delivery['id']}/replay").status_code == 202
        for request in (second, receiver.next()):
            assert (request.headers["webhook-id"], request.body) == (delivery["id"], first.body)


def test_a_coordinator_killed_between_result_and_delivery_loses_no_webhook(api, system):
    network_id = api.store(workshop.network())
    accepted(api, workshop.request(network_id))
    sent = workshop.event("company.withdrawn", network_id=network_id, company="a-weld", at=12)
    with Receiver() as receiver:
        webhook = subscribe(api, receiver, "repair.proposed")
        log = f"/v1/webhooks/{webhook['id']}/deliveries"
        receiver.open.clear()
        started = api.ok("POST", "/v1/events", sent)
        unanswered = receiver.next()
        system.children["coordinator"].kill()
        assert [delivery["status"] for delivery in api.items(log)] == ["pending"]
        receiver.open.set()

        assert api.ok("POST", "/v1/events", sent) == started
        again = receiver.next(seconds=120)
        assert [again.verified(webhook["secret"])["data"]["id"]] == started["selections"]
        assert again.headers["webhook-id"] == unanswered.headers["webhook-id"]
        eventually(lambda: [delivery["status"] for delivery in api.items(log)] == ["delivered"])
    assert len(api.items("/v1/selections")) == 2


def test_the_secret_is_shown_once_and_a_deleted_webhook_is_gone(api, other_api):
    with Receiver() as receiver:
        webhook = subscribe(api, receiver)
    path = f"/v1/webhooks/{webhook['id']}"
    del webhook["secret"]
    assert [api.ok("GET", path)] == api.items("/v1/webhooks") == [webhook]
    assert [client.delete(path).status_code for client in (other_api, api, api)] == [404, 204, 404]


def test_a_url_that_cannot_be_used_is_refused(api):
    assert "http" in faults(api.post("/v1/webhooks", json={"url": "hook"}))["/url"]


def test_during_a_rotation_one_message_has_a_signature_for_each_secret(api):
    def rotated(**rotation):
        return api.ok("POST", f"/v1/webhooks/{webhook['id']}/secret", rotation)["secret"]

    def next_message():
        api.select(workshop.request())
        return receiver.next()

    with Receiver() as receiver:
        webhook = subscribe(api, receiver)
        secrets, message = [webhook["secret"], rotated(), rotated()], next_message()
        assert len({message.verified(secret)["data"]["id"] for secret in secrets}) == 1
        assert len(api.items(f"/v1/webhooks/{webhook['id']}/deliveries")) == 1
        assert "whsec_" not in api.get("/v1/webhooks").text

        only, message = rotated(overlap_seconds=0), next_message()
        assert message.verified(only)
        for leaked in secrets:
            with pytest.raises(WebhookVerificationError):
                message.verified(leaked)


def test_410_disables_a_webhook_until_a_delivery_is_replayed(api):
    with Receiver((410, {})) as receiver:
        path = f"/v1/webhooks/{subscribe(api, receiver)['id']}"
        for count in (1, 2):
            latest = api.select(workshop.request())
            eventually(
                lambda n=count: [d["status"] for d in api.items(f"{path}/deliveries")] == ["failed"] * n
            )
        unsent, refused = api.items(f"{path}/deliveries")
        assert (unsent["attempts"], refused["attempts"][0]["status_code"]) == ([], 410)
        assert "disabled_at" in api.ok("GET", path)
        receiver.next()

        api.ok("POST", f"{path}/deliveries/{unsent['id']}/replay")
        assert latest["id"].encode() in receiver.next().body
        assert "disabled_at" not in api.ok("GET", path)


def test_the_example_of_the_guide_runs(api):
    script = Path(__file__).parents[2] / "docs" / "integration.py"
    environment = own_environment() | {"CONSORTIA_API_KEY": api.key}
    run = subprocess.run([sys.executable, script, api.url], env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert "repair.accepted, signature verified" in run.stdout
    assert "withdrew" in run.stdout
    assert api.items("/v1/webhooks") == []
