import json

import pytest

from consortia import examples
from consortia.examples import consortium, uncertain
from consortia.model.common.stored import objects_in, parse_in_parts
from consortia.model.schema.network import Network, heading_of
from consortia.model.schema.request import Request


@pytest.mark.parametrize("example", [examples, consortium, uncertain])
@pytest.mark.parametrize("part_bytes", [0, 300])
def test_a_document_read_in_parts_is_the_same_document(example, part_bytes, monkeypatch):
    monkeypatch.setattr("consortia.model.common.stored._PART_BYTES", part_bytes)
    stored = Request.model_validate(example.request()).to_json()
    in_parts = parse_in_parts(Request, stored)
    assert (in_parts, in_parts.to_json()) == (Request.model_validate_json(stored), stored)


def test_a_heading_has_the_dates_and_none_of_the_bulk():
    network = Network.model_validate(examples.network() | {"epoch": "2027-03-01", "calendar": {}})
    heading = heading_of(network.to_json())
    assert (heading.epoch, heading.calendar, heading.companies) == (network.epoch, network.calendar, [])


@pytest.mark.parametrize(
    ("data", "count"),
    [
        ({"a": {"b": [{}, {"b": [{}]}]}}, 2),
        ({"a": {"b": [1]}}, 0),
        ({"a": None}, 0),
        ({"b": [{}]}, 0),
        ([], 0),
    ],
)
def test_objects_are_counted_only_in_a_list_at_the_path(data, count):
    assert objects_in(json.dumps(data).encode(), "a", "b") == count
    assert objects_in(json.dumps(data).encode()[:-1], "a", "b") == 0
