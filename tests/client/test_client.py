import time

import pytest

from consortia.client import ApiError, Client, ClientError, InvalidWebhook, Network, Request, verify_webhook
from consortia.runtime.addresses import free_port
from tests.support import workshop
from tests.support.links import Link
from tests.support.receiver import Receiver
from tests.support.sized import lengthy_request


@pytest.fixture
def client(api):
    with Client(api.url, lambda: api.key) as connected:
        yield connected


def test_from_a_network_to_a_verified_repair(client):
    network_id = client.add_network(network := Network.model_validate(workshop.network()))
    assert client.network(network_id) == network
    selection = client.select(Request.model_validate(workshop.request(network_id)))
    assert [team.cost for team in client.alternatives(selection.id)] == [30]
    assert client.accept(selection.id, reason="Cheapest").acceptance.status == "accepted"
    assert next(client.audit(selection_id=selection.id)).reason == "Cheapest"
    with Receiver() as receiver:
        secret = client.add_webhook(receiver.url, ["repair.proposed"]).secret
        data = {"network_id": network_id, "company": "a-weld", "at": 12}
        started, received = client.report_event("erp", "1", "company.withdrawn", data), receiver.next()
    message = verify_webhook(secret, received.body, received.headers)
    assert ([message.data.id], message.data.alternative.cost) == (started, 40)
    for body, headers in (
        (received.body + b" ", received.headers),
        (received.body, {}),
        (received.body, received.headers | {"webhook-signature": "unreadable"}),
    ):
        with pytest.raises(InvalidWebhook):
            verify_webhook(secret, body, headers)


def test_a_list_is_read_over_all_its_pages(client):
    case = {"assignments": [{"resource": "cut", "company": "a-cut"}], "successful": True}
    network_id = client.add_network(workshop.network(), [case | {"id": f"c{n}"} for n in range(1001)])
    assert [case.id for case in client.cases(network_id)] == [f"c{n}" for n in range(1001)]


def test_a_wait_can_end_early_and_a_cancel_ends_the_selection(client):
    started = client.start(lengthy_request(60))
    assert client.wait(started.id, 0.1).status in ("queued", "running")
    assert client.cancel(started.id).status == "cancelled"


def test_a_refusal_has_its_faults_and_an_absent_server_is_named(client):
    with pytest.raises(ApiError) as refusal:
        client.select(workshop.request() | {"objectives": [{"criterion": "qualty"}]})
    assert (refusal.value.status, refusal.value.faults[0].pointer) == (422, "/objectives/0/criterion")
    with Client(url := f"http://127.0.0.1:{free_port()}") as absent, pytest.raises(ClientError, match=url):
        absent.wait("sel")


def test_a_request_whose_answer_is_lost_takes_effect_once(api):
    with Link(api.url.removeprefix("http://")) as link, Client(f"http://{link.address}", api.key) as client:
        link.cut(0.3)
        selection = client.select(workshop.request())
        assert link.lost
    assert [each["id"] for each in api.items("/v1/selections")] == [selection.id]


def test_it_waits_as_long_as_it_is_told_and_keeps_its_key(monkeypatch):
    monkeypatch.setattr(time, "sleep", (pauses := []).append)
    with Receiver((429, {"Retry-After": "7"}), (503, {})) as server, Client(server.url) as client:
        assert client.send("POST", "/v1/events", json={}).status_code == 204
        assert len({server.next().headers["idempotency-key"] for _ in range(3)}) == 1
    assert pauses == [7, pytest.approx(0.875, abs=0.125)]
