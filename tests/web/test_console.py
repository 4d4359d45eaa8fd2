"""The console in Chromium, against the running system."""

import json
import re

import pytest
from playwright.sync_api import expect

from consortia import examples
from tests.support.sized import lengthy_request, on_stored
from tests.web import variants
from tests.web.driving import (
    SUPPLIERS,
    button,
    card,
    forgive,
    group,
    is_usable,
    open_console,
    settle,
    shown_id,
    tab_to,
    upload,
)


def stored_selection(api, asked):
    return api.select(on_stored(asked, api.store(asked["network"])))


def test_from_an_upload_to_an_accepted_team_and_its_repair(page, api):
    open_console(page, api)
    is_usable(page)
    page.locator("input[type=file]").set_input_files(SUPPLIERS)
    expect(page.get_by_role("row", name="Birch & Sons")).to_contain_text("3,650.5")
    goal = group(page, "Footprint").get_by_label("Which is better")
    expect(goal).to_have_value("min")
    goal.select_option("Higher is better")
    expect(group(page, "Footprint")).to_contain_text("Your choice")
    is_usable(page)
    assert api.items("/v1/networks") == []
    page.get_by_label("Name", exact=True).fill("Workshops")
    button(page, "Store this network").click()

    expect(card(page, "Correlation heat map").locator("td.heat")).to_have_count(10)
    expect(page.get_by_role("article", name="Cluster 1")).to_be_visible()
    is_usable(page)
    network = api.ok("GET", f"/v1/networks/{shown_id(page)}")
    assert (network["name"], network["criteria"][-1]["goal"]) == ("Workshops", "max")

    page.get_by_role("link", name="Plan a project").click()
    welding = group(page, "Activity 2")
    welding.get_by_label("Days").fill("15")
    welding.locator("summary", has_text="After").click()
    welding.get_by_role("checkbox", name="cutting").check()
    # The activity that waits for it must follow the new name.
    group(page, "Activity 1").get_by_label("Activity", exact=True).fill("Cut the plates")
    for number in (6, 5, 4, 3):
        button(page, f"Remove objective {number}").click()
    group(page, "Objective 1").get_by_label("Weight").fill("very high")
    group(page, "Objective 2").get_by_label("Weight").fill("0")
    button(page, "Add constraint").click()
    group(page, "Constraint 1").get_by_label("Value").select_option("fair")
    is_usable(page)
    button(page, "Find the best teams").click()

    # By the sheet, these are the cheapest that are at least fair, and then the excellent ones.
    team = card(page, "The team")
    expect(team).to_contain_text("Birch & Sons · Elm Fabrication · Hazel Finish")
    expect(team).to_contain_text("day 25")
    is_usable(page)
    page.get_by_role("slider", name="Quality").fill("100")
    expect(team).to_contain_text("Cedar Metal · Dogwood Welding · Ivy Surfaces")
    button(page, "Reset").click()
    expect(team).to_contain_text("Birch & Sons")

    with page.context.expect_page() as opened:
        button(page, "Open report").click()
    expect(opened.value.locator(".verdict")).to_contain_text("Birch & Sons, Elm Fabrication and Hazel Finish")
    expect(opened.value.locator(".gantt .span.work")).to_have_count(3)
    opened.value.close()

    def booked():
        bookings = api.items(f"/v1/networks/{network['id']}/bookings")
        return sorted(booking["company"] for booking in bookings)

    button(page, "Accept this team").click()
    button(page, "Withdraw a partner").click()
    assert booked() == ["Birch & Sons", "Elm Fabrication", "Hazel Finish"]
    dialog = page.get_by_role("dialog")
    dialog.get_by_label("Partner").select_option("Elm Fabrication")
    dialog.get_by_label("From").fill("12")
    is_usable(page)
    button(dialog, "Find a repair").click()

    changes = card(page, "What changes").locator("tbody tr")
    expect(changes).to_have_count(1)
    expect(changes).to_contain_text(re.compile("welding.*Elm Fabrication.*Dogwood Welding.*day 12 to 27"))
    is_usable(page)
    button(page, "Accept this repair").click()
    expect(team).to_contain_text("Accepted")
    assert booked() == ["Birch & Sons", "Dogwood Welding", "Hazel Finish"]

    button(page, "Report the outcome").click()
    button(page, "Close the selection").click()
    expect(team).to_contain_text("Completed")
    assert booked() == []
    own = (f"{api.url}/v1/", f"{api.url}/console/", "blob:")
    assert [url for url in page.requests if not url.startswith(own)] == [f"{api.url}/"]


