"""Rules and packages in the console."""

from playwright.sync_api import expect

from tests.selection.rules.tenders import foundry
from tests.web.driving import button, card, forgive, group, is_usable, open_console, pick, settle, shown_id


def test_rules_are_built_as_sentences_and_come_back_with_prices(page, api):
    asked = foundry()
    network = api.store(asked.pop("network"))
    api.select(asked | {"network_id": network})
    open_console(page, api, f"/networks/{network}/plan")

    button(page, "A spread by country").click()
    button(page, "Cap each company's share").click()
    group(page, "Rule 2").get_by_label("At most").fill("140%")
    button(page, "Add rule").click()
    third = group(page, "Rule 3")
    third.get_by_label("Who").select_option(label="Partners whose")
    pick(third, "Value", "NO", "PT")
    third.get_by_label("Measure").select_option(label="in payments")
    third.get_by_label("Bound").select_option(label="between")
    third.get_by_label("At least").fill("10")
    third.get_by_label("At most").fill("70")
    button(page, "Add package").click()
    pick(group(page, "Package 1"), "Package from", "C")
    pick(group(page, "Package 1"), "For all of", "mill", "coat")
    page.get_by_label("Price together").fill("45")
    page.get_by_label("Activity", exact=True).last.fill("paint")
    is_usable(page)
    button(page, "Find the best teams").click()
    expect(group(page, "Rule 2").get_by_label("At most")).to_be_focused()
    forgive(page, 422)
    page.keyboard.press("Control+A")
    page.keyboard.type("60%")
    button(page, "Find the best teams").click()

    expect(card(page, "Rules")).to_contain_text("would cost 13 (13%) less")
    is_usable(page)
    sent = api.ok("GET", f"/v1/selections/{shown_id(page)}/request")
    assert sent["projects"][0]["packages"] == [{"company": "C", "activities": ["mill", "paint"], "cost": 45}]
    assert sent["rules"][2]["of"] == {"criterion": "country", "op": "in", "value": ["NO", "PT"]}
    button(page, "Select without it").click()
    settle(page)
    expect(card(page, "Assignments table")).to_contain_text("off in a package")
