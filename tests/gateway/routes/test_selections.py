import json

import pytest

from consortia.gateway.http.examples import NETWORK, PROJECT, REQUEST
from tests.support.sized import lengthy_request, on_stored
from tests.support.system import WAIT


def events(reply):
    """The (name, data) of each server-sent event, as it arrives."""
    name = None
    for line in reply.iter_lines():
        field, _, value = line.partition(": ")
        if field == "event":
            name = value
        elif field == "data":
            yield name, json.loads(value)


def team(alternative):
    return [assignment["partners"][0]["company"] for assignment in alternative["assignments"]]


def test_without_a_wait_the_answer_is_202_and_a_place_to_ask(api):
    reply = api.post("/v1/selections", json=REQUEST)
    assert (reply.status_code, reply.json()["status"]) == (202, "queued")
    assert api.ok("GET", reply.headers["location"], headers=WAIT)["status"] == "succeeded"


@pytest.mark.parametrize("preference", ["wait=60", "respond-async, Wait = 3600", 'wait="59.5"'])
def test_with_a_wait_the_answer_is_201_and_the_result(api, preference):
    reply = api.post("/v1/selections", json=REQUEST, headers={"Prefer": preference})
    assert (reply.status_code, reply.json()["status"]) == (201, "succeeded")


def test_a_wait_that_runs_out_gives_202(api):
    reply = api.post("/v1/selections", json=lengthy_request(60), headers={"Prefer": "wait=0.2"})
    assert reply.status_code == 202
    api.ok("DELETE", reply.headers["location"])
    assert api.get(reply.headers["location"]).status_code == 404


def test_a_stored_network_gives_the_same_teams_as_its_own_and_the_version_is_kept(api):
    network_id = api.store(NETWORK)
    stored = api.select(on_stored(REQUEST, network_id))
    assert (stored["network_id"], stored["network_version"]) == (network_id, 1)
    assert list(map(team, api.alternatives(stored))) == list(map(team, api.alternatives(api.select(REQUEST))))
    api.ok("DELETE", f"/v1/networks/{network_id}/companies/alder")
    later = api.select(on_stored(REQUEST, network_id))
    assert later["network_version"] == 2
    assert {team(alternative)[0] for alternative in api.alternatives(later)} == {"birch"}


def test_a_request_is_judged_by_the_latest_version_whichever_the_gateway_has_cached(api):
    without_alder = NETWORK | {
        "edges": [],
        "companies": [c for c in NETWORK["companies"] if c["id"] != "alder"],
    }
    path = f"/v1/networks/{(network_id := api.store(without_alder))}"
    naming_alder = on_stored(REQUEST, network_id) | {"exclude_pairs": [["alder", "birch"]]}
    assert api.post("/v1/selections", json=naming_alder).status_code == 422
    api.ok("PUT", path, NETWORK)
    assert [api.select(naming_alder)["network_version"] for _ in range(2)] == [2, 2]
    api.ok("PUT", path, without_alder)
    assert api.post("/v1/selections", json=naming_alder).status_code == 422
    api.ok("DELETE", path)
    assert api.post("/v1/selections", json=on_stored(REQUEST, network_id)).status_code == 404


def test_alternatives_come_in_pages_best_first(api):
    selection = api.select(REQUEST)
    listed = api.items(f"/v1/selections/{selection['id']}/alternatives", limit=2)
    closeness = [alternative["closeness"] for alternative in listed]
    assert len(listed) == selection["result"]["count"] > 2
    assert closeness == sorted(closeness, reverse=True)
    assert listed[:10] == selection["result"]["alternatives"]


def test_the_request_can_be_read_back(api):
    selection = api.ok("POST", "/v1/selections", REQUEST)
    assert api.ok("GET", f"/v1/selections/{selection['id']}/request") == REQUEST


def test_a_list_is_narrowed_by_status_and_network(api):
    network_id = api.store(NETWORK)
    possible = api.select(on_stored(REQUEST, network_id))
    impossible = api.select(REQUEST | {"projects": [PROJECT | {"deadline": 1}]})

    def ids(query):
        return [selection["id"] for selection in api.ok("GET", f"/v1/selections?{query}")["items"]]

    assert ids("") == [impossible["id"], possible["id"]]
    assert ids("status=infeasible") == [impossible["id"]]
    assert ids(f"network_id={network_id}") == [possible["id"]]
    assert api.get("/v1/selections?status=done").json()["errors"][0]["parameter"] == "status"


def test_a_request_is_checked_against_its_stored_network_with_every_fault(api):
    request = on_stored(REQUEST, api.store(NETWORK)) | {"objectives": [{"criterion": "qualty"}], "option": {}}
    faults = {
        fault["pointer"]: fault["detail"]
        for fault in api.post("/v1/selections", json=request).json()["errors"]
    }
    assert faults.keys() == {"/option", "/objectives/0/criterion"}
    assert 'did you mean "quality"' in faults["/objectives/0/criterion"]
    assert api.items("/v1/selections") == []


def test_another_tenants_network_cannot_be_named(api, other_api):
    assert other_api.post("/v1/selections", json=on_stored(REQUEST, api.store(NETWORK))).status_code == 404


def test_a_repeated_key_starts_nothing_new_even_after_the_network_has_gone(api):
    request, key = on_stored(REQUEST, api.store(NETWORK)), {"Idempotency-Key": "order-17"}
    first = api.ok("POST", "/v1/selections", request, headers=key)
    again = api.ok("POST", "/v1/selections", request, headers=key | WAIT)
    assert (again["id"], again["status"]) == (first["id"], "succeeded")
    assert api.post("/v1/selections", json=request | {"options": {"seed": 1}}, headers=key).status_code == 422
    api.ok("DELETE", f"/v1/networks/{request['network_id']}")
    assert api.ok("POST", "/v1/selections", request, headers=key)["id"] == first["id"]
    assert api.post("/v1/selections", json=request, headers={"Idempotency-Key": "new"}).status_code == 404
    assert len(api.items("/v1/selections")) == 1


def test_progress_is_streamed_and_a_cancel_keeps_the_best_so_far(api):
    path = f"/v1/selections/{api.ok('POST', '/v1/selections', lengthy_request(100))['id']}"
    with api.stream("GET", f"{path}/progress") as reply:
        assert reply.headers["content-type"].startswith("text/event-stream")
        stream = events(reply)
        next(selection for _, selection in stream if selection.get("progress", {}).get("found"))
        assert api.get(f"{path}/alternatives").status_code == 409
        api.ok("POST", f"{path}/cancel")
        *_, (name, last) = stream
    assert (name, last["status"], last["result"]["stopped_by"]) == ("end", "cancelled", "cancel")
    assert len(api.alternatives(last)) == last["result"]["count"] > 0


def test_an_ended_selection_streams_one_event_and_ignores_a_cancel(api):
    selection = api.select(REQUEST)
    with api.stream("GET", f"/v1/selections/{selection['id']}/progress") as reply:
        assert list(events(reply)) == [("end", selection)]
    assert api.ok("POST", f"/v1/selections/{selection['id']}/cancel") == selection


def test_the_stream_of_a_deleted_selection_closes(api):
    path = f"/v1/selections/{api.ok('POST', '/v1/selections', lengthy_request(100))['id']}"
    with api.stream("GET", f"{path}/progress") as reply:
        stream = events(reply)
        next(stream)
        api.ok("DELETE", path)
        assert "end" not in [name for name, _ in stream]
