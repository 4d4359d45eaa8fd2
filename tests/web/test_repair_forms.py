"""The console's forms for a change to an accepted team."""

from playwright.sync_api import expect

from tests.support import workshop
from tests.web.driving import button, card, is_usable, open_console, pick


def repair(page, form, fields, choice=None, picks=()):
    if form != "Withdraw a partner":
        page.get_by_text("Other changes").click()
    button(page, form).click()
    dialog = page.get_by_role("dialog")
    if choice:
        dialog.get_by_role("combobox").select_option(label=choice)
    for label, text in fields.items():
        dialog.get_by_label(label).first.fill(text)
    if picks:
        pick(dialog, *picks)
    is_usable(page)
    button(dialog, "Find a repair").click()
    button(page, "Accept this repair").click()
    expect(button(page, "Withdraw a partner")).to_be_visible()


def test_every_kind_of_change(page, api):
    parent = workshop.accepted(api, workshop.request(api.store(workshop.network()), budget=60))
    open_console(page, api, f"/selections/{parent['id']}")
    changes, team = card(page, "What changes"), card(page, "The team")

    repair(page, "Withdraw a partner", {"Plan anew": "2027-03-02", "works until": "2027-03-26"}, "a-weld")
    expect(changes).to_contain_text("Nothing")
    repair(page, "Redo an activity", {"Plan anew": "2027-03-07", "Money lost": "6"}, "cut")
    expect(changes).to_contain_text("a-weld leaves on 2027-03-26")
    repair(page, "Change the demand", {"Multiply": "0.5"}, "paint")
    expect(changes).to_contain_text("from 10 to 5")
    expect(team).to_contain_text("Already spent6")
    repair(page, "Move a budget or deadline", {"New budget": "1,000"})
    expect(team).to_contain_text("budget 1,000")
    repair(page, "Let a partner return", {}, picks=("Who may be chosen again", "a-weld"))
    repair(page, "Change an offer", {"Capacity": "0"}, "b-weld: weld")
    expect(team).to_contain_text("a-cut · a-weld · a-paint")
    repair(page, "Add an activity", {"Activity": "prime", "Days": "2"}, "paint", ("Before", "paint"))
    expect(changes).to_contain_text("prime")