def test_the_example_by_keyboard_alone_from_the_key_to_a_repair(page, api):
    def press(target, key="Enter"):
        tab_to(page, target)
        page.keyboard.press(key)

    page.goto(api.url)
    expect(page.get_by_label("API key", exact=True)).to_be_focused()
    page.keyboard.type("wrong\n")
    expect(page.get_by_role("alert").filter(has_text="That key is not known")).to_be_visible()
    page.keyboard.type(f"{api.key}\n")
    expect(page.get_by_role("heading", level=1)).to_be_focused()
    forgive(page, 401)

    press(button(page, "Load the example"))
    press(page.get_by_role("link", name="Plan a project"))
    press(page.get_by_label("Budget"))
    slider = page.get_by_role("slider", name="Total cost")
    press(slider, "End")
    cheapest = min(
        api.alternatives({"id": shown_id(page)}), key=lambda team: team["objectives"]["total_cost"]
    )
    expect(card(page, "The team").get_by_role("heading")).to_contain_text(f"Team {cheapest['id'][1:]} ")
    expect(slider).to_be_focused()
    press(button(page, "Reset"))
    expect(card(page, "The team").get_by_role("heading")).to_contain_text("Team 1 ")
    press(button(page, "Team 2"))
    expect(card(page, "The team")).to_contain_text("Beside Team 1, which ranks first, it is better on")
    expect(button(page, "Team 2")).to_be_focused()
    press(button(page, "Accept this team"))
    press(button(page, "Accept"))
    expect(card(page, "The team")).to_contain_text("Team 2 Accepted")
    assert api.ok("GET", f"/v1/selections/{shown_id(page)}")["acceptance"]["alternative"] == "a2"
    press(button(page, "Withdraw a partner"))
    press(button(page, "Find a repair"))
    expect(page.get_by_text("This repairs")).to_be_visible()

    assert not any(api.key in url for url in page.requests)
    assert page.evaluate("localStorage.length + document.cookie.length") == 0


def test_the_heat_map_and_clusters_are_the_apis_and_a_cluster_confines_the_plan(page, api):
    network = examples.network()
    network_id = api.store(network)
    open_console(page, api, f"/networks/{network_id}")

    matrix = api.ok("POST", f"/v1/networks/{network_id}/correlations", {})["matrix"]
    shown = [float(text.replace("−", "-")) for text in page.locator("td.heat").all_inner_texts()]
    assert shown == pytest.approx([r for place, row in enumerate(matrix) for r in row[:place]], abs=0.0051)

    page.get_by_label("Compare by").select_option("Competences")
    page.get_by_label("Clusters", exact=True).select_option("3")
    settle(page)
    expect(page.get_by_role("article")).to_have_count(3)
    button(page.get_by_role("article", name="Cluster 2"), "Use only these").click()
    expect(page.get_by_text("The selection is confined to")).to_be_visible()
    with page.expect_request(lambda sent: sent.method == "POST") as sent:
        page.route("**/v1/selections", lambda route: route.fulfill(status=503, body="<h1>A proxy</h1>"))
        button(page, "Find the best teams").click()
    clusters = api.ok("POST", f"/v1/networks/{network_id}/clusters", {"dimension": "competences", "count": 3})
    assert sent.value.post_data_json["companies"] == clusters["clusters"][1]["companies"]
    expect(page.get_by_role("alert").filter(has_text="The server answered 503")).to_be_visible()
    forgive(page, 503)

    page.get_by_role("link", name="Explore").click()
    resource = network["companies"][0]["offers"][0]["resource"]
    page.get_by_label("Among", exact=True).select_option(f"Suppliers of {resource}")
    settle(page)
    button(page.get_by_role("article", name="Cluster 1"), "Use only these").click()
    confined = page.get_by_role("group", name="Activity").filter(has_text=re.compile(r"only among \d"))
    expect(confined).to_have_count(1)
    expect(confined.get_by_label("Activity", exact=True)).to_have_value(resource)


def test_a_faulty_upload_names_the_cell_and_asks_what_it_cannot_tell(page, api):
    open_console(page, api)
    upload(page, "Company;Resource;Capacity;Score\nAlder;cutting;1.200;3\nBirch;cutting;2.500;4\n")

    expect(page.get_by_role("alert")).to_contain_text("row 2, column C")
    expect(button(page, "Store this network")).to_be_disabled()
    forgive(page, 422)
    group(page, "Decimal mark").get_by_role("combobox").select_option("comma")
    expect(page.get_by_role("row", name="Alder")).to_contain_text("1,200")
    button(page, "Store this network").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("sheet")
    settle(page)


