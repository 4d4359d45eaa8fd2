"""A buyer's tender and a broker's year, without JSON. Each screen on the way is checked with axe-core."""

from playwright.sync_api import expect

from tests.support import workshop
from tests.support.browser import DESKTOP, PHONE
from tests.web.driving import button, card, group, is_usable, open_console, settle, shown_id, upload

SUPPLIERS = """\
Supplier,Country,Quality,On time
Arden,Germany,fair,80%
Brenner,Poland,excellent,96%
Calder,Portugal,good,90%
"""
QUOTES = """\
Item,Quantity,Arden,Brenner,Calder
Housings,100,300,360,330
Shafts,100,200,250,215
Seals,100,100,130,120
"""
BOTH = (PHONE, DESKTOP)


def run(page, name):
    page.get_by_label("Name it").fill(name)
    button(page, "Find the best teams").click()
    card(page, "The team").wait_for()
    settle(page)
    return shown_id(page)


def confirm(page, label):
    is_usable(page, BOTH)
    button(page.get_by_role("dialog"), label).click()
    expect(page.get_by_role("dialog")).to_have_count(0)


def add_panel(page):
    for number, name in enumerate(("Purchasing", "Production", "Quality"), 1):
        button(page, "Add member").click()
        group(page, f"Member {number}").get_by_label("Name").fill(name)
    group(page, "Member 1").get_by_label("Total cost").fill("90%")
    group(page, "Member 2").get_by_label("On time").fill("60%")
    quality = group(page, "Member 3")
    quality.get_by_label("How").select_option(label="Compares in pairs")
    quality.get_by_label("Total cost or Quality?").select_option(label="Quality: much more (7×)")
    quality.get_by_label("Quality or On time?").select_option(label="Quality: somewhat more (3×)")
    quality.get_by_label("Total cost or On time?").select_option(label="Total cost: far more (9×)")
    expect(quality).to_contain_text("contradict each other")
    is_usable(page, BOTH)
    quality.get_by_label("Total cost or On time?").select_option(label="On time: somewhat more (3×)")
    expect(quality).not_to_contain_text("contradict")


def test_a_buyer_decides_with_a_panel_and_accepts_a_team_of_their_own(page, api):
    open_console(page, api)
    upload(page, suppliers=SUPPLIERS, quotes=QUOTES)
    page.get_by_label("Which is better").last.select_option("min")
    page.reload()
    expect(page.get_by_label("Which is better").last).to_have_value("min")
    page.get_by_label("Which is better").last.select_option("max")
    settle(page)
    is_usable(page, BOTH)
    button(page, "Store this network").click()
    confirm(page, "Store it")
    page.get_by_role("link", name="Plan a project").click()
    group(page, "Objective 1").get_by_label("Weight").fill("40%")
    for number in (2, 3):
        group(page, f"Objective {number}").get_by_label("Weight").fill("0%")
    expect(card(page, "Objectives")).to_contain_text("That comes to: Total cost 100%, Quality 0%")
    page.get_by_label("Budget").fill("80.000")
    expect(page.get_by_text("Write 80,000 or 80.")).to_be_visible()
    page.get_by_label("Budget").fill("70,000")
    run(page, "Cheapest")
    expect(card(page, "The team")).to_contain_text("60,000budget 70,000")

    button(page, "Change the request").click()
    button(page, "Cap each company's share").click()
    group(page, "Rule 1").get_by_label("At most").fill("60%")
    add_panel(page)
    ruled = run(page, "With our rules")
    expect(card(page, "Who would choose what")).to_contain_text("The best compromise is Team")
    page.get_by_role("slider", name="Total cost").fill("100")
    expect(card(page, "The team")).to_contain_text("63,000budget")
    page.reload()
    expect(page.get_by_role("slider", name="Total cost")).to_have_value("100")
    settle(page)
    is_usable(page, BOTH)

    button(page, "Compare").click()
    page.get_by_role("dialog").get_by_label("Cheapest").check()
    confirm(page, "Compare")
    expect(card(page, "The teams")).to_contain_text("It comes to 100% for Arden")
    is_usable(page, BOTH)

    page.go_back()
    button(page, "Swap Calder in Housings").click()
    page.get_by_label("Give Housings to").select_option(label="Arden")
    confirm(page, "Try it")
    expect(card(page, "The team")).to_contain_text("It comes to 100% for Arden")
    expect(button(page, "Accept this team")).to_be_disabled()
    button(page, "Swap Arden in Housings").click()
    page.get_by_label("Give Housings to").select_option(label="Brenner")
    button(page, "Try it").click()
    expect(card(page, "The team")).to_contain_text("3,000 more than")
    button(page, "Accept this team").click()
    page.get_by_label("Why this team").fill("Brenner made the last housings")
    confirm(page, "Accept")
    expect(card(page, "The team")).to_contain_text("Own team Accepted")

    with page.context.expect_page() as opened:
        button(page, "Open report").click()
    decision = opened.value.locator("#recommendation")
    expect(decision).to_contain_text("The work was given to Arden and Brenner")
    expect(decision).to_contain_text("Brenner made the last housings")
    is_usable(opened.value, BOTH)
    assert workshop.current(api, {"id": ruled})["team"]["cost"] == 66_000
    page.get_by_role("link", name="Network").click()
    expect(card(page, "Your selections")).to_contain_text("Brenner, Arden66,000")
    is_usable(page, BOTH)


