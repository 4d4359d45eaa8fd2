"""The chart's pods, running: the bundled database, TLS between the roles, `helm test` and Prometheus."""

import os
import re
import shutil
import sys

import pymongo
import pytest

from consortia import examples
from consortia.cli.supervisor import answers_ok
from consortia.runtime.mongod import find_mongod
from consortia.search.native.cache import root as kernel_cache
from tests.deployment.node import Node
from tests.deployment.prometheus import dashboard_targets, prometheus, rules_of, selectors
from tests.deployment.tools import DEPLOY, MANUAL, SCRIPTS, read_yaml
from tests.support.certificates import self_signed
from tests.support.metrics import total
from tests.support.sized import lengthy_request
from tests.support.system import ROLES, Api, eventually

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="each pod needs its own loopback address")

VALUES = {
    "defaults": {"drainSeconds": 1},
    "internalTls": {"secretName": "tls", "serverName": "roles"},
    "roles": {
        "coordinator": {"autoscaling": {"queue": {"prometheusUrl": "http://prometheus:9090"}}},
        "search": {"env": {"CONSORTIA_MAX_CONNECTION_AGE": 2}},
    },
    "serviceMonitor": {"enabled": True},
    "prometheusRule": {"enabled": True},
}


@pytest.fixture(scope="module")
def node(helm, tmp_path_factory):
    folder = tmp_path_factory.mktemp("node")
    key, certificate = (file.read_text() for file in self_signed(folder, "roles"))
    secrets = {"tls": {"tls.key": key, "tls.crt": certificate, "ca.crt": certificate}}
    # In place of the images: this checkout, the other tests' kernels and the embedded mongod.
    image = {"PATH": f"{SCRIPTS}:{find_mongod().parent}:{os.defpath}", "NUMBA_CACHE_DIR": str(kernel_cache())}
    with Node(helm.render(name="shop", **VALUES), folder, image, secrets) as node:
        node.start("mongodb").wait_until_ready()
        # The gateway last, so that no name is asked for before it exists.
        for pod in [node.start(role) for role in reversed(ROLES)]:
            pod.wait_until_ready()
        yield node


@pytest.fixture(scope="module")
def api(node):
    key = node.files["shop-consortia-secrets"]["api-keys"].removeprefix("default:")
    with Api(f"http://{node.pod('gateway').address('http')}", key) as client:
        yield client


@pytest.fixture(scope="module")
def query(node, api, tmp_path_factory):
    """One Prometheus with two jobs: Compose's, and the one that the operator makes of the ServiceMonitor."""

    def targets(role_label, **labels):
        pods = [node.pod(role) for role in ROLES]
        return [
            {"targets": [p.address("metrics")], "labels": {role_label: p.component, **labels}} for p in pods
        ]

    config = read_yaml(DEPLOY / "prometheus/prometheus.yaml")
    config["global"]["scrape_interval"] = "2s"
    config["rule_files"] = [str(DEPLOY / "prometheus" / name) for name in config["rule_files"]]
    (compose,) = config["scrape_configs"]
    del compose["dns_sd_configs"]
    compose["static_configs"] = targets("__meta_dns_name")
    (endpoint,) = node.release.all("ServiceMonitor")["metrics"]["spec"]["endpoints"]
    operator = {
        "job_name": "serviceMonitor/trade/shop-consortia-metrics/0",
        "honor_labels": endpoint["honorLabels"],
        "static_configs": targets(
            "__meta_kubernetes_pod_label_app_kubernetes_io_component", namespace="trade"
        ),
        "relabel_configs": [
            {re.sub("([A-Z])", r"_\1", key).lower(): value for key, value in step.items()}
            for step in endpoint["relabelings"]
        ],
    }
    config["scrape_configs"].append(operator)
    with prometheus(tmp_path_factory.mktemp("prometheus"), config) as query:
        eventually(lambda: len(query("sum_over_time(up[5m]) > 0")) == 2 * len(ROLES))
        api.items("/v1/selections")
        assert api.select(examples.request())["status"] == "succeeded"
        # Two more scrapes each, since one may have begun before the selection ended.
        scrapes = max(float(series["value"][1]) for series in query("sum_over_time(up[5m])"))
        eventually(lambda: not query(f"sum_over_time(up[5m]) < {scrapes + 2}"))
        yield query


def test_helm_test_completes_a_selection_and_leaves_nothing(node, api):
    before = api.items("/v1/selections")
    pod = node.start("test")
    assert pod.children[0].wait(300) == 0, pod.log.read_text()
    assert "ok: the selection succeeds" in pod.log.read_text()
    assert api.items("/v1/selections") == before


@pytest.mark.parametrize("job", ["consortia", "shop-consortia"])
def test_prometheus_scrapes_every_role(query, job):
    assert {series["metric"]["role"] for series in query(f'consortia_ready{{job="{job}"}} == 1')} == set(
        ROLES
    )


