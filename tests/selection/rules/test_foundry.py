"""Worked examples on the three lots of `foundry`."""

import pytest

from tests.selection.rules.tenders import foundry, partners
from tests.support.requests import normal, stage
from tests.support.workshop import act, faults, warned

COUNTRIES = {"measure": "distinct", "criterion": "country", "at_least": 3}
SMALL = {"criterion": "small", "op": "=", "value": True}
CAP = {"measure": "cost_share", "each": "company"}
PACKAGE = {"company": "C", "activities": ["mill", "coat"], "cost": 45}


def best(selection):
    winner = selection["result"]["alternatives"][0]
    return partners(winner), winner["objectives"]["total_cost"]


def test_a_binding_rule_has_its_price_in_the_result_and_the_report(api):
    selection = api.select(foundry(COUNTRIES | {"name": "<b>Three"}, {"measure": "partners", "at_most": 3}))
    countries, few = selection["result"]["rules"]
    assert best(selection) == ("ACD", 98)
    assert (countries["price"]["cost"], countries["price"]["value"], few["binds"]) == (8, 1, False)
    report = api.get(f"/v1/selections/{selection['id']}/report").text
    assert "would cost 8 (8.2%) less" in report
    assert "&lt;b&gt;Three" in report


def test_a_soft_rule_that_cannot_be_kept_is_one_breach(api):
    selection = api.select(foundry(CAP | {"at_most": 0.3, "soft": True}))
    (breach,) = selection["result"]["alternatives"][0]["breaches"]
    assert best(selection) == ("AAA", 90)
    assert breach["detail"].endswith("It comes to 100% for A.")
    assert breach["detail"] in api.get(f"/v1/selections/{selection['id']}/report").text


def test_the_diagnosis_gives_the_least_share_that_works(api):
    # A, C and D are paid 40, 35 and 23, and 40 of 98 is 40.8%. With B on the mill, 40 of 103 is 38.8%.
    diagnosis = api.select(foundry(CAP | {"at_most": 0.3}))["diagnosis"]
    assert "No team keeps everyone under 30%; 39% is possible." in str(diagnosis)
    assert diagnosis["remedy"]["patch"] == [{"op": "add", "path": "/rules/0/at_most", "value": 0.39}]


def test_the_diagnosis_names_both_rules_of_a_conflict(api):
    harmless = {"measure": "cost", "at_most": 500}
    diagnosis = api.select(foundry(COUNTRIES, harmless, {"measure": "partners", "at_most": 2}))["diagnosis"]
    assert {reason["pointer"][:8] for reason in diagnosis["reasons"]} == {"/rules/0", "/rules/2"}


def test_a_package_is_shared_in_proportion_to_the_prices(api):
    work = api.select(foundry(packages=[PACKAGE]))["result"]["alternatives"][0]["assignments"]
    assert [each["cost"] for each in work] == pytest.approx([40, 45 * 35 / 61, 45 * 26 / 61])
    assert [each.get("package") for each in work] == [None, 0, 0]


@pytest.mark.parametrize(
    ("op", "value", "expected"),
    [("=", " de ", "AAA"), ("!=", "DE", "DCD"), ("in", ["NO", "pt"], "DCD"), ("not in", ["NO"], "AAA")],
)
def test_a_constraint_compares_a_category(api, op, value, expected):
    selection = api.select(foundry(constraints=[{"criterion": "country", "op": op, "value": value}]))
    assert best(selection)[0] == expected
    assert "Country is" in api.get(f"/v1/selections/{selection['id']}/report").text


def test_a_withdrawal_that_leaves_two_countries_brings_in_a_third(api):
    asked = foundry(COUNTRIES)
    offer = {"resource": "coat", "fixed_cost": 60}
    asked["network"]["companies"].append({"id": "E", "values": {"country": "FI"}, "offers": [offer]})
    repair = act(api, api.select(asked), "reselect", {"at": 6, "withdrawn": ["D"]})
    assert best(repair) == ("ACE", 135)


def test_a_repair_warns_when_it_breaks_a_package_that_has_begun(api):
    parent = api.select(foundry(packages=[PACKAGE]))
    kept = act(api, parent, "reselect", {"at": 6, "withdrawn": ["D"]})
    broken = act(api, parent, "reselect", {"at": 10, "withdrawn": ["C"]})
    assert best(kept) == ("ACC", pytest.approx(85))
    assert best(broken)[0] == "ACA"
    assert warned(broken, "package")


def test_under_uncertainty_a_rule_bounds_the_expected_amount(api):
    asked = foundry({"measure": "cost", "of": {"companies": ["A"]}, "at_most": 95})
    asked["projects"][0]["uncertainty"] = {"stages": [stage(normal(10, 1), normal(30, 1))]}
    for company in asked["network"]["companies"]:
        for offer in company["offers"]:
            offer["unit_cost"] = offer.pop("fixed_cost") / 10
    # For the expected 20 units, every price doubles. A's dearest lot alone is 80, and any two pass 95.
    winner = api.select(asked)["result"]["alternatives"][0]
    assert partners(winner) == "BAD"
    assert winner["rules"][0]["value"] == pytest.approx(60, rel=0.01)


@pytest.mark.parametrize(
    ("rule", "field"),
    [
        (COUNTRIES | {"criterion": "county"}, "criterion"),
        (COUNTRIES | {"criterion": "margin"}, "criterion"),
        ({"measure": "sum", "criterion": "country", "at_least": 1}, "criterion"),
        (COUNTRIES | {"activities": ["cast", "weld"]}, "activities/1"),
        (COUNTRIES | {"project": "q"}, "project"),
        (COUNTRIES | {"at_most": 2}, "at_"),
        (COUNTRIES | {"at_least": 2.5}, "at_least"),
        (CAP | {"at_most": 40}, "at_most"),
        (CAP | {"each": "margin", "at_most": 0.4}, "each"),
        (COUNTRIES | {"of": {"companies": ["Z"]}}, "of/companies/0"),
        (COUNTRIES | {"of": SMALL | {"criterion": "country", "op": ">", "value": "DE"}}, "of/op"),
    ],
)
def test_a_faulty_rule_is_refused_at_its_place(api, rule, field):
    (pointer,) = faults(api.post("/v1/selections", json=foundry(rule)))
    assert pointer.startswith(f"/rules/0/{field}")


def test_a_package_of_a_company_that_is_no_candidate_and_a_category_as_objective_are_refused(api):
    asked = foundry(packages=[PACKAGE | {"company": "B"}], objectives=["country"])
    found = faults(api.post("/v1/selections", json=asked))
    assert sorted(pointer[:22] for pointer in found) == ["/objectives/0/criterio", "/projects/0/packages/0"]


def test_categories_form_clusters_and_describe_them(api):
    network = api.store(foundry()["network"])
    found = api.ok("POST", f"/v1/networks/{network}/clusters", {"criteria": ["country"], "count": 3})
    assert sorted(cluster["companies"] for cluster in found["clusters"]) == [["A", "B"], ["C"], ["D"]]
    assert "DE" in found["clusters"][0]["description"]["country"]


def test_each_bound_belongs_to_its_own_objective_whatever_their_order(api):
    asked = foundry(objectives=["margin", "partner_count", "total_cost"])
    (bound,) = api.select(asked)["result"]["bounds"]
    assert (bound["criterion"], bound["best"], bound["bound"]) == ("total_cost", 90, 90)