def plan(page, network, name):
    page.goto(f"{page.url.split('#')[0]}#/networks/{network}/plan")
    card(page, "Project").get_by_label("Name").fill(name)
    for quantity in page.get_by_label("Quantity").all():
        quantity.fill("10")
    card(page, "Project").get_by_label("Deadline").fill("2027-03-11")
    return run(page, "")


def test_a_broker_runs_two_projects_that_compete_for_capacity(page, api):
    network = api.store(workshop.network())
    open_console(page, api)
    bridge = plan(page, network, "Bridge")
    button(page, "Accept this team").click()
    button(page, "Withdraw a partner").wait_for()
    tower = plan(page, network, "Tower")
    expect(card(page, "The team")).to_contain_text("b-cut · b-weld · b-paint")

    page.get_by_role("link", name="Explore").click()
    button(page, "Edit b-cut").click()
    page.get_by_label("Unit cost").fill("2,5")
    confirm(page, "Save")
    expect(card(page, "Companies and their offers")).to_contain_text("2.5")
    page.goto(f"{api.url}/#/selections/{tower}")
    button(page, "Accept this team").click()
    expect(page.get_by_role("dialog")).to_contain_text("changed from 2 to 2.5")
    confirm(page, "Accept all the same")

    page.goto(f"{api.url}/#/selections/{bridge}")
    expect(page.get_by_role("heading", level=1)).to_have_text("Bridge")
    button(page, "Withdraw a partner").click()
    page.get_by_role("dialog").get_by_label("Partner").select_option(label="a-weld")
    confirm(page, "Find a repair")
    expect(card(page, "What changes")).to_contain_text("The cost goes from 30 to 50.")
    button(page, "Accept this repair").click()
    button(page, "Report the outcome").wait_for()
    is_usable(page, BOTH)
    page.get_by_role("link", name="Explore").click()
    expect(card(page, "Who is booked when")).to_contain_text("c-weldBridge: weld")

    card(page, "Who is booked when").get_by_role("link", name="Bridge: weld").click()
    button(page, "Report the outcome").click()
    button(page, "Add indicator").click()
    group(page, "Indicator 1").get_by_label("Indicator", exact=True).fill("days late")
    page.get_by_role("dialog").get_by_label("Value").fill("3")
    confirm(page, "Close the selection")
    page.get_by_role("link", name="Explore").click()
    expect(card(page, "Past projects")).to_contain_text("Bridgea-cut, c-weld, a-paintSucceeded3")
    settle(page)
    is_usable(page, BOTH)
    plan(page, network, "Crane")
    expect(card(page, "The team")).to_contain_text('a-weld withdrew from "Bridge"')
