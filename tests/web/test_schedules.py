"""Links, milestones and calendars: their forms in the console, the Gantt chart, and the exports."""

import pytest
from playwright.sync_api import expect

from tests.support import workshop
from tests.web.driving import button, card, group, is_usable, open_console, settle, shown_id


def test_a_plan_gets_links_a_milestone_and_a_calendar_without_json(page, api):
    network_id = api.store(workshop.network())
    api.select(workshop.request(network_id))
    open_console(page, api, f"/networks/{network_id}/plan")

    weld = group(page, "Activity 2")
    weld.get_by_text("Links, dates, partners and bids").click()
    weld.get_by_label("Link from cut").select_option("Start to start")
    weld.get_by_label("Lag in days").fill("2")
    button(weld, "Add a second link").click()
    weld.get_by_label("Lag in days").last.fill("-1")
    expect(weld).to_contain_text("cut (SS+2, FF-1)")
    group(page, "Activity 1").get_by_label("Activity", exact=True).fill("saw")
    group(page, "Activity 3").get_by_label("Resource").select_option("None: a milestone")

    button(page, "Change the calendar").click()
    dialog = page.get_by_role("dialog")
    for day in ("Saturday", "Sunday"):
        dialog.get_by_label(day).uncheck()
    dialog.get_by_label("Holidays").fill("2027-02-30")
    button(dialog, "Save the calendar").click()
    expect(dialog.get_by_role("alert")).to_contain_text('"2027-02-30" is not a date')
    dialog.get_by_label("Holidays").fill("2027-03-03")
    is_usable(page)
    button(dialog, "Save the calendar").click()
    expect(card(page, "Calendar")).to_contain_text("from Monday to Friday, but for 1 holiday: 3 Mar 2027")
    button(page, "Find the best teams").click()

    # Working days 2 to 12, without the first Wednesday.
    expect(card(page, "Schedule")).to_contain_text("4 Mar to 17 Mar 2027")
    expect(card(page, "The team")).to_contain_text("Last day17 Mar 2027")
    _, weld, paint = api.ok("GET", f"/v1/selections/{shown_id(page)}/request")["projects"][0]["activities"]
    assert [tuple(link.values()) for link in weld["after"]] == [("saw", "SS", 2), ("saw", "FF", -1)]
    assert paint == {"id": "paint", "duration": 0, "after": ["weld"]}


def test_the_chart_places_slack_links_and_milestones_on_their_days(page, shelf, selection_of):
    open_console(page, shelf, f"/selections/{selection_of('calendar')['id']}")
    chart = page.locator(".gantt")
    first = chart.locator(".span.work").first.bounding_box()

    def days(name, mark):
        """The first bar lasts from day 0 to day 5."""
        box = chart.get_by_role("row").filter(has=page.get_by_role("rowheader", name=name)).locator(mark)
        left, width = (box.bounding_box()[side] for side in ("x", "width"))
        return pytest.approx([5 * (x - first["x"]) / first["width"] for x in (left, left + width)], abs=0.1)

    # Five working days after Friday 5 March, without Wednesday the 10th, end with Monday the 15th.
    assert days("Order the steel", ".slack") == [5, 15]
    assert days("Order the steel", ".along") == [0, 2]
    assert sum(days("Slab done", ".milestone").expected) / 2 == pytest.approx(12, abs=0.1)
    assert chart.locator(".track .critical").count() == 4
    assert chart.locator(".legend li").all_inner_texts() == [
        *("Work", "Critical", "Slack", "Milestone", "Link", "Day off", "Deadline")
    ]


def test_a_wait_for_a_booking_leads_to_the_accepted_selection(page, api):
    network = workshop.network()
    del network["epoch"]
    asked = workshop.request(api.store(network), name="Frames")
    first = workshop.accepted(api, asked)
    second = api.select(asked)
    sentence = 'finishes on day 40, because its partners are booked for the accepted project "Frames"'
    assert sentence in api.get(f"/v1/selections/{second['id']}/report").text.replace("&#34;", '"')
    open_console(page, api, f"/selections/{second['id']}")
    expect(card(page, "Schedule")).to_contain_text(sentence)

    button(page, "Save for a calendar").click()
    page.get_by_label("Date of day 0").fill("2027-05-03")
    with page.expect_download() as saved:
        button(page, "Save the schedule").click()
    assert b"DTSTART;VALUE=DATE:20270513" in saved.value.path().read_bytes()

    card(page, "Schedule").get_by_role("link", name="open").first.click()
    settle(page)
    assert shown_id(page) == first["id"]
