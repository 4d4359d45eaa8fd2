"""The rules, one at a time, on cases small enough to work out by hand."""

import itertools
import random

import numpy as np
import pytest

from consortia.model.compiler import scoring
from consortia.model.compiler.compile import compile_request
from consortia.model.compiler.splits.groups import every_group
from consortia.model.compiler.splits.sharing import Group, Sharing
from consortia.model.schema.alternative import Assignment
from consortia.model.schema.operation.situation import Baseline, Held
from consortia.model.validation import parse_request
from tests.support.requests import activity, company, request

SCORE = {"id": "score", "type": "number", "goal": "max"}
TRUST = {"id": "trust", "type": "number", "goal": "max", "on": "edge"}


def compiled(data, **situation):
    parsed = parse_request(data)
    return compile_request(parsed, parsed.network, **situation)


def options(compiled, activity=0):
    first = compiled.problem.activities.first_option
    return ["".join(compiled.partners(option)) for option in range(first[activity], first[activity + 1])]


def values(compiled, *team):
    choices = np.array([[compiled.option(index, partners) for index, partners in enumerate(team)]])
    measures = scoring.score(compiled.problem, choices, np.zeros(choices.shape))
    return [
        objective.sign * value
        for objective, value in zip(compiled.objectives, measures[0, :, 0], strict=True)
    ]


def edge(source, target, trust):
    return {"from": source, "to": target, "values": {"trust": trust}}


@pytest.mark.parametrize(("quantity", "cost"), [(100, 1005), (101, 914), (200, 1805), (201, 1010)])
def test_a_discount_starts_above_its_tier(quantity, cost):
    tiers = [{"above": 200, "factor": 0.5}, {"above": 100, "factor": 0.9}]
    seller = company("x", 999, fixed_cost=5, unit_cost=10, discounts=tiers)
    assert values(compiled(request([seller], [activity(quantity=quantity)])), "x") == pytest.approx([cost])


def test_a_value_comes_from_the_bid_the_offer_the_company_then_the_default():
    companies = [
        company("w", values={"score": 2}),
        company("x", values={"score": 2}),
        company("y", values={"score": 2}),
    ]
    for rated in companies[:2]:
        rated["offers"][0]["values"] = {"score": 3}
    bids = [{"company": "w", "values": {"score": 4}}, *({"company": name} for name in "xyz")]
    data = request(
        [*companies, company("z")],
        [activity(bids=bids)],
        criteria=[SCORE | {"default": 1}],
        objectives=["score"],
    )
    assert [values(compiled(data), name) for name in "wxyz"] == [[4], [3], [2], [1]]


def test_a_missing_value_is_the_worst_with_a_warning():
    companies = [company("x", values={"score": 2}), company("y", values={"score": 8}), company("z")]
    result = compiled(request(companies, criteria=[SCORE], objectives=["score"]))
    assert values(result, "z") == [2]
    assert "missing" in result.warnings[0]


def test_an_edge_comes_from_its_own_direction_the_other_then_the_default():
    links = [{"from": "a", "to": "b", "weights": {"trust": 2}}]
    data = request(
        [company(name) for name in "wxyz"],
        [activity("a"), activity("b")],
        criteria=[TRUST | {"default": 1}],
        edges=[edge("w", "x", 5), edge("x", "w", 7), edge("y", "w", 3)],
        objectives=["trust"],
        project={"links": links},
    )
    result = compiled(data)
    assert [values(result, "w", other)[0] for other in "xyzw"] == [10, 6, 2, 14]
    assert result.warnings == []


def test_an_objective_without_cells_is_left_out():
    result = compiled(
        request(
            [company("x", unit_cost=1), company("y")], criteria=[TRUST], objectives=["trust", "total_cost"]
        )
    )
    assert [(objective.name, objective.weight) for objective in result.objectives] == [("total_cost", 1)]
    assert "left out" in result.warnings[0]


def test_three_quarters_of_the_edges_to_a_company_must_pass():
    edges = [edge(giver, "x", trust) for giver, trust in zip("abcd", [9, 9, 9, 1], strict=True)]
    edges += [edge(giver, "y", trust) for giver, trust in zip("abcd", [9, 9, 1, 1], strict=True)]
    companies = [company("x"), company("y"), *(company(name, resource="other") for name in "abcd")]
    rule = {"criterion": "trust", "op": ">=", "value": 5}
    assert options(compiled(request(companies, criteria=[TRUST], edges=edges, constraints=[rule]))) == ["x"]
    lenient = request(companies, criteria=[TRUST], edges=edges, constraints=[rule | {"share": 0.5}])
    assert options(compiled(lenient)) == ["x", "y"]


def test_an_interval_must_pass_at_both_ends():
    companies = [company("x", values={"score": [4, 20]}), company("y", values={"score": [5, 6]})]
    rule = {"criterion": "score", "op": ">=", "value": 5}
    assert options(
        compiled(request(companies, criteria=[SCORE | {"type": "interval"}], constraints=[rule]))
    ) == ["y"]


