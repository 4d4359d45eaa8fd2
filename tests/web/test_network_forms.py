"""The console's forms for bids, uncertainty, past projects and a network's next version."""

from playwright.sync_api import expect

from tests.support import workshop
from tests.web.driving import button, card, group, is_usable, open_console, settle, shown_id, upload

OFFERS = "Company,Resource,Capacity,Fixed cost\nAlder,cutting,40,{}\nBirch,cutting,25,3650\n"


def test_a_file_of_the_same_name_becomes_a_version_and_old_results_say_so(page, api):
    open_console(page, api)
    upload(page, OFFERS.format(3300))
    button(page, "Store this network").click()
    page.get_by_role("link", name="Plan a project").click()
    button(page, "Find the best teams").click()
    expect(card(page, "The team")).to_contain_text("Alder")
    result = page.url

    page.get_by_role("link", name="Network").click()
    settle(page)
    upload(page, OFFERS.format(33000))
    button(page, "Make this its next version").click()
    expect(card(page, "What changes")).to_contain_text("from 3,300 to 33,000")
    is_usable(page)
    button(page, "Store the new version").click()
    button(page, "Add a past project").click()
    page.get_by_role("dialog").get_by_label("Name", exact=True).fill("Gate")
    is_usable(page)
    button(page, "Add it").click()
    expect(card(page, "Past projects")).to_contain_text("GateAlderSucceeded")
    assert [network["version"] for network in api.items("/v1/networks")] == [2]

    page.goto(result)
    expect(card(page, "The team")).to_contain_text("from 3,300 to 33,000")


def test_bids_and_uncertainty_reach_the_request(page, api):
    open_console(page, api, f"/networks/{api.store(workshop.network())}/plan")
    cut = group(page, "Activity 1")
    cut.get_by_text("Links, dates, partners and bids").click()
    button(cut, "Add bid").click()
    cut.get_by_label("Bid from").select_option("c-cut")
    cut.get_by_label("Price").fill("1,500")
    cut.get_by_label("Days quoted").fill("5 / 7 / 12")
    button(page, "Make the demand uncertain").click()
    for number, demand in enumerate(("6 ± 1", "2 to 4"), 1):
        group(page, f"Outcome {number}").get_by_label("Demand").fill(demand)
    is_usable(page)
    button(page, "Find the best teams").click()
    expect(card(page, "Risk")).to_contain_text("All demand met")
    is_usable(page)

    (project,) = api.ok("GET", f"/v1/selections/{shown_id(page)}/request")["projects"]
    days = {"type": "triangular", "low": 5, "mode": 7, "high": 12}
    assert project["activities"][0]["bids"] == [{"company": "c-cut", "cost": 1500, "duration": days}]
    assert [branch["demand"] for branch in project["uncertainty"]["stages"][0]["branches"]] == [
        {"type": "normal", "mean": 6, "sd": 1},
        {"type": "uniform", "low": 2, "high": 4},
    ]
