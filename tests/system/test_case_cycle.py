"""Selections learn from the past, and add to it."""

import pytest

from tests.support.exploring import case, criterion, project, rated, supplier


def priced(name, resource, skill):
    company = supplier(name, resource, skill=skill)
    company["offers"][0]["fixed_cost"] = skill
    return company


# Every team is on the front, since skill costs its own worth and no two teams have the same.
NETWORK = {
    "criteria": [criterion("skill")],
    "companies": [
        priced(f"{resource[0]}{n}", resource, n * 3**place)
        for place, resource in enumerate(("cut", "weld", "paint"))
        for n in (1, 2)
    ],
}
PROJECT = project("cut", "weld", "paint")


def select(api, network, **more):
    objectives = [{"criterion": "skill", "weight": 9}, {"criterion": "total_cost"}]
    selection = api.select({"network_id": network, "projects": [PROJECT], "objectives": objectives} | more)
    assert selection["status"] == "succeeded", selection
    return selection


def team(alternative):
    return " ".join(p["company"] for work in alternative["assignments"] for p in work["partners"])


def origins(api, selection):
    return {
        team(a): (a["origin"], a.get("cases")) for a in api.alternatives(selection) if a["origin"] != "search"
    }


def cautions(selection):
    return [warning for warning in selection["result"]["warnings"] if "failed together" in warning]


def complete(api, selection, successful):
    """Carry out the winner, and give its team."""
    path, winner = f"/v1/selections/{selection['id']}", selection["result"]["alternatives"][0]
    api.ok("POST", f"{path}/accept", {"alternative": winner["id"]})
    api.ok("POST", f"{path}/outcome", {"successful": successful, "indicators": {"margin": 9}})
    return team(winner)


def test_an_outcome_is_retrieved_by_the_next_selection(api):
    network = api.store(NETWORK)
    first = select(api, network)
    assert origins(api, first) == {}
    assert complete(api, first, successful=True) == "c2 w2 p2"

    (retained,) = api.items(f"/v1/networks/{network}/cases")
    assert (retained["selection_id"], retained["indicators"]) == (first["id"], {"margin": 9})
    support = [retained["id"]]
    assert origins(api, select(api, network)) == {
        "c2 w2 p2": ("case", support),
        "c1 w2 p2": ("segment", support),
        "c2 w1 p2": ("segment", support),
        "c2 w2 p1": ("segment", support),
    }
    assert origins(api, select(api, network, options={"use_cases": False})) == {}
    again = api.ok("POST", f"/v1/selections/{select(api, network)['id']}/reselect", {"at": 0})
    assert origins(api, api.finished(again))["c2 w2 p2"] == ("current", support)


def test_a_failure_can_be_kept_out_of_the_next_selection(api):
    network = api.store(NETWORK)
    first = select(api, network)
    assert complete(api, first, successful=False) == "c2 w2 p2"
    (warning,) = cautions(select(api, network))
    assert warning.startswith(
        f'"c2", "p2" and "w2" of the recommended team failed together in "{first["id"]}"'
    )

    pairs = api.ok("POST", f"/v1/networks/{network}/cases/retrieve", {"project": PROJECT})["exclude_pairs"]
    apart = select(api, network, exclude_pairs=pairs)
    assert {team(a) for a in api.alternatives(apart)} == {"c1 w1 p1", "c2 w1 p1", "c1 w2 p1", "c1 w1 p2"}
    assert cautions(apart) == []


def test_partners_that_succeeded_as_often_as_they_failed_carry_no_warning(api):
    network = api.store(NETWORK)
    cases = [case("bad", "cut:c2 weld:w2 paint:p1", successful=False), case("good", "weld:w2 cut:c2")]
    api.ok("POST", f"/v1/networks/{network}/cases", cases)
    assert cautions(select(api, network)) == []
    api.ok("POST", f"/v1/networks/{network}/cases", case("worse", "cut:c2 weld:w2", successful=False))
    (warning,) = cautions(select(api, network))
    assert warning.startswith('"c2" and "w2" of the recommended team failed together in "bad" and "worse"')


def test_a_cluster_confines_a_selection_or_one_activity(api):
    network = api.store(NETWORK)
    answer = api.ok("POST", f"/v1/networks/{network}/clusters", {"criteria": ["skill"], "count": 2})
    modest, skilled = (each["companies"] for each in answer["clusters"])
    assert (modest, skilled) == (["c1", "c2", "w1", "w2", "p1"], ["p2"])

    def teams(**more):
        return {team(a) for a in api.alternatives(select(api, network, **more))}

    assert teams(companies=modest) == {f"c{c} w{w} p1" for c in "12" for w in "12"}
    confined = project("cut", "weld", "paint")
    confined["activities"][2]["companies"] = skilled
    assert teams(projects=[confined]) == {f"c{c} w{w} p2" for c in "12" for w in "12"}


def test_a_selection_survives_a_case_whose_company_has_left(api):
    network = api.store(NETWORK)
    api.ok("POST", f"/v1/networks/{network}/cases", case("k", "cut:c1 weld:w1 paint:p1"))
    api.ok("DELETE", f"/v1/networks/{network}/companies/c1")
    assert origins(api, select(api, network)) == {"c2 w1 p1": ("segment", ["k"])}


@pytest.mark.parametrize(("companies", "warned"), [(20, True), (6, True), (3, False)])
def test_correlated_objectives_carry_a_warning_unless_the_network_is_tiny(api, companies, warned):
    network = rated([criterion("x"), criterion("y")], [[n, 2 * n + n % 3] for n in range(companies)])
    for company in network["companies"]:
        company["offers"] = [{"resource": "cut", "capacity": 1}]
    objectives = [{"criterion": "x"}, {"criterion": "y"}]
    request = {"network_id": api.store(network), "projects": [project("cut")], "objectives": objectives}

    def is_warned():
        return any('"x" and "y" are correlated' in text for text in api.select(request)["result"]["warnings"])

    assert [is_warned(), is_warned()] == [warned, warned]
    for n, company in enumerate(network["companies"]):
        company["values"]["y"] = n % 2
    api.ok("PUT", f"/v1/networks/{request['network_id']}", network)
    assert not is_warned()
