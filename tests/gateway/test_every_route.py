"""Every route in the OpenAPI document, called with its own example by its owner and by those who may not."""

import re
from pathlib import Path

import pytest
import schemathesis
from fastapi.routing import iter_route_contexts

from consortia.gateway.app import routers
from tests.support.holdings import Holdings
from tests.support.receiver import Receiver
from tests.support.routes import CHANGING, CREATING, NEED_ACCEPTANCE, OPEN, PLACE, READING, routes_in
from tests.support.system import Api

COMMON_IDS = {"company_id", "alternative_id"}
"""Every tenant has an "elm" and an "a1"."""


@pytest.fixture(scope="module")
def nobody(system):
    with Api(system.url) as client:
        yield client


@pytest.fixture(scope="module")
def document(nobody):
    return nobody.ok("GET", "/openapi.json")


@pytest.fixture(scope="module")
def routes(document):
    return routes_in(document)


@pytest.fixture(scope="module")
def assert_as_documented(document):
    schema = schemathesis.openapi.from_dict(document)

    def check(route, reply):
        assert str(reply.status_code) in route.description["responses"], reply.text
        reply.request.read()
        schema[route.path][route.method].validate_response(reply)

    return check


@pytest.fixture(scope="module")
def hook_url():
    with Receiver() as receiver:
        yield receiver.url


@pytest.fixture(scope="module")
def owner(new_api, hook_url):
    """For tests that change nothing."""
    return Holdings(new_api(), hook_url, accepted=True)


@pytest.fixture(scope="module")
def stranger(new_api, hook_url):
    return Holdings(new_api(), hook_url)


@pytest.fixture(scope="module")
def reader(owner):
    with Api(owner.api.url, f"read-{owner.api.key}") as client:
        yield client


@pytest.fixture(scope="module", autouse=True)
def _refused_calls_change_nothing(owner, stranger):
    before = owner.state(), stranger.state()
    yield
    assert (owner.state(), stranger.state()) == before


def test_no_route_is_left_out(routes):
    """A new route goes into one of the lists in tests/support/routes.py."""
    assert sorted(OPEN + READING + CREATING + CHANGING) == sorted(routes)
    served = [route for router in routers() for route in iter_route_contexts(router.routes)]
    keyed = [route.name for route in served if route.path.startswith("/v1/")]
    assert sorted(keyed) == sorted(READING + CREATING + CHANGING)


@pytest.mark.parametrize("name", OPEN)
def test_a_probe_needs_no_key(name, routes, owner, nobody, assert_as_documented):
    reply = owner.call(routes[name], api=nobody)
    assert reply.status_code == 200
    assert_as_documented(routes[name], reply)


@pytest.mark.parametrize("name", READING + CREATING + CHANGING)
def test_a_missing_or_unknown_key_gets_401(name, routes, owner, nobody):
    for headers in ({}, {"Authorization": "Bearer unknown"}, {"Authorization": f"Basic {owner.api.key}"}):
        reply = owner.call(routes[name], api=nobody, headers=headers)
        assert (reply.status_code, reply.headers["www-authenticate"][:6]) == (401, "Bearer")


@pytest.mark.parametrize("name", CREATING + CHANGING)
def test_a_read_only_key_cannot_write(name, routes, owner, reader):
    assert owner.call(routes[name], api=reader).status_code == 403


@pytest.mark.parametrize("name", READING)
def test_a_read_only_key_runs_the_examples_that_store_nothing(
    name, routes, owner, reader, assert_as_documented
):
    for example in range(len(routes[name].examples())):
        reply = owner.call(routes[name], api=reader, example=example)
        assert reply.status_code == 200, reply.text
        assert_as_documented(routes[name], reply)


@pytest.mark.parametrize("name", READING + CREATING + CHANGING)
def test_another_tenants_id_is_like_one_that_never_was(name, routes, owner, stranger):
    route = routes[name]
    names = route.id_names() - COMMON_IDS
    # All of the owner's ids, and each alone among the stranger's own.
    for taken in {frozenset(names), *(frozenset([one]) for one in names)} - {frozenset()}:
        real = stranger.call(route, ids={one: owner.ids[one] for one in taken})
        unreal = stranger.call(route, ids={one: owner.ids[one][:-4] + "0000" for one in taken})
        assert (real.status_code, unreal.status_code) == (404, 404), real.text
        detail = real.json()["detail"]
        for one in taken:
            detail = detail.replace(owner.ids[one], owner.ids[one][:-4] + "0000")
        assert detail == unreal.json()["detail"]


@pytest.mark.parametrize("name", READING)
def test_no_answer_holds_another_tenants_ids(name, routes, owner, stranger):
    theirs = [value for one, value in owner.ids.items() if one not in COMMON_IDS]
    parameters = [each["name"] for each in routes[name].description.get("parameters", ())]
    filters = {one: owner.ids[one] for one in parameters if one in owner.ids.keys() - routes[name].id_names()}
    for query in [{}, filters] if filters else [{}]:
        reply = stranger.call(routes[name], params=query)
        assert reply.status_code == 200
        assert [value for value in theirs if value.encode() in reply.content] == []


def test_an_event_cannot_name_another_tenants_selection(owner, stranger):
    data = {"selection_id": owner.ids["selection_id"], "activity": "cast", "at": 3}
    event = {"specversion": "1.0", "id": "1", "source": "erp", "type": "consortia.activity.failed"}
    assert stranger.api.post("/v1/events", json=event | {"data": data}).status_code == 404


@pytest.mark.parametrize("name", CHANGING)
def test_the_example_of_a_change_runs(name, routes, api, hook_url, assert_as_documented):
    reply = Holdings(api, hook_url).call(routes[name])
    assert reply.is_success, reply.text
    assert_as_documented(routes[name], reply)


@pytest.mark.parametrize("name", CREATING)
def test_the_example_of_a_creation_runs_and_a_key_makes_it_happen_once(
    name, routes, api, hook_url, assert_as_documented
):
    route, mine = routes[name], Holdings(api, hook_url, accepted=name in NEED_ACCEPTANCE)

    def counts():
        # Deliveries follow from a selection in their own time.
        return [len(items) for path, items in mine.state().items() if not path.endswith("/deliveries")]

    for example in range(len(route.examples())):
        key = {"Idempotency-Key": f"order-{example}"}
        first, after_first = mine.call(route, example=example, headers=key), counts()
        assert first.is_success, first.text
        assert_as_documented(route, first)
        again = mine.call(route, example=example, headers=key)
        assert (again.status_code, again.json(), counts()) == (first.status_code, first.json(), after_first)
        assert again.headers.get("location") == first.headers.get("location")
        another = mine.call(route, example=example, headers=key, params={"another": "request"})
        assert another.status_code == 422
        assert "Idempotency-Key" in another.json()["detail"]


def test_no_key_and_no_webhook_secret_has_reached_the_log(system, owner):
    log = system.log_file.read_text()
    assert owner.ids["webhook_id"] in log
    assert [text for text in (owner.api.key, owner.secret.removeprefix("whsec_")) if text in log] == []


def test_the_api_page_lists_every_route_and_marks_the_posts_that_store_nothing(routes):
    page = (Path(__file__).parents[2] / "docs" / "api.md").read_text().partition("\n## Routes\n")[2]
    listed = {
        (method, path, bool(mark))
        for methods, path, mark in re.findall(r"`([A-Z, ]+) (/\S+)`( °)?", page)
        for method in methods.split(", ")
    }
    assert listed == {
        (route.method, PLACE.sub("{id}", route.path), route.method == "POST" and name in READING)
        for name, route in routes.items()
    }
