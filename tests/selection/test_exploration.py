"""The seeds that past cases give a search, through the real casebase and exploration services."""

import json

import numpy as np
import pytest

from consortia.coordinator.clients import GrpcRoles
from consortia.exploration.service import ExplorationRole
from consortia.model.compiler.compile import compile_request
from consortia.model.network.index import Ratings
from consortia.model.schema.alternative import Alternative
from consortia.model.schema.operation.situation import Baseline
from consortia.model.validation import parse_network, parse_request
from consortia.runtime.addresses import free_port
from consortia.runtime.channels import Peers
from consortia.runtime.role import running
from consortia.runtime.settings import RuntimeSettings
from consortia.selection.exploration import retrieve_cases
from consortia.selection.job import Job
from tests.support.casebase import casebase
from tests.support.exploring import case, criterion, project, supplier

pytestmark = pytest.mark.anyio

COMPANIES = [supplier(f"{r[0]}{n}", r, skill=n) for r in ("cut", "weld", "paint") for n in (1, 2, 3)]
NETWORK = parse_network({"criteria": [criterion("skill")], "companies": COMPANIES})


@pytest.fixture(scope="module")
async def retrieving(mongodb_uri):
    port = free_port()
    async with casebase(mongodb_uri) as client, running(ExplorationRole, RuntimeSettings(), port):
        addresses = {"casebase_address": client.address, "exploration_address": f"127.0.0.1:{port}"}
        peers = Peers(RuntimeSettings(**addresses))

        async def retrieving(cases, *projects, baseline=None, **more):
            """What the past gives, and its seeds in words."""
            stored = await client.add_network(cases=[json.dumps(each).encode() for each in cases])
            wanted = {"network_id": stored.id, "projects": projects, "objectives": [{"criterion": "skill"}]}
            wanted["options"] = {"method": "tabu"}
            job = Job(parse_request(wanted | more, stored=NETWORK), Ratings(NETWORK), client.tenant)
            compiled = compile_request(job.request, job.ratings, baseline=baseline)
            retrieved = await retrieve_cases(GrpcRoles(peers), job, compiled)
            np.testing.assert_array_equal(
                retrieved.seeds, (await retrieve_cases(GrpcRoles(peers), job, compiled)).seeds
            )
            words = [
                ["+".join(compiled.partners(o)) if o >= 0 else "?" for o in seed] for seed in retrieved.seeds
            ]
            return retrieved, [" ".join(seed) for seed in words]

        yield retrieving
        await peers.close()


def alternative(*work):
    """Each piece of work is (project, resource, company)."""
    assignments = [
        {"project": name, "activity": "A", "resource": resource, "start": 0, "finish": 1, "cost": 0}
        | {"partners": [{"company": company, "quantity": 1}]}
        for name, resource, company in work
    ]
    figures = {"rank": 1, "closeness": 1, "objectives": {}, "distances": {}, "projects": []}
    return Alternative(id="a", assignments=assignments, **figures)


async def test_seeds_are_whole_teams_then_combinations_then_segments(retrieving):
    cases = [case("whole", "paint:p1 weld:w2 cut:c1"), case("part", "cut:c2 weld:w2")]
    _, seeds = await retrieving(cases, project("cut", "weld", "paint"))
    assert seeds == ["c1 w2 p1", "c2 w2 p1", "c2 w2 ?"]


async def test_a_company_that_has_left_or_fails_a_constraint_is_replaced(retrieving):
    constraints = [{"criterion": "skill", "op": ">", "value": 1}]
    _, seeds = await retrieving(
        [case("k", "cut:gone weld:w1 paint:p2")], project("cut", "weld", "paint"), constraints=constraints
    )
    assert seeds == ["c3 w3 p2", "c3 w2 p2", "c2 w3 p2", "c2 w2 p2"]


async def test_a_past_group_seeds_the_same_group(retrieving):
    _, seeds = await retrieving([case("k", "cut:c3:x cut:c1:x")], project("cut", quantity=15))
    assert seeds == ["c1+c3"]


async def test_finished_work_by_a_company_that_has_left_is_left_alone(retrieving):
    baseline = Baseline(at=5, assignments=alternative(("new", "cut", "gone")).assignments)
    _, seeds = await retrieving([case("k", "cut:gone weld:w1")], project("cut", "weld"), baseline=baseline)
    assert seeds == ["? w1"]


@pytest.mark.parametrize("cases", [[], [case("k", "cut:c1", successful=False)], [case("k", "weld:w1")]])
async def test_without_a_matching_success_there_is_no_seed(retrieving, cases):
    retrieved, _ = await retrieving(cases, project("cut"))
    assert retrieved.seeds.shape == (0, 1)


@pytest.mark.parametrize(("activities", "is_seeded"), [(10, False), (11, True)])
async def test_a_search_that_goes_through_every_team_needs_no_seed(retrieving, activities, is_seeded):
    work = [{"id": f"a{n}", "resource": ("cut", "weld")[n % 2], "duration": 1} for n in range(activities)]
    past = [case("k", "cut:c1 weld:w1")]
    retrieved, seeds = await retrieving(past, {"id": "new", "activities": work}, options={"method": "auto"})
    assert bool(seeds) == is_seeded
    team = alternative(("new", "cut", "c1"), ("new", "weld", "w1"))
    assert retrieved.citations([team.assignments]) == [(["k"], True)]


async def test_a_case_supports_work_only_as_often_as_it_held_it_and_a_segment_takes_two_partners(retrieving):
    cases = [
        case("one partner", "cut:c1:x cut:c1:y"),
        case("once", "cut:c1 weld:w1"),
        case("twice", "cut:c1:x cut:c1:y weld:w1"),
    ]
    retrieved, _ = await retrieving(cases, project("cut", "weld"))
    teams = [
        alternative(
            ("new", "cut", "c1"), ("new", "cut", "c1"), ("new", "weld", welder), ("new", "paint", "p1")
        )
        for welder in ("w1", "w2")
    ]
    cited = retrieved.citations([team.assignments for team in teams])
    assert cited == [(["twice", "once"], False), ([], False)]


async def test_several_projects_are_seeded_together_and_credited_together(retrieving):
    cases = [case("one", "cut:c1 weld:w1"), case("two", "paint:p2")]
    retrieved, seeds = await retrieving(cases, project("cut", "weld"), project("paint") | {"id": "other"})
    assert seeds == ["c1 w1 p2"]

    def credit(painter):
        work = [("new", "cut", "c1"), ("new", "weld", "w1"), ("other", "paint", painter)]
        return retrieved.citations([alternative(*work).assignments])

    assert credit("p2") == [(["one", "two"], True)]
    assert credit("p3") == [(["one"], False)]
