"""Random tenders through the whole system: fronts, values, prices, substitutes and remedies."""

import copy
from collections import Counter

import pytest

from consortia.model.reselection.patch import apply_patch
from consortia.model.schema.operation.revision import PatchStep
from tests.selection.rules.tenders import Tender, random_tender


def check(api, asked):
    """Returns the names of the cases that the tender turned out to have."""
    tender, selection = Tender(asked), api.select(asked)
    if not (front := tender.front()):
        assert selection["diagnosis"]["proven"]
        check_remedy(asked, selection["diagnosis"]["remedy"])
        return ["infeasible"]
    teams, result = api.alternatives(selection), selection["result"]
    assert {tuple(round(value, 6) for value in team["objectives"].values()) for team in teams} == front
    assert result["complete"]
    for team in teams:
        check_figures(tender, team)
    if len(asked["objectives"]) == 1:
        check_prices(asked, result)
        check_substitutes(tender, result)
    found = {
        "breach": teams[0]["breaches"],
        "package": any("package" in work for team in teams for work in team["assignments"]),
        "group": any(len(work["partners"]) > 1 for work in teams[0]["assignments"]),
        "price": any("price" in rule for rule in result["rules"]),
    }
    return [name for name in found if found[name]]


def check_figures(tender, alternative):
    team = tender.team_of(alternative)
    for work in alternative["assignments"]:
        assert work["cost"] == pytest.approx(sum(pay for name, *_, pay in team if name == work["activity"]))
    assert len(alternative["breaches"]) == tender.breaches(team)
    for rule, reported in zip(tender.rules, alternative["rules"], strict=True):
        values = tender.values(rule, team)
        assert reported["kept"] == tender.keeps(rule, team)
        assert reported["value"] == pytest.approx(values.get(reported.get("holder"), 0), abs=1e-8)
        if values and "at_least" not in rule:
            assert reported["value"] == pytest.approx(max(values.values()), abs=1e-8)


def check_prices(asked, result):
    (winner,) = result["alternatives"]
    own = Tender(asked).team_of(winner)
    for index, reported in enumerate(result["rules"]):
        lifted = Tender(asked | {"rules": [rule for at, rule in enumerate(asked["rules"]) if at != index]})
        best = min(lifted.best_teams(), key=lifted.point)
        saving = winner["objectives"]["total_cost"] - lifted.point(best)[0]
        assert reported["binds"] == (saving > 1e-5 or lifted.breaches(best) < lifted.breaches(own))
        if reported["binds"]:
            assert reported["price"]["cost"] == pytest.approx(saving, abs=1e-5)
            assert reported["price"]["proven"]


def check_substitutes(tender, result):
    (winner,) = result["alternatives"]
    own, teams = (
        tender.team_of(winner),
        [team for team in tender.teams() if tender.breaches(team) is not None],
    )
    for substitute in result["explanation"]["substitutes"]:
        name = substitute["activity"]
        rest, present = {row[:3] for row in own if row[0] != name}, {row[1] for row in own if row[0] == name}
        merits = [
            (tender.breaches(team) - tender.breaches(own), tender.point(team)[0] - tender.point(own)[0])
            for team in teams
            if {row[:3] for row in team if row[0] != name} == rest
            and {row[1] for row in team if row[0] == name} - present
        ]
        assert bool(substitute["partners"]) == bool(merits)
        if merits:
            found = substitute["breach_change"], substitute["cost_change"]
            assert found == pytest.approx(min(merits), abs=1e-5)


def check_remedy(asked, remedy):
    mended = copy.deepcopy(asked)
    apply_patch(mended, [PatchStep(**step) for step in remedy["patch"]])
    assert Tender(mended).front()


@pytest.mark.parametrize(("splits", "count"), [(False, 42), (True, 21)])
def test_every_measure_agrees_with_brute_force(api, splits, count):
    seen = Counter()
    for seed in range(count):
        print("seed", seed)
        seen.update(check(api, random_tender(seed, splits=splits)))
    assert seen.keys() >= {"infeasible", "breach", "package", "price", *["group"] * splits}
