"""schemathesis on every route: no 5xx, and every answer as the OpenAPI document describes it.

For a longer look, set FUZZ_EXAMPLES, and FUZZ_SEED for other draws.
"""

import copy
import os
import random

import pytest
import requests
import schemathesis
from hypothesis import HealthCheck, Phase, given, seed, settings
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from tests.support.holdings import Holdings
from tests.support.receiver import Receiver
from tests.support.routes import CHANGING, CREATING, NEED_ACCEPTANCE, OPEN, READING, routes_in

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", 3))
SEED = int(os.environ.get("FUZZ_SEED", 0))
CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]
ODD_VALUES = [
    *(None, True, 0, -1, 0.5, 1e-300, 1e15, 1e308, 2**31, 2**63, 10**400),
    *("", " ", "\0", "$a.b", "é" * 200, "x" * 1001, "0001-01-01", "9999-12-31", "total_cost", "cast"),
    *([], [None], [0, 0], [2, 1], [[]], {}, {"": None}, {"$gt": ""}),
]


@pytest.fixture(scope="module")
def hook_url():
    with Receiver() as receiver:
        yield receiver.url


@pytest.fixture(scope="module")
def unchanging(new_api, hook_url):
    return Holdings(new_api(), hook_url, accepted=True)


@pytest.fixture(scope="module")
def document(unchanging):
    return unchanging.api.ok("GET", "/openapi.json")


@pytest.fixture(scope="module")
def schema(document):
    return schemathesis.openapi.from_dict(document)


@pytest.fixture(scope="module")
def session():
    with requests.Session() as direct:
        direct.trust_env = False
        yield direct


def places(document, at=()):
    """The path of every value in a document."""
    members = enumerate(document) if isinstance(document, list) else ()
    for name, value in document.items() if isinstance(document, dict) else members:
        yield (*at, name)
        yield from places(value, (*at, name))


def with_odd_value(document, draw):
    """Drawn bodies seldom pass validation; a sound one with one value changed gets further."""
    holder = document = copy.deepcopy(document)
    *way, last = draw.choice(list(places(document)))
    for name in way:
        holder = holder[name]
    holder[last] = draw.choice(ODD_VALUES)
    return document


@pytest.mark.parametrize("name", OPEN + READING + CREATING + CHANGING)
def test_no_input_gets_a_server_error_or_an_answer_outside_the_schema(
    name, document, schema, session, unchanging, new_api, hook_url
):
    route = routes_in(document)[name]
    operation, mine = schema[route.path][route.method], unchanging
    if name in CREATING + CHANGING:
        mine = Holdings(new_api(), hook_url, accepted=name in NEED_ACCEPTANCE)
    # A registered webhook is really called, so drawn URLs go to a tenant that never runs a selection.
    api = new_api() if name == "create_webhook" else mine.api
    real_ids = {one: value for one, value in mine.ids.items() if f"{{{one}}}" in route.path}

    def send(case):
        case.call_and_validate(api.url, session, {"Authorization": f"Bearer {api.key}"}, CHECKS, timeout=120)

    def send_drawn(mode, **fixed):
        @seed(SEED)
        @settings(
            max_examples=EXAMPLES,
            phases=[Phase.generate],
            database=None,
            deadline=None,
            suppress_health_check=list(HealthCheck),
        )
        @given(operation.as_strategy(mode, **fixed))
        def run(case):
            send(case)

        run()

    draw = random.Random(SEED)
    bodies = [mine.filled(example["json"]) for example in route.examples() if "json" in example]
    for body in draw.choices(bodies, k=3 * EXAMPLES) if bodies else ():
        odd = with_odd_value(body, draw)
        send(operation.Case(path_parameters=real_ids, body=odd, media_type="application/json"))
    # A drawn id gets no further than a 404.
    send_drawn(schemathesis.GenerationMode.POSITIVE, path_parameters=real_ids)
    if "requestBody" in route.description:
        send_drawn(schemathesis.GenerationMode.NEGATIVE, path_parameters=real_ids)
    for one in real_ids:
        for text in draw.sample([value for value in ODD_VALUES if isinstance(value, str) and value], 2):
            body = {"body": bodies[0], "media_type": "application/json"} if bodies else {}
            send(operation.Case(path_parameters=real_ids | {one: text}, **body))

    ended = [api.finished(selection) for selection in api.items("/v1/selections")]
    failed = [selection["id"] for selection in ended if selection["status"] == "failed"]
    assert [api.ok("GET", f"/v1/selections/{one}/request") for one in failed] == []