def test_every_series_in_the_alerts_and_the_autoscaler_exists(node, query):
    chart = node.release.all("PrometheusRule")["alerts"]["spec"]
    rules = rules_of(chart) + rules_of(read_yaml(DEPLOY / "prometheus/alerts.yaml"))
    trigger, _ = node.release.all("ScaledObject")["coordinator"]["spec"]["triggers"]
    expressions = [trigger["metadata"]["query"], *(rule["expr"] for rule in rules)]
    assert [selector for text in expressions for selector in selectors(text) if not query(selector)] == []
    assert len(query(trigger["metadata"]["query"])) == 1
    assert [
        rule["alert"] for rule in rules if rule["labels"]["severity"] == "critical" and query(rule["expr"])
    ] == []


@pytest.mark.parametrize(("job", "namespace"), [("consortia", ".*"), ("shop-consortia", "trade")])
def test_every_graph_of_the_dashboard_has_data_and_its_legend_s_labels(query, job, namespace):
    for expression, legend in dashboard_targets(job, namespace):
        assert all(query(selector) for selector in selectors(expression)), expression
        assert (graph := query(expression)), expression
        assert all(line["metric"].keys() == set(re.findall(r"{{(\w+)}}", legend)) for line in graph), (
            expression
        )


def test_the_manual_lists_exactly_the_metrics_that_exist(query):
    series = query('group by (__name__) ({__name__=~"consortia_.+"})')
    scraped = {re.sub("_(bucket|count|sum)$", "", one["metric"]["__name__"]) for one in series}
    assert set(re.findall(r"^\| `(consortia_\w+)`", MANUAL.read_text(), re.MULTILINE)) == scraped


def test_a_new_pod_is_found_by_name_and_takes_over_from_the_old(node, api):
    def new_pod_has_searched():
        assert api.select(examples.request())["status"] == "succeeded"
        return total(f"http://{new.address('metrics')}", "consortia_searches_total")

    old, new = node.pod("search"), node.start("search")
    new.wait_until_ready()
    eventually(new_pod_has_searched)
    assert node.delete(old) == [0]
    assert api.select(examples.request())["status"] == "succeeded"


def test_the_database_s_alert_sees_an_outage_without_any_traffic(node, api, query):
    rules = rules_of(node.release.all("PrometheusRule")["alerts"]["spec"])
    (outage,) = [rule["expr"] for rule in rules if rule["alert"] == "ConsortiaDatabaseUnreachable"]
    database = node.pod("mongodb")
    database.stop()
    eventually(lambda: query(outage))
    database.start()
    database.wait_until_ready()
    eventually(lambda: api.get("/v1/networks").is_success)


def test_a_snapshot_of_the_volume_restores_what_was_stored_before_it(node, api, tmp_path):
    database, root = node.pod("mongodb"), node.files["shop-consortia-secrets"]["mongodb-root-password"]
    selections, before = api.items("/v1/selections"), api.store(examples.network())
    options = {"username": "root", "password": root, "directConnection": True}
    with pymongo.MongoClient(database.address("mongodb"), **options) as client:
        # A copy of files is not made in one instant, as a snapshot is.
        client.admin.command("fsync", lock=True)
        shutil.copytree(database.volume("data"), tmp_path / "snapshot")
        client.admin.command("fsyncUnlock")
    after = api.store(examples.network())
    assert node.delete(node.pod("casebase")) == [0]
    database.stop()
    shutil.rmtree(database.volume("data"))
    shutil.move(tmp_path / "snapshot", database.volume("data"))
    # Every start sets the casebase's password anew.
    node.files["shop-consortia-secrets"]["mongodb-password"] = "another"
    database.start()
    database.wait_until_ready()
    node.start("casebase").wait_until_ready()
    eventually(lambda: api.get(f"/v1/networks/{before}").is_success)
    assert api.get(f"/v1/networks/{after}").status_code == 404
    assert api.items("/v1/selections") == selections
    assert api.select(examples.request())["status"] == "succeeded"


def test_the_bundled_database_refuses_a_caller_without_a_password(node):
    with (
        pymongo.MongoClient(node.pod("mongodb").address("mongodb"), directConnection=True) as client,
        pytest.raises(pymongo.errors.OperationFailure, match="requires authentication"),
    ):
        client.consortia.networks.find_one()


def test_deleted_pods_finish_the_search_in_hand_and_nothing_is_run_again(node, api):
    """Last, since it leaves the release without these two."""
    old = [node.pod("coordinator"), node.pod("search")]
    selection = api.ok("POST", "/v1/selections", lengthy_request(300))
    eventually(lambda: total(f"http://{old[1].address('metrics')}", "consortia_search_slots_busy"))
    for pod in old:
        pod.terminate()
        eventually(lambda pod=pod: not answers_ok(f"http://{pod.address('metrics')}/readyz"))
    # No other replica exists, so only these two can hand in what the search has found.
    eventually(lambda: api.ok("GET", f"/v1/selections/{selection['id']}").get("progress", {}).get("found"))
    api.ok("POST", f"/v1/selections/{selection['id']}/cancel")
    assert api.finished(selection)["result"]["stopped_by"] == "cancel"
    assert [pod.wait() for pod in old] == [[0], [0]]
