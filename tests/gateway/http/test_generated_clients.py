"""What two widely used generators make of the OpenAPI document."""

import importlib
import json
import subprocess
import sys
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from consortia.gateway.http.examples import REQUEST
from tests.support.browser import installed
from tests.support.receiver import Receiver

NODE_TOOLS = Path(__file__).parents[3] / "node_modules/.bin"
TYPESCRIPT = """
import type { components, paths, webhooks } from "./api";

type Body<P extends keyof paths> =
  paths[P] extends { post: { requestBody: { content: infer C } } } ? C : never;
export const least: components["schemas"]["Request"] = {
  network_id: "net",
  projects: [{ id: "p", activities: [{ id: "cast", resource: "casting", duration: 5 }] }],
  objectives: [{ criterion: "total_cost" }],
};
export const example: Body<"/v1/selections">["application/json"] = %s;
export const event: Body<"/v1/events">["application/cloudevents+json"] = {
  specversion: "1.0", id: "1", source: "erp", type: "consortia.company.withdrawn",
  data: { network_id: "net", company: "cedar", at: 12 },
};
type Message = webhooks["repair.accepted"]["post"]["requestBody"]["content"]["application/json"];
export const rank = (message: Message): number | undefined => message.data.alternative?.rank;
// @ts-expect-error
export const wrong: components["schemas"]["Request"] = { objectives: [] };
"""


@pytest.fixture
def schema(api, tmp_path):
    (tmp_path / "openapi.json").write_bytes(api.get("/openapi.json").content)
    return tmp_path / "openapi.json"


def run(folder, *command):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def test_typescript_takes_a_minimal_request_an_event_and_a_webhook(schema, tmp_path):
    run(tmp_path, installed(NODE_TOOLS / "openapi-typescript"), schema, "--output", "api.d.ts")
    (tmp_path / "use.ts").write_text(TYPESCRIPT % json.dumps(REQUEST))
    run(tmp_path, NODE_TOOLS / "tsc", "--strict", "--noEmit", "--lib", "es5", "use.ts")


def test_a_generated_python_client_selects_follows_and_downloads(api, schema, tmp_path, monkeypatch):
    (tmp_path / "config.json").write_text('{"post_hooks": []}')
    generator = installed(Path(sys.prefix, "generator/bin/openapi-python-client"))
    options = ["--meta", "none", "--output-path", "made", "--config", "config.json", "--fail-on-warning"]
    run(tmp_path, generator, "generate", "--path", schema, *options)
    monkeypatch.syspath_prepend(tmp_path)
    made, models = importlib.import_module("made"), importlib.import_module("made.models")

    def call(name, *ids, **options):
        return importlib.import_module(f"made.api.{name}").sync(*ids, client=client, **options)

    with made.AuthenticatedClient(api.url, api.key, httpx_args={"trust_env": False}) as client:
        selection = call(
            "selections.start_selection", body=models.Request.from_dict(REQUEST), prefer="wait=60"
        )
        assert selection.result.alternatives[0].rank == 1
        assert call("selections.follow_selection", selection.id).startswith("event: end\ndata: {")
        exported = call("spreadsheets.export_selection", selection.id).payload.read()
        assert exported == api.get(f"/v1/selections/{selection.id}/export").content
        assert call("spreadsheets.download_template").payload.read(2) == b"PK"


def test_a_real_message_fits_the_documented_webhook(api):
    document = api.ok("GET", "/openapi.json")
    described = document["webhooks"]["selection.succeeded"]["post"]
    with Receiver() as receiver:
        api.ok("POST", "/v1/webhooks", {"url": receiver.url})
        api.select(REQUEST)
        received = receiver.next("selection.succeeded")
    schema = described["requestBody"]["content"]["application/json"]["schema"]
    Draft202012Validator(schema | {"components": document["components"]}).validate(json.loads(received.body))
    assert {header["name"] for header in described["parameters"]} <= received.headers.keys()
