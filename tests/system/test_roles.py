"""Each role as `consortia serve ROLE`, set up as in production: keys, the token, TLS and traces."""

import json
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest

from consortia.gateway.http.examples import NETWORK, REQUEST
from tests.benchmarks.limit_inputs import wide_request
from tests.support.certificates import self_signed
from tests.support.metrics import total
from tests.support.sized import lengthy_request, on_stored
from tests.support.system import WAIT, Cluster, eventually
from tests.support.workshop import team, warned


@pytest.fixture(scope="module")
def collector():
    """An OTLP receiver. Its `spans` holds the trace id, the service and the name of each."""

    class Receive(BaseHTTPRequestHandler):
        def do_POST(self):
            sent = ExportTraceServiceRequest.FromString(self.rfile.read(int(self.headers["Content-Length"])))
            for source in sent.resource_spans:
                about = {item.key: item.value.string_value for item in source.resource.attributes}
                spans = [span for scope in source.scope_spans for span in scope.spans]
                server.spans.extend((span.trace_id.hex(), about["service.name"], span.name) for span in spans)
            self.send_response(200)
            self.end_headers()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Receive) as server:
        server.spans = []
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory, mongodb_uri, collector):
    folder = tmp_path_factory.mktemp("roles")
    key, certificate = self_signed(folder, "roles")
    environment = {
        "CONSORTIA_API_KEYS": "acme:acme-key,birch:birch-key",
        "CONSORTIA_PUBLIC_METRICS": "false",
        "CONSORTIA_QUEUE_LIMIT": "2",
        "CONSORTIA_GATEWAY_PATIENCE": "1",
        "CONSORTIA_LIMIT_TIME_LIMIT": "90",
        "CONSORTIA_LIMIT_BODY_BYTES": str(2**18),
        "CONSORTIA_LIMIT_ANSWER_BYTES": str(2**18),
        "CONSORTIA_TLS_KEY_FILE": str(key),
        "CONSORTIA_TLS_CERT_FILE": str(certificate),
        "CONSORTIA_TLS_CA_FILE": str(certificate),
        "CONSORTIA_TLS_SERVER_NAME": "roles",
        "CONSORTIA_OTLP_ENDPOINT": f"http://127.0.0.1:{collector.server_port}",
        "OTEL_BSP_SCHEDULE_DELAY": "200",
        "no_proxy": "127.0.0.1",
    }
    with Cluster(folder, mongodb_uri, environment=environment) as running:
        eventually(lambda: running.api().get("/readyz").is_success)
        yield running


@pytest.fixture
def acme(cluster):
    with cluster.api("acme-key") as client:
        yield client


def test_a_selection_is_one_trace_through_the_roles(acme, collector):
    trace = "4bf92f3577b34da6a3ce929d0e0e4736"
    headers = WAIT | {"traceparent": f"00-{trace}-00f067aa0ba902b7-01"}
    selection = acme.ok("POST", "/v1/selections", on_stored(REQUEST, acme.store(NETWORK)), headers=headers)
    assert selection["status"] == "succeeded"
    expected = {f"consortia-{role}" for role in ("gateway", "casebase", "coordinator", "search", "ranking")}
    eventually(lambda: {service for found, service, _ in collector.spans if found == trace} >= expected, 20)
    assert (trace, "consortia-gateway", "POST /v1/selections") in collector.spans


def test_metrics_are_on_each_roles_own_port_and_not_on_the_apis(cluster, acme):
    assert acme.get("/metrics").status_code == 404
    for replica in cluster:
        eventually(lambda one=replica: total(one.metrics_url, "consortia_ready", role=one.role) == 1)


def test_a_limit_follows_its_setting(acme):
    assert "limit of 90 " in acme.post("/v1/selections", json=lengthy_request(91)).json()["detail"]


def test_an_answer_past_its_limit_is_thinned_and_keeps_its_winner(acme, api):
    request = wide_request(companies=24, activities=4, resources=4)
    whole, thinned = api.select(request), acme.select(request)
    assert whole["result"]["count"] == whole["result"]["found"] == thinned["result"]["found"]
    assert 2**17 < len(json.dumps(acme.alternatives(thinned), separators=(",", ":"))) < 1.25 * 2**18
    assert [warned(each, "answer_bytes") for each in (whole, thinned)] == [False, True]
    assert team(thinned) == team(whole)


def test_a_small_sheet_cannot_store_a_network_that_is_far_past_the_limit(acme):
    rows = [f"Supplier,{'Quality ' * 20}", *(f"Firm {number},{number % 9}" for number in range(5000))]
    refused = acme.post("/v1/networks/import", files={"file": ("sheet.csv", "\n".join(rows))})
    assert (refused.status_code, "twice body_bytes" in refused.text) == (413, True), refused.text[:300]


def test_a_full_queue_gets_429_and_another_tenant_still_gets_in(cluster, acme):
    waiting = [acme.ok("POST", "/v1/selections", lengthy_request(90)) for _ in range(2)]
    refused = acme.post("/v1/selections", json=REQUEST)
    assert (refused.status_code, refused.headers["content-type"]) == (429, "application/problem+json")
    assert int(refused.headers["retry-after"]) >= 1
    with cluster.api("birch-key") as birch:
        admitted = birch.ok("POST", "/v1/selections", REQUEST)
        for selection in waiting:
            acme.ok("POST", f"/v1/selections/{selection['id']}/cancel")
        assert birch.finished(admitted)["status"] == "succeeded"
    assert acme.select(REQUEST)["status"] == "succeeded"


def test_without_a_casebase_the_gateway_is_alive_but_not_ready_and_then_recovers(cluster, acme):
    (casebase,) = cluster["casebase"]
    assert casebase.stop() == 0
    refused = acme.get("/v1/networks")
    assert (refused.status_code, refused.headers["retry-after"]) == (503, "1")
    assert (acme.get("/healthz").status_code, acme.get("/readyz").status_code) == (200, 503)
    eventually(lambda: total(cluster["gateway"][0].metrics_url, "consortia_ready") == 0)
    casebase.start()
    eventually(lambda: acme.get("/readyz").is_success)
    eventually(lambda: total(cluster["gateway"][0].metrics_url, "consortia_ready") == 1)
    assert acme.select(REQUEST)["status"] == "succeeded"


def test_sigterm_answers_a_held_request_and_every_role_ends_cleanly(cluster, acme):
    cluster["search"][0].signal(signal.SIGSTOP)
    with ThreadPoolExecutor() as pool:
        held = pool.submit(acme.post, "/v1/selections", json=REQUEST, headers=WAIT)
        eventually(lambda: acme.ok("GET", "/v1/selections?status=running")["items"])
        assert cluster["gateway"][0].stop() == 0
        assert held.result().status_code == 202
    cluster["search"][0].signal(signal.SIGCONT)
    others = sorted(
        (replica for replica in cluster if replica.role != "gateway"), key=lambda r: r.role != "coordinator"
    )
    assert [replica.stop() for replica in others] == [0] * 6
    unwanted = (cluster.environment["CONSORTIA_INTERNAL_TOKEN"], "acme-key", "Traceback")
    assert [
        (replica.role, text) for replica in cluster for text in unwanted if text in replica.log.read_text()
    ] == []
