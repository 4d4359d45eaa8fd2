"""A stored network that is replaced while selections on it are in operation."""

import pytest

from consortia.gateway.http.examples import NETWORK
from tests.support import workshop
from tests.support.workshop import accepted, act, faults, post, repairs, team

GRADED = {"id": "quality", "type": "linguistic", "goal": "max", "terms": ["low", "high"], "default": "high"}


def replace(api, network_id, **fields):
    return api.put(f"/v1/networks/{network_id}", json=workshop.network() | fields)


def unrated():
    return [company | {"values": {}} for company in workshop.network()["companies"]]


@pytest.mark.parametrize(("criteria", "place"), [([], "criterion"), ([GRADED], "value")])
def test_a_repair_names_what_no_longer_fits_and_a_patch_mends_it(api, criteria, place):
    network_id = api.store(workshop.network())
    parent = accepted(api, workshop.request(network_id))
    assert replace(api, network_id, criteria=criteria, companies=unrated()).status_code == 200
    cause = f"re-select with a patch for /constraints/0/{place}"
    assert cause in faults(post(api, parent, "reselect", {"at": 1}))["/patch"]

    (failed,) = repairs(api, "company.withdrawn", network_id=network_id, company="a-weld", at=1)
    assert (failed["status"], cause in failed["error"]) == ("failed", True)
    mended = act(api, failed, "reselect", {"at": 1, "patch": [{"op": "remove", "path": "/constraints/0"}]})
    assert team(mended)["weld"] == ("b-weld", 10)


def test_a_bids_rating_must_fit_unless_its_criterion_has_gone(api):
    network_id = api.store(workshop.network())
    asked = workshop.request(network_id) | {"constraints": []}
    asked["projects"][0]["activities"][1]["bids"] = [{"company": "c-weld", "values": {"quality": 70}}]
    parent = accepted(api, asked)
    replace(api, network_id, criteria=[GRADED], companies=unrated())
    assert "/bids/0/values/quality" in faults(post(api, parent, "reselect", {"at": 1}))["/patch"]
    replace(api, network_id, criteria=[], companies=unrated())
    assert team(act(api, parent, "reselect", {"at": 1}))["weld"] == ("c-weld", 10)


@pytest.mark.parametrize("epoch", ["2027-03-06", None])
def test_the_epoch_cannot_move_under_bookings_or_plans(api, epoch):
    network_id = api.store(workshop.network())
    selection = accepted(api, workshop.request(network_id, deadline="2027-04-15"))
    refusal = replace(api, network_id, epoch=epoch)
    assert (refusal.status_code, "must stay 2027-03-01" in refusal.json()["detail"]) == (409, True)

    act(api, selection, "release")
    assert replace(api, network_id, epoch=epoch).status_code == 200
    for action, body in (("accept", None), ("reselect", {"at": 1})):
        refusal = post(api, selection, action, body)
        assert (refusal.status_code, "days from 2027-03-01" in refusal.json()["detail"]) == (409, True)


def test_a_booked_network_can_be_given_its_first_epoch(api):
    network_id = api.store(workshop.network() | {"epoch": None})
    parent = accepted(api, workshop.request(network_id))
    assert replace(api, network_id).status_code == 200
    assert act(api, parent, "reselect", {"at": "2027-03-03"})["at"] == 2


@pytest.mark.parametrize("how", ["withdrawn", "deleted"])
def test_the_loss_of_the_only_bidder_asks_for_a_bid(api, how):
    asked = workshop.request(api.store(workshop.network()))
    asked["projects"][0]["activities"][1]["bids"] = [{"company": "c-weld"}]
    parent = accepted(api, asked)
    if how == "deleted":
        api.ok("DELETE", f"/v1/networks/{parent['network_id']}/companies/c-weld")
    repair = act(api, parent, "reselect", {"at": 1, "withdrawn": ["c-weld"]})
    (reason,) = repair["diagnosis"]["reasons"]
    assert reason["suggestion"] == 'Add a bid for activity "weld" from another company, or remove its bids.'
    assert "bidder" in reason["detail"]


def test_an_event_changes_one_company_and_keeps_all_else_of_the_network(api):
    before = api.ok("GET", path := f"/v1/networks/{api.store(NETWORK)}")
    repairs(api, "company.updated", network_id=before["id"], company="elm", at=0, values={"on_time": 50})
    before["companies"][-1]["values"]["on_time"] = 50
    assert api.ok("GET", path) == before | {"version": 2}
    assert api.items("/v1/networks")[0]["edge_count"] == len(NETWORK["edges"]) == 3
