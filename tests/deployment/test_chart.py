"""What the chart renders, for its defaults and for both example files."""

import json
import re
import tomllib

import kubernetes_validate
import pytest

from tests.deployment.tools import CHART, DEPLOY, ROOT, read_yaml, selects
from tests.support.system import ROLES

VALUES = {
    "defaults": CHART / "values.yaml",
    "trial": DEPLOY / "values-trial.yaml",
    "production": DEPLOY / "values-production.yaml",
}
CUSTOM_KINDS = {"ServiceMonitor", "PrometheusRule", "ScaledObject"}
# What the example files leave unset.
THE_REST = {
    "image": {"digest": f"sha256:{'0' * 64}", "pullSecrets": ["pull"]},
    "mongodb": {"bundled": {"storageClass": "fast"}},
    "service": {"type": "LoadBalancer", "annotations": {"a": "b"}},
    "ingress": {"enabled": True, "host": "a.example", "className": "web", "annotations": {"a": "b"}},
    "networkPolicy": {"extraEgress": [{"ports": [{"port": 4318}]}]},
    "defaults": {
        "maxUnavailable": "25%",
        "podAnnotations": {"a": "b"},
        "podLabels": {"a": "b"},
        "nodeSelector": {"pool": "compute"},
        "tolerations": [{"operator": "Exists"}],
        "affinity": {"nodeAffinity": {}},
        "priorityClassName": "high",
        "volumes": [{"name": "ca", "configMap": {"name": "ca"}}],
        "volumeMounts": [{"name": "ca", "mountPath": "/etc/ca"}],
    },
}


@pytest.fixture(scope="module", params=[*VALUES, "the rest"])
def release(request, helm):
    return helm.render("-f", VALUES[request.param]) if request.param in VALUES else helm.render(**THE_REST)


@pytest.mark.parametrize("values", VALUES)
def test_helm_lint_finds_nothing(helm, values):
    assert "0 chart(s) failed" in helm("lint", "--strict", CHART, "-f", VALUES[values])


def test_the_chart_has_the_package_s_version():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert read_yaml(CHART / "Chart.yaml")["appVersion"] == version


def validate(release, version):
    for resource in release.resources:
        if resource["kind"] not in CUSTOM_KINDS:
            assert kubernetes_validate.validate(resource, version, strict=True) == version


def test_resources_fit_the_schemas_of_the_oldest_kubernetes_allowed(release):
    validate(release, re.search(r"1\.\d+", read_yaml(CHART / "Chart.yaml")["kubeVersion"])[0])


def test_resources_fit_the_schemas_of_a_recent_kubernetes(helm):
    validate(helm.render(**THE_REST), "1.35")


def test_every_role_has_its_resources(release):
    for kind in ("Deployment", "Service", "PodDisruptionBudget", "NetworkPolicy"):
        assert release.all(kind).keys() >= set(ROLES)
    scaled = [*release.all("HorizontalPodAutoscaler"), *release.all("ScaledObject")]
    counted = [role for role, owner in release.all("Deployment").items() if "replicas" in owner["spec"]]
    assert sorted(scaled + counted) == sorted(ROLES)
    for role in ROLES:
        (container,) = release.pod(role)["spec"]["containers"]
        assert container.keys() >= {"startupProbe", "readinessProbe", "livenessProbe"}
        assert container["resources"]["requests"].keys() == {"cpu", "memory"}
        assert "memory" in container["resources"]["limits"]
        assert release.all("Service")[role]["spec"]["clusterIP"] == "None"
        budget = release.all("PodDisruptionBudget")[role]["spec"]["selector"]["matchLabels"]
        assert [other for other in ROLES if selects(budget, release.pod(other))] == [role]


def test_every_pod_meets_the_restricted_security_standard(release):
    for component in [*ROLES, *release.all("StatefulSet"), "test"]:
        spec = release.pod(component)["spec"]
        assert spec["automountServiceAccountToken"] is False
        assert spec["securityContext"]["runAsNonRoot"]
        assert spec["securityContext"]["runAsUser"] > 0
        assert spec["securityContext"]["seccompProfile"] == {"type": "RuntimeDefault"}
        for container in spec["containers"]:
            assert container["securityContext"] == {
                "allowPrivilegeEscalation": False,
                "readOnlyRootFilesystem": True,
                "capabilities": {"drop": ["ALL"]},
            }


