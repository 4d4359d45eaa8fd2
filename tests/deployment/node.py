"""Runs a release's pods as processes, with the chart's commands, variables, files and probes.

Only addresses change. Each pod has a loopback address of its own, each port becomes a free one, mounts
move under a folder of the pod's, and a name server on loopback answers for the Services.
"""

import base64
import itertools
import re
import shutil
import socket
import subprocess

from consortia.cli.supervisor import answers_ok
from consortia.runtime.addresses import free_port
from consortia.runtime.children import Child
from tests.deployment.tools import run, selects
from tests.support.name_server import NameServer
from tests.support.system import eventually


class Node:
    """`image` holds the image's variables. `secrets` are the operator's own, as {name: {key: text}}."""

    def __init__(self, release, folder, image, secrets):
        self.release, self.folder, self.image = release, folder, image
        self.pods = []
        self.ports = {port: free_port() for port in (8000, 9000, 27017)}
        self.files = dict(secrets)
        for secret in release.all("Secret").values():
            texts = {key: base64.b64decode(value).decode() for key, value in secret["data"].items()}
            self.files[secret["metadata"]["name"]] = texts
        for config in release.all("ConfigMap").values():
            self.files[config["metadata"]["name"]] = config["data"]
        self._services = {s["metadata"]["name"]: s["spec"] for s in release.all("Service").values()}
        self._hosts = (f"127.0.0.{number}" for number in itertools.count(1))
        self._name_server = NameServer(self._hosts_of)

    def __enter__(self):
        self._name_server.__enter__()
        return self

    def __exit__(self, *_):
        for pod in self.pods:
            pod.kill()
        self._name_server.__exit__()

    def start(self, component):
        pod = Pod(self, component, next(self._hosts))
        self.pods.append(pod)
        pod.start()
        return pod

    def delete(self, pod):
        """Give the exit codes."""
        codes = pod.stop()
        self.pods.remove(pod)
        return codes

    def pod(self, component):
        return next(pod for pod in self.pods if pod.component == component)

    def endpoints(self, service):
        return [pod for pod in self.pods if selects(self._services[service]["selector"], pod.template)]

    def readdressed(self, text):
        def endpoint(match):
            (target,) = [
                p["targetPort"] for p in self._services[match[1]]["ports"] if p["port"] == int(match[2])
            ]
            if text.startswith("dns:///"):
                return f"{match[1]}:{self._target_port(match[1], target)}"
            return self.endpoints(match[1])[0].address(target)

        moved = re.sub(rf"({'|'.join(self._services)}):(\d+)", endpoint, text)
        if moved != text:
            return moved.replace("dns:///", self._name_server.url)
        return re.sub(r"\b(8000|9000|27017)\b", lambda match: str(self.ports[int(match[0])]), text)

    def _target_port(self, service, name):
        component = self._services[service]["selector"]["app.kubernetes.io/component"]
        return self.ports[_port_named(self.release.pod(component), name)]

    def _hosts_of(self, service):
        return [pod.host for pod in self.endpoints(service)] if service in self._services else []


class Pod:
    def __init__(self, node, component, host):
        self.component, self.host, self.template = component, host, node.release.pod(component)
        self._node, self._containers = node, self.template["spec"]["containers"]
        self._folder = node.folder / f"{component}-{host}"
        self.log, self.children = self._folder / "log", []
        self._folder.mkdir()

    def start(self):
        """Only a claimed volume keeps what an earlier start left in it."""
        for volume in self.template["spec"].get("volumes", []):
            self._fill(volume)
        with self.log.open("ab") as log:
            for container in self._containers:
                command = self._command(container, container["command"] + container.get("args", []))
                self.children.append(Child(command, self._environment(container), log))

    def wait_until_ready(self):
        def passes(container, probe):
            assert all(child.poll() is None for child in self.children), self.log.read_text()[-3000:]
            return probe not in container or self._probe(container, container[probe])

        probes = list(
            itertools.product(self._containers, ("startupProbe", "readinessProbe", "livenessProbe"))
        )
        eventually(lambda: all(itertools.starmap(passes, probes)), 360)  # A first start compiles the kernels.

    def terminate(self):
        for container, child in zip(self._containers, self.children, strict=True):
            if hook := container.get("lifecycle"):
                run(*hook["preStop"]["exec"]["command"])
            child.terminate()

    def wait(self):
        """Give the exit codes."""
        codes = [
            child.wait(self.template["spec"]["terminationGracePeriodSeconds"]) for child in self.children
        ]
        self.children = []
        return codes

    def stop(self):
        self.terminate()
        return self.wait()

    def volume(self, name):
        return self._folder / name

    def kill(self):
        for child in self.children:
            child.kill()

    def address(self, port_name):
        return f"{self.host}:{self._node.ports[_port_named(self.template, port_name)]}"

    def _probe(self, container, probe):
        if "httpGet" in probe:
            return answers_ok(f"http://{self.address(probe['httpGet']['port'])}{probe['httpGet']['path']}")
        if "exec" in probe:
            return subprocess.run(self._command(container, probe["exec"]["command"])).returncode == 0
        host, port = self.address(probe["tcpSocket"]["port"]).split(":")
        with socket.socket() as connection:
            return connection.connect_ex((host, int(port))) == 0

    def _fill(self, volume):
        shutil.rmtree(self._folder / volume["name"], ignore_errors=True)
        (self._folder / volume["name"]).mkdir()
        if source := volume.get("secret") or volume.get("configMap"):
            files = self._node.files[source.get("secretName") or source["name"]]
            for item in source.get("items") or [{"key": key, "path": key} for key in files]:
                (self._folder / volume["name"] / item["path"]).write_text(files[item["key"]])

    def _command(self, container, words):
        return [self._localised(container, word) for word in words]

    def _environment(self, container):
        variables = {}
        for entry in container.get("env", []):
            if "value" in entry:
                value = self._localised(container, entry["value"])
                variables[entry["name"]] = re.sub(r"\$\((\w+)\)", lambda match: variables[match[1]], value)
            else:
                source = entry["valueFrom"]["secretKeyRef"]
                variables[entry["name"]] = self._node.files[source["name"]][source["key"]]
        return self._node.image | {"TMPDIR": str(self._folder / "tmp")} | variables

    def _localised(self, container, text):
        text = self._node.readdressed(text)
        text = text.replace("0.0.0.0", self.host).replace("--bind_ip_all", f"--bind_ip={self.host}")
        mounts = {
            mount["mountPath"]: self._folder / mount["name"] for mount in container.get("volumeMounts", [])
        }
        for folder in mounts.values():
            folder.mkdir(exist_ok=True)
        return re.sub("|".join(mounts), lambda match: str(mounts[match[0]]), text) if mounts else text


def _port_named(template, name):
    ports = [port for container in template["spec"]["containers"] for port in container.get("ports", [])]
    return next(port["containerPort"] for port in ports if port["name"] == name)
