import hashlib

from tests.support import workshop
from tests.support.workshop import accepted, act, current, post, repairs


def log(api, query=""):
    """The oldest first."""
    return api.ok("GET", f"/v1/audit?{query}")["items"][::-1]


def test_every_change_is_logged_once_with_its_actor_and_outlasts_its_subject(api, other_api):
    network_id = api.store(workshop.network())
    network = f"/v1/networks/{network_id}"
    api.ok("DELETE", f"{network}/companies/c-paint", headers={"X-Request-Id": "mine", "X-Actor": "somebody"})
    first, rival = api.select(workshop.request(network_id)), api.select(workshop.request(network_id))
    choice = {"reason": "Cheapest", "auto_accept": {"max_changes": 1}}
    for _ in range(2):
        api.ok("POST", f"/v1/selections/{first['id']}/accept", choice, headers={"Idempotency-Key": "once"})
    assert post(api, rival, "accept").status_code == 409
    (repair,) = repairs(api, "company.withdrawn", network_id=network_id, company="a-weld", at=12)
    assert "It was accepted automatically on" in api.get(f"/v1/selections/{repair['id']}/report").text
    act(api, repair, "release")
    api.ok("DELETE", f"/v1/selections/{repair['id']}")
    api.ok("DELETE", network)

    key = {"kind": "key", "name": hashlib.sha256(api.key.encode()).hexdigest()[:6]}
    entries = log(api)
    assert [(e["action"], e["actor"], e.get("version") or e.get("selection_id")) for e in entries] == [
        ("network.created", key, 1),
        ("network.changed", key, 2),
        ("selection.accepted", key, first["id"]),
        ("network.changed", key, 3),
        ("selection.accepted", {"kind": "system"}, repair["id"]),
        ("selection.released", key, repair["id"]),
        ("selection.deleted", key, repair["id"]),
        ("network.deleted", key, None),
    ]
    assert (entries[1]["request_id"], entries[2]["reason"]) == ("mine", "Cheapest")
    assert current(api, first)["acceptance"]["accepted_by"] == key
    assert f"with the API key {key['name']}." in api.get(f"/v1/selections/{first['id']}/report").text
    assert api.items("/v1/audit", limit=3)[::-1] == log(api, f"network_id={network_id}") == entries
    assert log(api, f"selection_id={repair['id']}&action=selection.released") == [entries[5]]
    assert log(other_api, f"network_id={network_id}") == []


def test_outcomes_cases_and_webhooks_are_logged_without_secrets(api):
    network_id = api.store(workshop.network())
    selection = accepted(api, workshop.request(network_id))
    act(api, selection, "accept", {"reason": "On second thoughts"})
    (case,) = act(api, selection, "outcome", {"successful": True})["acceptance"]["cases"]
    api.ok("DELETE", f"/v1/networks/{network_id}/cases/{case}")
    past = {"assignments": [{"resource": "cut", "company": "a-cut"}], "successful": True}
    api.ok("POST", f"/v1/networks/{network_id}/cases", [past, past])
    webhook = api.ok("POST", "/v1/webhooks", {"url": "http://127.0.0.1:1/?token=private"})
    api.ok("POST", f"/v1/webhooks/{webhook['id']}/secret")
    api.ok("DELETE", f"/v1/webhooks/{webhook['id']}")
    assert [entry["action"] for entry in log(api)[2:]] == [
        *("selection.amended", "selection.completed", "case.deleted", "cases.added"),
        *("webhook.created", "webhook.rotated", "webhook.deleted"),
    ]
    assert [word for word in ("whsec_", "private") if word in str(log(api))] == []