def test_a_pod_is_not_killed_before_its_role_has_drained(release):
    for role in ROLES:
        spec, variables = release.pod(role)["spec"], release.variables(role)
        hook = spec["containers"][0].get("lifecycle")
        wait = hook["preStop"]["exec"]["command"][1] if hook else variables.get("CONSORTIA_SHUTDOWN_DELAY", 0)
        assert spec["terminationGracePeriodSeconds"] > int(wait) + int(variables["CONSORTIA_SHUTDOWN_GRACE"])


def test_only_the_api_s_port_can_be_reached_from_outside(release):
    services = release.all("Service")
    assert [name for name, service in services.items() if "clusterIP" not in service["spec"]] == ["api"]
    assert [port["targetPort"] for port in services["api"]["spec"]["ports"]] == ["http"]
    assert release.variables("gateway")["CONSORTIA_PUBLIC_METRICS"] == "false"
    for ingress in release.all("Ingress").values():
        (path,) = ingress["spec"]["rules"][0]["http"]["paths"]
        assert path["backend"]["service"] == {"name": "consortia-api", "port": {"name": "http"}}


def test_only_the_casebase_knows_the_database_and_only_the_gateway_the_keys(release):
    assert [role for role in ROLES if "mongodb" in json.dumps(release.pod(role)).lower()] == ["casebase"]
    assert [role for role in ROLES if "api-keys" in json.dumps(release.pod(role))] == ["gateway"]


def test_policies_and_addresses_allow_exactly_the_calls_in_the_source(release):
    def allows(role, direction, side, other):
        rules = release.all("NetworkPolicy")[role]["spec"][direction]
        peers = [
            peer for rule in rules if {"port": 8000} in rule.get("ports", []) for peer in rule.get(side, [])
        ]
        selectors = [peer["podSelector"]["matchLabels"] for peer in peers if "podSelector" in peer]
        return any(selects(selector, release.pod(other)) for selector in selectors)

    for caller in ROLES:
        source = "".join(path.read_text() for path in (ROOT / "services/consortia" / caller).rglob("*.py"))
        # A client that both callers share lives in the runtime.
        for shared in re.findall(r"consortia\.runtime\.clients\.(\w+)", source):
            source += (ROOT / f"services/consortia/runtime/clients/{shared}.py").read_text()
        called = set(re.findall(r'\.channel\("(\w+)"\)', source))
        assert {role for role in ROLES if allows(caller, "egress", "to", role)} == called
        assert {role for role in ROLES if allows(role, "ingress", "from", caller)} == called
        addressed = {
            role for role in ROLES if f"CONSORTIA_{role.upper()}_ADDRESS" in release.variables(caller)
        }
        assert addressed == called


def test_a_database_of_your_own_replaces_the_bundled_one(helm):
    release = helm.render(mongodb={"uriSecret": {"name": "mine", "key": "connection"}})
    assert not [resource for resource in release.resources if "mongodb" in resource["metadata"]["name"]]
    source = {
        "name": "CONSORTIA_MONGODB_URI",
        "valueFrom": {"secretKeyRef": {"name": "mine", "key": "connection"}},
    }
    assert source in release.pod("casebase")["spec"]["containers"][0]["env"]


def test_a_role_s_values_win_even_when_false_or_zero(helm):
    search = {"autoscaling": {"enabled": False}, "replicas": 0, "env": {"CONSORTIA_LIMIT_EDGES": 2_000_000}}
    shared = {"CONSORTIA_LIMIT_EDGES": 5, "CONSORTIA_LOG_LEVEL": "debug", "CONSORTIA_CALL_TIMEOUT": 2.5}
    release = helm.render(roles={"search": search}, defaults={"env": shared})
    assert release.all("Deployment")["search"]["spec"]["replicas"] == 0
    assert [release.variables("search")[name] for name in shared] == ["2000000", "debug", "2.5"]
    assert release.variables("ranking")["CONSORTIA_LIMIT_EDGES"] == "5"


