"""Teams made by hand: evaluated, accepted and compared."""

import random

import pytest

from consortia.examples import uncertain
from tests.selection.rules.tenders import Tender, foundry, partners, random_tender
from tests.support import workshop
from tests.support.referee import Referee
from tests.support.requests import random_request
from tests.support.workshop import act, faults, post

COUNTRIES = {"measure": "distinct", "criterion": "country", "at_least": 3}


def evaluated(api, selection, *appointed, **more):
    named = [dict(zip(("activity", "company", "quantity"), each, strict=False)) for each in appointed]
    return api.ok("POST", f"/v1/selections/{selection['id']}/evaluations", {"partners": named, **more})


def appointments(team):
    rows = ((work, partner) for work in team["assignments"] for partner in work["partners"])
    return [
        {
            "project": w["project"],
            "activity": w["activity"],
            "company": p["company"],
            "quantity": p["quantity"],
        }
        for w, p in rows
    ]


def test_any_team_is_judged_as_the_referee_judges_it(api):
    verdicts = []
    for seed in range(10):
        asked, rng = random_request(seed, groups=False), random.Random(seed)
        referee, selection = Referee(asked), api.select(asked)
        if selection["status"] != "succeeded":
            continue
        best, last = selection["result"]["alternatives"][0], selection["result"]["alternatives"][-1]
        again = evaluated(api, selection, partners=appointments(last))
        if "makespan" not in last["objectives"]:
            assert (again["closeness"], again["rank"]) == (pytest.approx(last["closeness"]), last["rank"])
        for _ in range(5):
            team = {
                (w["project"], w["activity"]): {w["partners"][0]["company"]: 1} for w in best["assignments"]
            }
            key = rng.choice(list(team))
            bidders = [bid["company"] for bid in referee.work[key][1].get("bids", ())]
            team[key] = {(company := rng.choice(bidders or list(referee.companies))): 1}
            found = evaluated(
                api, selection, partners=[{"project": key[0], "activity": key[1], "company": company}]
            )
            is_possible = referee.allowed(team) and next(referee.schedules(team, {}), None) is not None
            assert found["feasible"] == is_possible, (seed, found["broken"])
            if is_possible:
                referee.check(found)
            verdicts.append(is_possible)
    assert 5 < sum(verdicts) < len(verdicts) - 5


def test_rules_and_packages_are_judged_as_brute_force_judges_them(api):
    for seed in range(7):
        asked = random_tender(seed, splits=seed % 2)
        tender, selection = Tender(asked), api.select(asked)
        for team in random.Random(seed).sample(list(tender.teams()), 4) if "result" in selection else ():
            found = evaluated(api, selection, *(row[:3] for row in team))
            assert found["objectives"]["total_cost"] == pytest.approx(tender.point(team)[0])
            broken = [
                i for i, rule in enumerate(tender.rules) if not (rule.get("soft") or tender.keeps(rule, team))
            ]
            assert [each["pointer"] for each in found["broken"] if each["rule"] == "rule"] == [
                f"/rules/{index}" for index in broken
            ]


def test_every_rule_that_breaks_is_listed(api):
    asked = workshop.request(budget=45, deadline=30) | {"exclude_pairs": [["a-cut", "c-weld"]]}
    asked["objectives"][0]["at_most"] = 48
    asked["projects"][0]["activities"][1]["forbid"] = ["c-weld"]
    slow = asked["network"]["companies"][5]
    slow["values"]["quality"], slow["offers"][0]["available"] = 10, [{"from": 14, "to": 99}]
    asked["network"]["companies"][7]["offers"][0]["capacity"] = 9
    found = evaluated(api, api.select(asked), ("weld", "c-weld"), ("paint", "b-paint"))
    broken = {each["rule"]: each["detail"] for each in found["broken"]}
    assert list(broken) == [
        "forbid",
        "constraint",
        "exclude_pairs",
        "budget",
        "capacity",
        "deadline",
        "bound",
    ]
    assert broken["budget"] == 'Project "frame" costs 60, 15 over budget.'
    assert broken["deadline"] == 'Project "frame" ends 4 days after its deadline, 31 Mar 2027.'