def test_a_sheet_of_activities_fills_the_plan_and_each_fault_stands_at_its_field(page, api):
    open_console(page, api, f"/networks/{api.store(variants.one_team()['network'])}/plan")
    upload(page, "Activity,Resource,Duration\n" + "".join(f"Step {n},work,2\n" for n in range(1, 41)))
    expect(page.get_by_role("dialog")).to_contain_text("40 activities in 1 project")
    button(page, "Use them").click()
    expect(page.get_by_text("10 not shown")).to_be_visible()

    button(page, "Show more").click()
    group(page, "Activity 38").get_by_label("Days").fill("two")
    # The draft outlasts a reload, which folds the faulty row away again.
    page.reload()
    expect(page.get_by_text("10 not shown")).to_be_visible()
    button(page, "Find the best teams").click()

    days = group(page, "Activity 38").get_by_label("Days")
    expect(days).to_be_focused()
    expect(days).to_have_accessible_description(re.compile("Must be a number"))
    forgive(page, 422)
    days.fill("2")
    button(page, "Find the best teams").click()
    expect(card(page, "The team")).to_contain_text("for 40 activities")


def test_the_plan_has_splits_weights_and_the_scaling(page, api):
    open_console(page, api, f"/networks/{api.store(variants.one_team()['network'])}/plan")
    activity = group(page, "Activity 1")
    activity.get_by_text("Links, dates, partners and bids").click()
    expect(activity.get_by_label("Largest share")).to_be_hidden()
    activity.get_by_label("Weight of its ratings").fill("2")
    activity.get_by_label("Split by choice").check()
    activity.get_by_label("Smallest share").fill("7%")
    activity.get_by_label("Largest share").fill("70")
    page.get_by_label("Scales are set by").select_option(label="The whole network")
    button(page, "Find the best teams").click()

    expect(activity.get_by_label("Largest share")).to_have_accessible_description(re.compile("1"))
    forgive(page, 422)
    expect(activity.get_by_label("Smallest share")).to_have_value("7%")
    activity.get_by_label("Largest share").fill("0.7")
    activity.get_by_label("Largest share").blur()
    expect(activity).to_contain_text("must be split · weight 2")
    is_usable(page)
    with page.expect_request("**/v1/selections") as posted:
        button(page, "Find the best teams").click()
    sent = posted.value.post_data_json
    assert sent["options"] == {"scaling": "network"}
    [only] = sent["projects"][0]["activities"]
    assert (only["weight"], only["split"]) == (2, {"min_share": 0.07, "max_share": 0.7})


def test_a_diagnosis_can_be_applied_to_a_selection_and_to_a_repair(page, api):
    asked = variants.one_team()
    asked["projects"][0]["budget"] = 1000
    open_console(page, api, f"/selections/{stored_selection(api, asked)['id']}")

    expect(page.locator(".remedy")).to_contain_text("1,200")
    is_usable(page)
    button(page, "Apply and run again").click()
    button(page, "Accept this team").click()
    button(page, "Withdraw a partner").click()
    button(page, "Find a repair").click()
    expect(page.locator(".remedy")).to_contain_text("1,500")
    button(page, "Apply and run again").click()
    expect(card(page, "What changes")).to_contain_text(re.compile("Alder.*Birch"))


def test_a_new_search_takes_the_sliders_weights_and_the_plan_keeps_what_it_has_no_form_for(page, api):
    asked = variants.breaches() | {"exclude_pairs": [["Alder", "Cedar"]]}
    open_console(page, api, f"/selections/{stored_selection(api, asked)['id']}")
    page.get_by_role("slider", name="Skill").fill("90")
    with page.expect_navigation():
        button(page, "Search again").click()
    again = api.finished({"id": shown_id(page), "status": "queued"})
    assert again["result"]["weights"] == pytest.approx({"total_cost": 0.1, "skill": 0.9})

    expect(button(page, "Search again")).to_be_hidden()
    expect(card(page, "The team")).to_contain_text("Birch")
    button(page, "Change the request").click()
    expect(group(page, "Objective 2").get_by_label("Weight")).to_have_value("90")
    button(page, "Edit as JSON").click()
    source = page.get_by_role("textbox", name="The request")
    draft = json.loads(source.input_value())
    assert draft["exclude_pairs"] == asked["exclude_pairs"]
    source.fill('{"projects": 3}')
    button(page, "Use it").click()
    expect(page.get_by_role("dialog")).to_contain_text('"projects" must be a list')
    draft["projects"][0]["activities"][0]["bids"] = [{"company": "Alder", "cost": 77}]
    source.fill(json.dumps(draft))
    button(page, "Use it").click()
    expect(page.get_by_text("1 bid")).to_be_visible()
    button(page, "Find the best teams").click()
    expect(card(page, "The team")).to_contain_text(re.compile("Alder.*77"))