def test_the_longest_release_name_gives_valid_names(helm):
    release = helm.render(name="a" * 53)
    names = [(resource["kind"], resource["metadata"]["name"]) for resource in release.resources]
    assert len(set(names)) == len(names)
    assert max(len(name) for _, name in names) <= 63
    assert len(release.all("StatefulSet")["mongodb"]["metadata"]["name"]) <= 52


@pytest.mark.parametrize("name", ["2027", "shop.eu"])
def test_a_release_name_that_no_service_could_have_needs_another(helm, name):
    with pytest.raises(AssertionError, match="Set fullnameOverride"):
        helm.render(name=name)
    assert (
        helm.render(name=name, fullnameOverride="shop").all("Service")["api"]["metadata"]["name"]
        == "shop-api"
    )


@pytest.mark.parametrize(
    ("setting", "named"),
    [
        ("roles.serch.replicas=2", "serch"),
        ("roles.search.replica=2", "replica"),
        ("roles.search.autoscaling.minReplicas=9", "autoscaling of search"),
        ("roles.search.autoscaling.queue.perReplica=2", "search/autoscaling/queue"),
        ("roles.gateway.env.CONSORTIA_API_KEYS_FILE=", "CONSORTIA_API_KEYS_FILE"),
        ("defaults.env.CONSORTIA_PUBLIC_METRICS=true", "CONSORTIA_PUBLIC_METRICS"),
        ("defaults.maxUnavailable=0", "maxUnavailable"),
        ("ingress.enabled=true", "ingress.host"),
    ],
)
def test_a_bad_value_is_refused_by_name(helm, setting, named):
    with pytest.raises(AssertionError, match=named):
        helm.render("--set", setting)


def test_a_node_without_a_zone_does_not_end_the_spreading_over_hosts(helm):
    own = {"weight": 1, "podAffinityTerm": {"topologyKey": "rack"}}
    preferred = "preferredDuringSchedulingIgnoredDuringExecution"
    roles = {"search": {"affinity": {"podAntiAffinity": {preferred: [own]}}}}
    release = helm.render("-f", VALUES["production"], roles=roles)
    for role in ROLES:
        pod = release.pod(role)
        assert [one["topologyKey"] for one in pod["spec"]["topologySpreadConstraints"]] == [
            "kubernetes.io/hostname"
        ]
        *others, zone = pod["spec"]["affinity"]["podAntiAffinity"][preferred]
        assert others == ([own] if role == "search" else [])
        assert zone["podAffinityTerm"]["topologyKey"] == "topology.kubernetes.io/zone"
        assert (
            zone["podAffinityTerm"]["labelSelector"]["matchLabels"].items()
            <= pod["metadata"]["labels"].items()
        )


def test_keda_takes_over_the_charts_own_autoscaler_and_prometheus_finds_the_monitor(helm):
    before, after = helm.render(), helm.render("-f", VALUES["production"])
    scaled = after.all("ScaledObject")["coordinator"]
    assert scaled["metadata"]["annotations"] == {"scaledobject.keda.sh/transfer-hpa-ownership": "true"}
    name = scaled["spec"]["advanced"]["horizontalPodAutoscalerConfig"]["name"]
    assert name == before.all("HorizontalPodAutoscaler")["coordinator"]["metadata"]["name"]
    for kind in ("ServiceMonitor", "PrometheusRule"):
        assert [each["metadata"]["labels"]["release"] for each in after.all(kind).values()] == [
            "kube-prometheus-stack"
        ]


def test_only_a_gateway_with_a_provider_may_call_it(helm):
    def reaching_https(release):
        policies = release.all("NetworkPolicy").items()
        return [
            role
            for role, policy in policies
            if {"ports": [{"port": 443}]} in policy["spec"].get("egress", ())
        ]

    assert reaching_https(helm.render()) == []
    assert reaching_https(helm.render(defaults={"env": {"CONSORTIA_OIDC_ISSUER": "https://id.example"}})) == [
        "gateway"
    ]
