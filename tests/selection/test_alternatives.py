"""Alternatives that nobody has read are stored without being made into documents."""

import asyncio
import json

import pytest

from consortia import examples
from consortia.cli.roles import computing_roles
from consortia.coordinator.clients import GrpcRoles
from consortia.model.network.index import Ratings
from consortia.model.schema.operation.situation import Baseline
from consortia.model.schema.selection import SHOWN_ALTERNATIVES
from consortia.model.validation import parse_request
from consortia.selection.job import Job
from consortia.selection.pipeline import select

pytestmark = pytest.mark.anyio


def spelt(document):
    """With numbers as text, so that 1 differs from 1.0."""
    return json.loads(document, parse_int=str, parse_float=lambda text: repr(float(text)))


async def test_their_json_is_that_of_their_documents():
    asked = examples.request() | {"rules": [{"measure": "partners", "at_most": 2, "soft": True}]}
    asked["projects"][0]["activities"].append({"id": "done", "duration": 0, "after": ["final"]})
    asked["objectives"].append({"criterion": "changes", "weight": 1})
    request = parse_request(asked)
    job = Job(request, Ratings(request.network))
    async with computing_roles("search", "ranking", "exploration") as peers:

        async def run(job):
            return (await select(job, GrpcRoles(peers), lambda progress: None, asyncio.Event())).alternatives

        first = await run(job)
        repaired = await run(job._replace(baseline=Baseline(at=0, assignments=first[0].assignments)))
    for alternatives, field in ((first, "rules"), (repaired, "changes")):
        stored = list(map(spelt, alternatives.to_json()))
        assert len(stored) > SHOWN_ALTERNATIVES
        assert all(stored[-1][name] for name in (field, "milestones", "rank_shares"))
        assert stored == [spelt(alternative.to_json()) for alternative in alternatives]
