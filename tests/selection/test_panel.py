"""Three bidders: the cheapest is the least punctual, and the middle one is nobody's favourite."""

import pytest

from tests.support.requests import company, request
from tests.support.workshop import act, faults, warned

BUYER = {"name": "Buyer", "weights": {"total_cost": 1}}
PLANNER = {"name": "Planner", "weights": {"punctual": "total", "total_cost": "none"}}
CIRCLE = [("total_cost", "punctual", 9), ("punctual", "makespan", 9), ("makespan", "total_cost", 9)]


def pairs(*judged):
    return [{"a": a, "b": b, "ratio": ratio} for a, b, ratio in judged]


def asked(*panel, objectives=("total_cost", "punctual")):
    terms = {"cheap": (10, 40), "fair": (14, 70), "prompt": (30, 100)}
    companies = [company(name, fixed_cost=c, values={"punctual": p}) for name, (c, p) in terms.items()]
    criteria = [{"id": "punctual", "type": "percentage", "goal": "max"}]
    return request(companies, criteria=criteria, objectives=objectives, panel=list(panel))


def partner(result, alternative):
    team = next(team for team in result["alternatives"] if team["id"] == alternative)
    return team["assignments"][0]["partners"][0]["company"]


def test_each_member_has_a_winner_and_the_compromise_is_everyones_second(api):
    selection = api.select(asked(BUYER | {"weight": 4}, PLANNER))
    result = selection["result"]
    assert result["weights"] == pytest.approx({"total_cost": 0.8, "punctual": 0.2})
    choices = [(m["weight"], partner(result, m["winner"]), m["rank_of_recommended"]) for m in result["panel"]]
    assert choices == [(0.8, "cheap", 1), (0.2, "prompt", 3)]
    assert (partner(result, result["compromise"]["alternative"]), result["compromise"]["ranks"]) == (
        "fair",
        [2, 2],
    )
    assert "Team 2 is the best compromise" in api.get(f"/v1/selections/{selection['id']}/report").text


def test_contradictory_answers_are_named(api):
    member = {"name": "Torn", "pairwise": pairs(*CIRCLE)}
    selection = api.select(asked(member, objectives=("total_cost", "punctual", "makespan")))
    assert selection["result"]["panel"][0]["consistency"] > 1
    assert warned(selection, 'says that "Total cost" matters 9 times as much as "punctual"')
    alone = api.ok("POST", "/v1/weights", {"pairwise": pairs(*CIRCLE)})
    assert alone["worst"] == 0
    assert alone["warnings"][0].endswith('imply that "punctual" matters 81 times as much as "total_cost".')


def test_a_repair_keeps_the_panel_unless_it_brings_objectives(api):
    parent = api.select(asked(BUYER, PLANNER | {"weight": 9}))
    change = {"at": 0, "withdrawn": ["prompt"]}
    kept = act(api, parent, "reselect", change)["result"]
    assert [partner(kept, member["winner"]) for member in kept["panel"]] == ["cheap", "fair"]
    replaced = act(api, parent, "reselect", change | {"objectives": [{"criterion": "total_cost"}]})["result"]
    assert (partner(replaced, "a1"), replaced.get("panel")) == ("cheap", None)


@pytest.mark.parametrize(
    ("member", "place"),
    [
        ({}, ""),
        ({"weights": {"total_cost": 0}}, "/weights"),
        ({"weights": {"price": 1}}, "/weights/price"),
        ({"weights": {"total_cost": -1}}, "/weights/total_cost"),
        ({"pairwise": pairs(CIRCLE[0])}, "/pairwise"),
        ({"pairwise": pairs(*CIRCLE, ("punctual", "total_cost", 2))}, "/pairwise/3"),
        ({"pairwise": pairs(*CIRCLE, ("punctual", "punctual", 1))}, "/pairwise/3/b"),
        ({"pairwise": pairs(*CIRCLE[:2], ("makespan", "total_cost", 0))}, "/pairwise/2/ratio"),
    ],
)
def test_a_faulty_member_is_refused_at_its_place(api, member, place):
    body = asked({"name": "M"} | member, objectives=("total_cost", "punctual", "makespan"))
    assert list(faults(api.post("/v1/selections", json=body))) == [f"/panel/0{place}"]
