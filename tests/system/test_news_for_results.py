"""What a result says of things that happened after it, or beside it."""

from tests.support import workshop
from tests.support.workshop import accepted, act, current, warned

OFFERS = "Company,Resource,Capacity,Unit cost,Quality\nAlder,casting,100,{},7\n{},casting,80,40,9\n"


def test_a_changed_price_is_told_wherever_the_team_is_shown_or_accepted(api):
    data = workshop.network()
    path = f"/v1/networks/{(network := api.store(data))}"
    selection = api.select(workshop.request(network))
    data["companies"][2]["offers"][0]["unit_cost"] = 5
    api.ok("PUT", path, data)
    assert "data_changes" not in current(api, selection)

    data["companies"][0]["offers"][0]["unit_cost"] = 33_000
    api.ok("PUT", path, data)
    detail = 'a-cut: the unit cost for "cut" changed from 1 to 33,000.'
    change = {"company": "a-cut", "resource": "cut", "field": "unit_cost", "before": 1, "after": 33_000}
    for shown in (
        current(api, selection),
        api.ok("GET", f"/v1/selections/{selection['id']}/alternatives/a1"),
        api.ok("POST", f"/v1/selections/{selection['id']}/evaluations"),
        act(api, selection, "accept"),
    ):
        assert shown["data_changes"] == [change | {"detail": detail}]
    assert "changed from 1 to 33,000" in api.get(f"/v1/selections/{selection['id']}/report").text


def test_files_become_a_new_version_and_its_changes_are_listed(api):
    def sent(*cells):
        return {"file": ("offers.csv", OFFERS.format(*cells).encode())}

    first = api.post("/v1/networks/import", files=sent(33, "Birch"), data={"name": "Foundries"}).json()
    path = f"/v1/networks/{first['id']}"
    tried = api.post(f"{path}/import?dry_run=true", files=sent(35, "Cedar")).json()
    assert [change["detail"] for change in tried["changes"]] == [
        'Alder: the unit cost for "casting" changed from 33 to 35.',
        "Birch is no longer in the network.",
        "Cedar is new.",
    ]
    for status in (200, 412):
        stored = api.post(
            f"{path}/import", files=sent(35, "Cedar"), headers={"If-Match": f'"{tried["version"]}"'}
        )
        assert stored.status_code == status
    assert [(each["name"], each["version"]) for each in api.items("/v1/networks")] == [("Foundries", 2)]


def test_a_partner_that_left_an_accepted_team_is_flagged_until_it_returns(api):
    network, change = api.store(workshop.network()), {"at": 1, "withdrawn": ["a-weld"]}
    later = workshop.request(network, release=100)
    act(api, api.select(workshop.request(network)), "reselect", change)
    assert not warned(api.select(later), "withdrew")

    repair = act(api, accepted(api, workshop.request(network, name="Bridge")), "reselect", change)
    assert repair["result"]["alternatives"][0]["cost_change"] == 10
    assert "from 30 to 40" in api.get(f"/v1/selections/{repair['id']}/report").text
    flagged = api.select(later)
    assert warned(flagged, 'a-weld withdrew from "Bridge"')
    assert [each["selection_id"] for each in flagged["result"]["withdrawals"]] == [repair["id"]]

    act(api, repair, "accept")
    act(api, act(api, repair, "reselect", {"at": 2, "reinstated": ["a-weld"]}), "accept")
    assert not warned(api.select(later), "withdrew")