def test_progress_is_live_survives_a_broken_stream_and_can_be_stopped(page, api):
    path = f"/selections/{api.ok('POST', '/v1/selections', lengthy_request(300))['id']}"
    try:
        page.route("**/progress", lambda route: route.fulfill(status=502))
        open_console(page, api, path)
        expect(page.get_by_text("The server cannot be reached")).to_be_visible()
        page.unroute("**/progress")
        expect(page.locator(".running dd").first).to_have_text(re.compile("^[1-9]"))
        forgive(page, 502)
        button(page, "Stop and keep the best so far").click()
        expect(card(page, "The team")).to_contain_text("The search was stopped")
    finally:
        api.ok("POST", f"/v1{path}/cancel")


def test_a_team_whose_capacity_has_gone_is_refused_in_words(page, api):
    asked = variants.one_team()
    asked["projects"][0]["activities"][0]["quantity"] = 10
    asked = on_stored(asked, api.store(asked["network"]))
    first, second = api.select(asked), api.select(asked)
    open_console(page, api, f"/selections/{second['id']}")
    api.ok("POST", f"/v1/selections/{first['id']}/accept", {})

    button(page, "Accept this team").click()
    expect(page.get_by_role("alert")).to_contain_text("Alder")
    forgive(page, 409)

    page.get_by_role("link", name="Consortia").click()
    card(page, "Your selections").get_by_role("row", name="Accepted").get_by_role("link").click()
    button(page, "Release").click()
    button(page.get_by_role("dialog"), "Release").click()
    expect(button(page, "Accept this team")).to_be_visible()
    assert api.items(f"/v1/networks/{asked['network_id']}/bookings") == []


def test_what_is_missing_or_out_of_reach_is_said(page, api):
    open_console(page, api, "/networks/net_0")
    expect(page.get_by_role("heading", level=1)).to_have_text("This could not be shown")
    forgive(page, 404)

    page.route("**/v1/**", lambda route: route.abort())
    page.get_by_role("link", name="Start over").click()
    expect(page.get_by_text("The server cannot be reached")).to_be_visible()
    page.errors[:] = [error for error in page.errors if "ERR_FAILED" not in error]
    page.unroute("**/v1/**")
    button(page, "Try again").click()
    expect(button(page, "Load the example")).to_be_visible()


def test_files_are_saved_with_the_key_and_a_network_can_be_deleted(page, api):
    selection = stored_selection(api, variants.one_team())

    def saved(name):
        with page.expect_download() as download:
            button(page, name).click()
        return download.value.path().read_bytes()

    open_console(page, api, f"/selections/{selection['id']}")
    assert saved("Save report") == api.get(f"/v1/selections/{selection['id']}/report").content
    assert saved("Export").startswith(b"PK")
    page.get_by_role("link", name="Consortia").click()
    assert saved("Download a template").startswith(b"PK")

    button(page, "Delete Unnamed network").click()
    button(page, "Delete").click()
    expect(card(page, "Your networks")).to_have_count(0)
    assert api.items("/v1/networks") == []


@pytest.mark.parametrize("name", ["markup", "long_names", "uncertain", "crowded"])
def test_every_screen_keeps_names_as_text_and_fits(page, shelf, selection_of, name):
    selection = selection_of(name)
    open_console(page, shelf, f"/selections/{selection['id']}")

    for step in ("Decide", "Plan", "Explore", "Network"):
        link = page.get_by_role("navigation").get_by_role("link", name=step)
        link.click()
        expect(link).to_have_attribute("aria-current", "step")
        settle(page)
        is_usable(page)
        text = page.text_content("main")
        assert not re.search(r"\b(NaN|undefined|null|false)\b|\[object", text)
        assert page.locator("main img").count() == 0
        assert name != "markup" or variants.MARKUP in text


def test_the_policy_is_strict_and_only_the_consoles_files_are_served(api):
    del api.headers["Authorization"]
    reply = api.get("/")

    policy = dict(part.split(" ", 1) for part in reply.headers["content-security-policy"].split("; "))
    assert policy["default-src"] == policy["frame-ancestors"] == policy["trusted-types"] == "'none'"
    assert policy["connect-src"] == "'self'"
    for kind in ("script-src", "style-src"):
        assert re.fullmatch(r"'self' 'sha256-[\w+/=]+'", policy[kind])
    assert api.get("/", headers={"If-None-Match": reply.headers["etag"]}).status_code == 304
    assert api.get("/console/common/gantt.js").headers["content-type"].startswith("text/javascript")
    for name in ("index.html", "missing.js", "%2e%2e/routes/console.py"):
        assert api.get(f"/console/{name}").status_code == 404
