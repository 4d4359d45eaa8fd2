"""A buyer's own file in the console: its ranking, and the guesses that could change the winner."""

from playwright.sync_api import expect

from tests.support.browser import PHONE
from tests.web.driving import button, card, forgive, group, is_usable, open_console, settle, shown_id, upload

UNCLEAR = "Supplier,Price,Zeta\nAlder,10,9\nBirch,10,2\n"


def test_a_scorecard_is_ranked_reweighted_and_reported_and_nothing_is_stored(page, api):
    open_console(page, api)
    upload(page, "Supplier,Price,Quality,On time\nCedar,14,5,80%\n<b>Alder,12,9,99%\nBirch,10,7,85%\n")
    page.set_viewport_size(PHONE)
    expect(page.get_by_label("Name", exact=True)).to_be_in_viewport(ratio=1)
    expect(button(page, "Only rank the companies")).to_be_in_viewport(ratio=1)
    button(page, "Only rank the companies").click()
    rows = card(page, "Ranking").locator("tbody tr")
    expect(rows).to_contain_text(["<b>Alder", "Birch", "Cedar"])
    is_usable(page)
    page.get_by_label("Weight of Price").fill("900")
    page.keyboard.press("Tab")
    expect(card(page, "The winner")).to_contain_text("Birch ranks first")
    with page.context.expect_page() as opened:
        button(page, "Open report").click()
    expect(opened.value.locator(".verdict")).to_contain_text("Birch")
    is_usable(opened.value)
    assert api.items("/v1/networks") == []


def test_a_doubt_stands_beside_the_winner_until_the_guess_is_corrected(page, api):
    open_console(page, api)
    upload(page, UNCLEAR)
    button(page, "Only rank the companies").click()
    winner = card(page, "The winner")
    expect(winner).to_contain_text("Alder ranks first")
    expect(winner).to_contain_text("zeta.goal=min")
    group(page, "Zeta").get_by_label("Which is better").select_option("Lower is better")
    expect(winner).to_contain_text("Birch ranks first")
    expect(winner).not_to_contain_text("zeta.goal")


def test_an_unsure_guess_is_asked_before_anything_is_stored(page, api):
    open_console(page, api)
    upload(page, UNCLEAR)
    button(page, "Store this network").click()
    dialog = page.get_by_role("dialog")
    dialog.get_by_label("Which is better").select_option("Lower is better")
    is_usable(page)
    assert api.items("/v1/networks") == []
    button(dialog, "Store it").click()
    page.get_by_role("link", name="Plan a project").click()
    settle(page)
    assert api.ok("GET", f"/v1/networks/{shown_id(page)}")["criteria"][0]["goal"] == "min"
    button(page, "Find the best teams").click()
    expect(card(page, "The team")).to_contain_text("Birch")


def test_mixed_currencies_ask_for_rates(page, api):
    open_console(page, api)
    upload(page, "Supplier,Price,Currency\nAlder,4,EUR\nBirch,75,CZK\n")
    expect(page.get_by_role("alert")).to_contain_text("EUR and CZK")
    forgive(page, 422)
    group(page, "Exchange rates").get_by_role("textbox").fill("CZK: 25")
    page.keyboard.press("Tab")
    button(page, "Only rank the companies").click()
    expect(card(page, "The winner")).to_contain_text("Birch ranks first")