def test_a_partner_who_cannot_be_priced_is_refused(api):
    selection = api.select(workshop.request())
    wrong = [("cut", "a-weld"), ("cut", "nobody"), ("saw", "a-cut")]
    found = faults(
        post(api, selection, "evaluations", {"partners": [{"activity": a, "company": c} for a, c in wrong]})
    )
    assert list(found) == ["/partners/0/company", "/partners/1/company", "/partners/2/activity"]
    repair = act(api, selection, "reselect", {"at": 12, "withdrawn": ["a-paint"]})
    (detail,) = faults(
        post(api, repair, "evaluations", {"partners": [{"activity": "cut", "company": "b-cut"}]})
    ).values()
    assert "under way" in detail
    found = evaluated(api, repair, ("paint", "a-paint"))
    assert found["broken"][0]["rule"] == "withdrawn"
    assert evaluated(api, repair, ("paint", "c-paint"))["cost_change"] == 20


def test_under_uncertainty_the_winner_keeps_its_figures_and_one_company_cannot_do_a_groups_work(api):
    selection = api.select(uncertain.request() | {"options": {"time_limit": 1, "max_alternatives": 2}})
    best, again = selection["result"]["alternatives"][0], evaluated(api, selection)
    assert (again["broken"], again["objectives"]) == ([], pytest.approx(best["objectives"]))
    broken = evaluated(api, selection, ("coils", "ashcombe-thermal"))["broken"]
    assert {"service_level", "capacity"} <= {each["rule"] for each in broken}


def test_a_team_made_by_hand_is_booked_reported_repaired_and_retained(api):
    network = api.store(workshop.network())
    selection = api.select(workshop.request(network, budget=45))
    dear, own = ({"partners": [{"activity": "weld", "company": name}]} for name in ("c-weld", "b-weld"))
    refused = post(api, selection, "accept", dear)
    assert (refused.status_code, "5 over budget" in refused.text) == (409, True)
    for _ in range(2):
        accepted = act(api, selection, "accept", own | {"reason": "<i>Nearer"})
    assert (accepted["acceptance"]["alternative"], accepted["team"]["cost"]) == ("own1", 40)
    assert post(api, selection, "accept", {"alternative": "a1"}).status_code == 409
    assert workshop.booked(api, network) == [("a-cut", 0), ("a-paint", 20), ("b-weld", 10)]
    assert [team["id"] for team in api.alternatives(selection)] == ["a1"]

    report = " ".join(api.get(f"/v1/selections/{selection['id']}/report").text.split())
    assert "The work was given to <strong>a-cut, b-weld and a-paint</strong>" in report
    for words in ("&lt;i&gt;Nearer", "costs 10 more", "weld goes to b-weld, in place of a-weld"):
        assert words in report
    assert "Give the work" not in report
    assert "b-weld" in api.get(f"/v1/selections/{selection['id']}/export?format=ics").text

    rival = api.select(workshop.request(network, deadline=30))
    assert [each["rule"] for each in evaluated(api, rival, ("weld", "b-weld"))["broken"]] == ["deadline"]
    repair = act(api, selection, "reselect", {"at": 1, "redo": ["cut"]})
    assert workshop.team(repair)["weld"][0] == "b-weld"
    act(api, selection, "outcome", {"successful": True})
    assert api.items(f"/v1/networks/{network}/cases")[0]["assignments"][1]["company"] == "b-weld"


def test_selections_are_named_and_compared_under_the_first_ones_rules(api):
    ruled, cheapest = api.select(foundry(COUNTRIES, name="With our rules")), api.select(foundry())
    assert api.ok("PATCH", f"/v1/selections/{cheapest['id']}", {"name": "$Cheapest"})["name"] == "$Cheapest"
    listed = [(each["name"], each["projects"], each["team"]) for each in api.items("/v1/selections")]
    assert listed[0] == (
        "$Cheapest",
        ["p"],
        {"alternative": "a1", "partners": ["A"], "partner_count": 1, "cost": 90},
    )
    teams = api.ok("POST", "/v1/comparisons", {"selections": [ruled["id"], cheapest["id"]]})["teams"]
    shown = [(t["name"], partners(t), t["objectives"]["total_cost"], len(t["broken"])) for t in teams]
    assert shown == [("With our rules", "ACD", 98, 0), ("$Cheapest", "AAA", 90, 1)]
    assert teams[1]["closeness"] - teams[0]["closeness"] == pytest.approx(
        ruled["result"]["rules"][0]["price"]["closeness"]
    )
    other = api.select(workshop.request())
    assert list(faults(api.post("/v1/comparisons", json={"selections": [ruled["id"], other["id"]]}))) == [
        "/selections/1"
    ]
