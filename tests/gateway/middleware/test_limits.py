import http.client
import json
from contextlib import closing

import pytest

from consortia.gateway.http.examples import NETWORK, PROJECT, REQUEST
from consortia.gateway.middleware.body_limit import LARGE_BODIES
from tests.benchmarks.limit_inputs import wide_request
from tests.support.routes import routes_in
from tests.support.sized import on_stored
from tests.support.system import eventually

MIB = 2**20
STAGE = {"branches": [{"probability": 1, "demand": {"type": "normal", "mean": 10, "sd": 1}}]}
ACTIVITIES = [{"id": f"a{index}", "resource": "casting", "duration": 1} for index in range(1001)]


def assert_names_the_body_limit(status, body):
    assert status == 413
    assert "64 MiB" in json.loads(body)["detail"]


def connect(api):
    return http.client.HTTPConnection(api.base_url.host, api.base_url.port, timeout=30)


def test_an_announced_body_is_refused_before_any_of_it_is_sent(api):
    connection = connect(api)
    headers = {"Authorization": f"Bearer {api.key}", "Content-Length": str(64 * MIB + 1)}
    connection.request("POST", "/v1/networks", headers=headers)
    with connection.getresponse() as reply:
        assert_names_the_body_limit(reply.status, reply.read())


@pytest.mark.parametrize(
    ("path", "kind", "opening"),
    [
        ("/v1/selections", "application/json", b"{"),
        (
            "/v1/networks/import",
            "multipart/form-data; boundary=b",
            b'--b\r\nContent-Disposition: form-data; name="file"; filename="a.csv"\r\n\r\n',
        ),
    ],
)
def test_a_chunked_body_is_refused_at_the_limit(api, path, kind, opening):
    chunks = iter([opening, *[b" " * MIB] * 66])
    reply = api.post(path, content=chunks, headers={"Content-Type": kind})
    assert_names_the_body_limit(reply.status_code, reply.content)


@pytest.mark.parametrize(("known", "status"), [(True, 413), (False, 401)])
def test_a_client_that_sends_everything_before_it_reads_still_gets_the_answer(api, known, status):
    connection = connect(api)
    headers = {"Authorization": f"Bearer {api.key if known else 'unknown'}", "Connection": "close"}
    connection.request("POST", "/v1/networks", b" " * (70 * MIB), headers)
    with connection.getresponse() as reply:
        assert reply.status == status


@pytest.mark.parametrize(
    ("change", "pointer", "limit"),
    [
        ({"network": NETWORK | {"companies": [{}] * 50_001}}, "/network/companies", "50,000"),
        ({"network": NETWORK | {"edges": [{}] * 500_001}}, "/network/edges", "500,000"),
        ({"projects": [{"id": "p", "activities": ACTIVITIES}]}, "/projects", "1,000"),
        ({"objectives": [{"criterion": f"c{index}"} for index in range(21)]}, "/objectives", "20"),
        ({"options": {"max_alternatives": 10_001}}, "/options/max_alternatives", "10,000"),
        ({"options": {"time_limit": 601}}, "/options/time_limit", "600"),
        (
            {"projects": [PROJECT | {"uncertainty": {"stages": [STAGE], "samples": 2001}}]},
            "/projects/0/uncertainty/samples",
            "2,000",
        ),
        (
            {"projects": [PROJECT | {"uncertainty": {"stages": [STAGE] * 61}}]},
            "/projects/0/uncertainty/stages",
            "60",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_one_past_a_limit_is_refused_and_the_limit_is_named(api, change, pointer, limit):
    reply = api.post("/v1/selections", json=REQUEST | change)
    assert reply.status_code == 422
    assert any(
        fault["pointer"] == pointer and f"limit of {limit} " in fault["detail"]
        for fault in reply.json()["errors"]
    )


def test_a_clustering_of_too_many_companies_is_refused(api):
    companies = [{"id": f"c{index}", "values": {"on_time": 90}, "offers": []} for index in range(10_001)]
    network_id = api.store({"criteria": NETWORK["criteria"], "companies": companies})
    reply = api.post(f"/v1/networks/{network_id}/clusters", json={"criteria": ["on_time"]})
    assert (reply.status_code, "limit of 10,000 " in reply.json()["detail"]) == (422, True)


def test_a_request_at_the_limits_is_taken(api):
    options = {"max_alternatives": 10_000, "time_limit": 600}
    assert api.select(on_stored(REQUEST, api.store(NETWORK)) | {"options": options})["status"] == "succeeded"


@pytest.mark.parametrize("path", ["events", "selections/any/reselect", "selections/any/accept", "webhooks"])
def test_a_route_for_small_bodies_has_a_limit_of_its_own(api, path):
    reply = api.post(f"/v1/{path}", content=b"{}".ljust(4 * MIB + 1))
    assert (reply.status_code, "4 MiB (message_bytes)" in reply.json()["detail"]) == (413, True)


def test_every_route_for_large_bodies_exists(api):
    assert routes_in(api.ok("GET", "/openapi.json")).keys() > LARGE_BODIES


def test_a_body_of_too_many_parts_is_refused_unread(api):
    reply = api.post("/v1/networks", content=b'{"criteria":[' + b"{}," * 2_100_000)
    assert (reply.status_code, "(parsed_bytes)" in reply.json()["detail"]) == (413, True)


def test_a_tenant_with_large_bodies_in_hand_waits_and_others_do_not(api, other_api):
    def status_for(client, size):
        return client.post("/v1/networks", content=json.dumps(NETWORK).ljust(size)).status_code

    headers = {"Authorization": f"Bearer {api.key}", "Content-Length": str(64 * MIB)}
    with closing(connect(api)) as first, closing(connect(api)) as second:
        for connection in (first, second):
            connection.request("POST", "/v1/networks", headers=headers)
        eventually(lambda: status_for(api, MIB // 2) == 503)
        assert (status_for(api, 0), status_for(other_api, MIB // 2)) == (201, 201)
    eventually(lambda: status_for(api, MIB // 2) == 201)


def test_a_product_of_sizes_past_its_limit_is_refused(api):
    reply = api.post("/v1/selections", json=wide_request(1000, objectives=11, resources=1))
    assert (reply.status_code, "11,000,000 is over the limit of 10,000,000 for terms" in reply.text) == (
        422,
        True,
    )
