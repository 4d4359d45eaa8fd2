"""`validate`, `import`, `export` and `example`."""

import json
from pathlib import Path

import pytest

from consortia import examples
from consortia.examples import uncertain
from consortia.runtime.addresses import free_port
from tests.support import workshop
from tests.support.sheets import ACTIVITIES, NETWORK, SUPPLIERS

CASES = "Case,Successful,Resource,Company\nPumps,yes,Milling,007\n"


def test_validate_says_what_it_read_and_guessed(consortia, write):
    sheet = write("list.csv", SUPPLIERS)
    shown = consortia("validate", sheet).stdout
    assert shown.startswith("Valid: 4 criteria, 3 companies and 4 offers.")
    assert ["lead_time.goal", "min"] in [line.split()[:2] for line in shown.splitlines()]
    answer = json.loads(consortia("validate", sheet, "--json", "--set", "lead_time.goal=max").stdout)
    assert (answer["valid"], answer["counts"]["offers"]) == (True, 4)
    assert "lead_time.goal" not in [guess["setting"] for guess in answer["guesses"]]


def test_many_faults_make_a_short_list_and_json_has_them_all(consortia, write):
    sheet = write("list.csv", "Company,Resource,Capacity\n" + "".join(f"c{n},Cut,lots\n" for n in range(50)))
    lines = consortia("validate", sheet, code=2).stderr.splitlines()
    assert (lines[0], len(lines)) == ("Error: the input has 50 faults.", 22)
    assert lines[1] == '  Sheet "list.csv", row 2, column C (Capacity): "lots" is not a number'
    answer = json.loads(consortia("validate", sheet, "--json", code=2).stdout)
    assert (answer["valid"], len(answer["errors"]), answer["errors"][0]["pointer"]) == (
        False,
        50,
        "/list.csv/2/C",
    )


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.json", '{"criteria": [],\n}', "a.json, line 2, column 1: not JSON"),
        ("a.json", "[]", "must hold one object"),
        ("a.json", "[" * 100_000, "nested too deeply"),
        ("a.json", '{"name": "é"}'.encode("cp1252"), "save the file as UTF-8"),
        ("a.json", '{"criteria": [], "companies": [], "criteria": []}', "criteria is repeated"),
        ("a.json", json.dumps(workshop.request(budget=-1)), "/projects/0/budget: must be at least 0"),
        ("a.json", json.dumps(workshop.request("net_1")), "needs --url"),
        ("a.yaml", "name: a\n\tcriteria: []", "a.yaml, line 2, column 1: not YAML"),
        ("a.yaml", "name: a\nname: b", "name is repeated"),
        ("a.yaml", "name: !!python/name:os.getcwd ''", "not YAML"),
        ("a.yaml", "a: &0 [1]\n" + "".join(f"k{n}: &{n + 1} [*{n}, *{n}]\n" for n in range(40)), "aliases"),
        ("a.xlsx", b"PK\x03\x04", "damaged"),
    ],
    ids=range(12),
)
def test_bad_input_gets_one_line_and_code_2(consortia, write, name, content, message):
    done = consortia("validate", write(name, content), code=2)
    assert (done.stdout, done.stderr.count("\n")) == ("", 1)
    assert message in done.stderr


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("select missing.json", "cannot read missing.json"),
        ("select network.json", "no project"),
        ("select request.json --set a=b", "--set applies to sheets"),
        ("select request.json network.json", "leave one out"),
        ("select request.json --time-limit 9999", "over the limit"),
        ("select request.json --report nowhere/r.html", "there is no folder nowhere"),
        ("select request.json --report request.json", "also an input"),
        ("select request.json --export r.pdf", "must end in one of .xlsx, .csv"),
        ("select request.json --url example", "--url must be an address"),
        ("export -o a.xlsx", "give either files"),
        ("example -o request.json", "request.json exists"),
        ("example --template --uncertain", "only one"),
    ],
)
def test_a_slip_in_the_command_gets_code_2(consortia, write, command, message):
    write("request.json", workshop.request())
    write("network.json", workshop.network())
    assert message in consortia(*command.split(), code=2).stderr


def test_yaml_keeps_ids_and_the_field_on(consortia):
    document = (
        "# From standard input.\n"
        "criteria: [{id: no, type: number, goal: min, on: edge, default: 1e3}]\n"
        "epoch: 2027-03-01\ncompanies: [{id: 010, offers: []}]\n"
    )
    assert json.loads(consortia("import", "-", stdin=document).stdout) == {
        "epoch": "2027-03-01",
        "criteria": [{"id": "no", "type": "number", "goal": "min", "on": "edge", "default": 1000}],
        "companies": [{"id": "010", "offers": []}],
    }


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_json_as_windows_saves_it(consortia, write, encoding):
    content = json.dumps(NETWORK, ensure_ascii=False).encode(encoding)
    assert json.loads(consortia("import", write("saved", content)).stdout) == NETWORK


@pytest.mark.parametrize("path", ["out.json", "out.yaml", "out.xlsx", "out.zip", "folder"])
def test_export_converts_and_import_reads_it_back(consortia, write, path):
    request = workshop.request() | {"network": workshop.network() | {"name": "1e3"}}
    for activity in request["projects"][0]["activities"][:1]:
        del activity["after"]
    consortia("export", write("request.json", request), "-o", path)
    assert json.loads(consortia("import", path).stdout) == request


def test_export_never_mixes_with_the_files_of_an_earlier_one(consortia, write):
    consortia("export", write("list.csv", SUPPLIERS), "-o", "folder")
    assert "new folder" in consortia("export", "list.csv", "-o", "folder", code=2).stderr


def test_the_examples(consortia):
    assert json.loads(consortia("example").stdout) == examples.request()
    assert json.loads(consortia("example", "--uncertain").stdout) == uncertain.request()
    consortia("example", "-o", "example.xlsx")
    assert "24 cases, 1 project and 6" in " ".join(consortia("validate", "example.xlsx").stdout.split())
    consortia("example", "--template")
    assert "7 companies" in consortia("validate", "consortia-template.xlsx").stdout


def test_import_stores_and_export_fetches(consortia, write, api, server):
    sheets = [write("list.csv", SUPPLIERS), write("cases.csv", CASES)]
    assert json.loads(consortia("import", *sheets, *server, "--dry-run").stdout) == NETWORK
    assert api.items("/v1/networks") == []
    network = consortia("import", *sheets, *server).stdout.strip()
    assert [listed["id"] for listed in api.items("/v1/networks")] == [network]

    consortia("export", *server, "--network", network, "-o", "back")
    assert json.loads(consortia("import", "back").stdout) == NETWORK
    assert "Pumps" in Path("back/cases.csv").read_text("utf-8-sig")
    plan = write("plan.csv", ACTIVITIES)
    assert "2 activities" in " ".join(
        consortia("validate", plan, *server, "--network", network).stdout.split()
    )


def test_trouble_with_a_server_is_told_in_a_line(consortia, write, api, server):
    sheet = write("list.csv", SUPPLIERS)
    assert "--key" in consortia("import", sheet, "--url", api.url, code=1).stderr
    nobody = f"http://user:secret@127.0.0.1:{free_port()}"
    message = consortia("import", sheet, "--url", nobody, code=1).stderr
    assert "cannot reach" in message
    assert "secret" not in message
    assert "net_1" in consortia("export", *server, "--network", "net_1", "-o", "a.xlsx", code=2).stderr