@pytest.mark.parametrize(("scaling", "bounds"), [("network", (3, 27)), ("candidates", (7, 23))])
def test_cost_bounds_are_taken_before_any_rule_only_on_the_networks_scale(scaling, bounds):
    companies = [company(name, unit_cost=price) for name, price in zip("xyz", [1, 5, 9], strict=True)]
    objectives = compiled(
        request(companies, [activity("a", pin="y"), activity("b", quantity=2)], options={"scaling": scaling})
    ).problem.objectives
    assert (objectives.low[0], objectives.high[0]) == bounds


def test_dates_count_from_the_epoch():
    data = request([company("x")], project={"release": "2028-03-01", "deadline": 400})
    data["network"]["epoch"] = "2028-02-01"
    assert compiled(data).problem.activities.earliest_start.tolist() == [29]


def test_bookings_come_off_the_periods():
    periods = [{"from": 0, "to": 10}, {"from": 10, "to": 20, "capacity": 3}]
    held = [Held("x", "work", 4, 5, 15), Held("gone", "work", 1, 0, 9)]
    capacities = compiled(request([company("x", available=periods)]), held=held).problem.capacities
    assert list(zip(capacities.start[1:], capacities.level[1:], strict=True)) == [
        (0, 10),
        (5, 6),
        (10, 0),
        (15, 3),
        (20, 0),
    ]


def test_groups_form_only_where_no_single_company_has_room():
    companies = [company("x", 6), company("y", 4), company("z", 3)]
    assert options(compiled(request(companies, [activity(quantity=6)]))) == ["x"]
    assert set(options(compiled(request(companies, [activity(quantity=9)])))) == {"xy", "xz", "xyz"}
    assert options(compiled(request(companies, [activity(quantity=9)], exclude_pairs=[["x", "y"]]))) == ["xz"]
    assert compiled(request(companies, [activity(quantity=9)], options={"groups": False})).blocked == [0]
    assert compiled(request(companies, [activity(quantity=14)])).blocked == [0]


def test_a_group_has_the_share_weighted_values_of_its_members():
    companies = [
        company("x", 6, values={"score": 10}, unit_cost=1),
        company("y", 2, values={"score": 2}, unit_cost=3),
    ]
    data = request(
        companies,
        [activity(quantity=8)],
        criteria=[SCORE],
        objectives=["score", "total_cost", "partner_count"],
    )
    assert values(compiled(data), "xy") == [8, 12, 2]


@pytest.mark.parametrize("seed", range(20))
def test_the_listed_divisions_are_those_of_brute_force(seed):
    rng = random.Random(seed)
    units, least, sizes = 7, rng.randint(1, 2), range(rng.randint(2, 3), rng.randint(3, 5) + 1)
    most = [rng.choice([0, *range(least, units + 1)]) for _ in range(5)]
    expected = [
        Group.of({row: amount for row, amount in enumerate(amounts) if amount})
        for amounts in itertools.product(*([0, *range(least, top + 1)] for top in most))
        if sum(amounts) == units and np.count_nonzero(amounts) in sizes
    ]
    sharing = Sharing(units, True, np.full(5, least), np.array(most), sizes[0], sizes[-1])
    assert sorted(every_group(sharing, 1000)) == sorted(expected)
    if expected:
        assert every_group(sharing, len(expected) - 1) is None


def test_among_too_many_groups_to_list_the_cheapest_is_listed():
    companies = [company(f"c{n:02}", 10, unit_cost=n + 1) for n in range(40)]
    result = compiled(request(companies, [activity(quantity=65)]))
    assert not result.exhaustive
    listed = map(result.amounts, range(result.problem.activities.first_option[1]))
    assert pytest.approx({f"c{n:02}": 10 for n in range(6)} | {"c06": 5}) in list(listed)


def test_a_repair_keeps_what_has_happened_and_reopens_the_rest():
    def work(name, partner, start):
        partners = [{"company": partner, "quantity": 1}]
        return Assignment(
            project="p",
            activity=name,
            resource="work",
            partners=partners,
            start=start,
            finish=start + 4,
            cost=7,
        )

    plan = [work("done", "left", 0), work("going", "x", 3), work("lost", "y", 3), work("next", "x", 8)]
    data = request([company(name) for name in "xyz"], [activity(row.activity, duration=4) for row in plan])
    result = compiled(data, baseline=Baseline(at=5, assignments=plan, withdrawn=["y"]))
    assert [options(result, index) for index in range(4)] == [["left"], ["x"], ["x", "z"], ["x", "z"]]
    assert result.problem.activities.earliest_start.tolist() == [0, 3, 5, 5]
    assert values(result, ["left"], "x", "z", "x") == [14, 1]
    assert values(result, ["left"], "x", "z", "z") == [14, 2]
    assert result.objectives[result.problem.leading].name == "changes"
