"""The report of each kind of selection, saved to a file and opened in Chromium."""

import datetime
import re
import subprocess

import pytest
from playwright.sync_api import expect

from tests.support.browser import DESKTOP, PHONE, overflow, program, watched_page
from tests.support.requests import company, request
from tests.support.sized import lengthy_request
from tests.web import variants

PRINTED_WIDTH = {"width": 673, "height": 1000}  # A4 within its margins
RANKED = ["recommendation", "ranking", "tradeoff", "schedule", "timings", "firmness"]
SECTIONS = {
    "example": [*RANKED, "substitutes"],
    "uncertain": [*RANKED, "risk", "substitutes"],
    "too_cheap": ["diagnosis", "removals"],
    "nobody_passes": ["diagnosis", "removals"],
    "one_team": ["recommendation", "schedule", "substitutes"],
    "one_objective": ["recommendation", "schedule", "timings", "substitutes"],
    "breaches": ["recommendation", "breaches", "ranking", "tradeoff", "schedule", "firmness", "substitutes"],
    "crowded": [*RANKED[:4], "firmness", "substitutes", "assignments", "timings"],
    "calendar": ["recommendation", "schedule", "timings", "substitutes"],
    "long_names": [*RANKED, "substitutes"],
    "markup": [*RANKED, "substitutes"],
    "repair": [*RANKED, "substitutes"],
}


@pytest.fixture
def show(page, tmp_path):
    def show(api, selection):
        reply = api.get(f"/v1/selections/{selection['id']}/report")
        assert reply.status_code == 200, reply.text
        file = tmp_path / "report.html"
        file.write_bytes(reply.content)
        page.goto(file.as_uri())
        return selection

    return show


@pytest.fixture
def report(show, shelf, selection_of):
    """Opens a variant's report, and gives its selection."""
    return lambda name: show(shelf, selection_of(name))


def cells(scope):
    return scope.locator("tbody tr").evaluate_all(
        "rows => rows.map((row) => [...row.cells].map((cell) => cell.innerText.trim()))"
    )


def table(page, name):
    return cells(page.get_by_role("region", name=name, exact=True))


def percentages(marks, *properties):
    return marks.evaluate_all(
        "(marks, names) => marks.map((mark) => names.map((name) => parseFloat(mark.style[name])))", properties
    )


@pytest.mark.parametrize("name", variants.NAMES)
def test_every_kind_of_report_stands_alone_and_fits_screen_phone_and_paper(page, report, name):
    selection = report(name)

    sections = page.locator("main > section").evaluate_all("all => all.map((section) => section.id)")
    assert [each for each in sections if each != "warnings"] == [*SECTIONS[name], "basis"]
    warnings = selection.get("result", {}).get("warnings", [])
    assert page.locator("#warnings li").all_text_contents() == warnings
    assert page.locator("[data-chart] > figure").count() == page.locator("[data-chart]").count()
    assert not re.search(r"\b(NaN|nan|undefined|null|Infinity)\b|None\b(?! is)", page.inner_text("main"))
    assert page.requests == [page.url]
    for viewport in (DESKTOP, PHONE):
        page.set_viewport_size(viewport)
        assert overflow(page) == 0
    page.emulate_media(media="print")
    page.set_viewport_size(PRINTED_WIDTH)
    assert overflow(page) == 0


def test_the_report_leads_with_the_team_and_gives_its_dates(page, report):
    result = report("example")["result"]
    team = result["alternatives"][0]

    def dated(text):
        date = datetime.date.fromisoformat(text)
        return f"{date.day} {date:%b %Y}"

    assert table(page, "Assignments") == [
        [
            work["activity_name"],
            work["partners"][0]["name"],
            dated(work["start_date"]),
            dated(work["finish_date"]),
            f"{work['cost']:,.0f}",
        ]
        for work in team["assignments"]
    ]
    for work in team["assignments"]:
        assert work["partners"][0]["name"] in page.inner_text(".verdict")
    assert result["explanation"]["runner_up"]["summary"] in page.inner_text(".reasons")
    closeness = [row[1] for row in table(page, "Ranking")[::2]]
    assert closeness == [f"{each['closeness']:.3f}" for each in result["alternatives"]]


def test_the_reasons_name_the_nearest_change_of_winner(page, report):
    stability = report("example")["result"]["stability"]
    _, limit, winner = min(
        (abs(each[end] - each["weight"]), each[end], each[beyond])
        for each in stability
        for end, beyond in (("low", "winner_below"), ("high", "winner_above"))
        if beyond in each
    )
    said = re.search(r"overtaking it is Team (\d+), .* past ([\d.]+)%", page.inner_text(".reasons"))
    assert f"a{said[1]}" == winner
    assert float(said[2]) == pytest.approx(100 * limit, abs=0.051)


def test_the_charts_are_drawn_to_scale(page, report):
    result = report("example")["result"]

    assert percentages(page.locator(".stability .span.holds"), "left", "width") == [
        pytest.approx([100 * each["low"], 100 * (each["high"] - each["low"])], abs=0.01)
        for each in result["stability"]
    ]
    work = sorted(result["alternatives"][0]["assignments"], key=lambda each: each["start"])
    bars = percentages(page.locator(".gantt .span.work"), "left", "width")
    day = bars[0][1] / (work[0]["finish"] - work[0]["start"])
    assert [[(left - bars[0][0]) / day, width / day] for left, width in bars] == [
        pytest.approx([each["start"] - work[0]["start"], each["finish"] - each["start"]], abs=0.1)
        for each in work
    ]


def test_the_plot_follows_the_chosen_axes(page, report):
    teams = report("example")["result"]["alternatives"]
    page.get_by_label("Across").select_option("Road distance")
    page.get_by_label("Up", exact=False).first.select_option("Closeness")

    # The best is drawn last, to lie on top.
    spots = page.locator(".plot :is(.winner, .leader)").evaluate_all(
        "dots => dots.reverse().map((dot) => ['cx', 'cy'].map((side) => parseFloat(dot.getAttribute(side))))"
    )
    assert [y for _, y in spots] == sorted(y for _, y in spots)
    by_distance = sorted(range(10), key=lambda place: teams[place]["objectives"]["distance"])
    assert [spots[place][0] for place in by_distance] == sorted(x for x, _ in spots)


def test_teams_that_differ_within_a_group_read_differently(page, report):
    second = report("uncertain")["result"]["alternatives"][1]
    notes = page.locator("#ranking td.name small").all_inner_texts()
    assert len(set(notes)) == len(notes) == 10
    group = max((work["partners"] for work in second["assignments"]), key=len)
    assert all(f"{member['name']} (" in notes[1] for member in group)


def test_risk_groups_and_contingency_partners_are_shown(page, report):
    team = report("uncertain")["result"]["alternatives"][0]

    assert ["Mean cost", f"{team['risk']['cost']['mean']:,.0f}"] == table(page, "Simulated outcomes")[0][:2]
    assert [row[2] for row in table(page, "Contingency partners")] == [
        each.get("name", "nobody has room") for each in team["contingencies"]
    ]
    rows = table(page, "Assignments")
    group = max(team["assignments"], key=lambda work: len(work["partners"]))
    [members] = [row[1] for row in rows if row[0] == group["activity_name"]]
    assert len(group["partners"]) > 1
    assert all(partner["name"] in members for partner in group["partners"])
    # With the unplanned work, the column adds up to the headline.
    total = sum(float(row[-1].replace(",", "")) for row in rows)
    assert total == pytest.approx(team["objectives"]["total_cost"], abs=len(rows))


def test_an_impossible_request_shows_its_diagnosis(page, report):
    diagnosis = report("too_cheap")["diagnosis"]

    text = page.inner_text("#diagnosis")
    assert "proven impossible" in text
    assert diagnosis["remedy"]["suggestion"] in text
    assert all(reason["detail"] in text for reason in diagnosis["reasons"])
    rules = [row[0] for row in table(page, "Removed candidates") if len(row) == 2]
    assert len(rules) == len(diagnosis["removals"])
    [defects] = [rule for rule in variants.too_cheap()["constraints"] if rule["criterion"] == "defects"]
    assert f"Defect rate at most {defects['value']:,} ppm" in rules


def test_a_repair_says_what_changes_and_its_parent_that_it_was_accepted(page, report, show, shelf):
    repair = report("repair")
    team = repair["result"]["alternatives"][0]
    [change] = [each for each in team["changes"] if each["kind"] == "replaced"]
    [now] = [work for work in team["assignments"] if work["activity"] == change["activity"]]

    expect(page.get_by_role("heading", name="What changes from 31 Mar 2027")).to_be_visible()
    [row] = [row for row in table(page, "Changes") if row[0] == now["activity_name"]]
    assert row[1].startswith(change["before"]["partners"][0]["name"])
    assert row[2].startswith(now["partners"][0]["name"])
    assert page.locator(".gantt .span.changed").count() == len(team["changes"])
    assert "replace the fewest partners come first" in page.inner_text("#ranking")

    show(shelf, {"id": repair["parent"]})
    assert "It was accepted on" in page.inner_text("#recommendation")


def test_markup_in_any_name_stays_text(page, report):
    report("markup")

    assert page.locator("img").count() == 0
    assert page.evaluate("window.injected") is None
    assert page.title().startswith(variants.MARKUP)
    for place in (
        "h1",
        ".verdict",
        "#ranking",
        ".tradeoff",
        ".gantt",
        ".stability",
        "#substitutes",
        "#basis",
    ):
        assert variants.MARKUP in page.text_content(place), place


def test_a_network_without_costs_shows_none(page, show, api):
    show(api, api.select(request([company("Alder"), company("Birch")], objectives=["makespan"])))

    assert "Cost" not in page.inner_text("main")


def test_the_words_and_tables_need_no_script(browser, page, report):
    report("example")
    with watched_page(browser, java_script_enabled=False) as plain:
        plain.goto(page.url)
        assert plain.inner_text("#recommendation") == page.inner_text("#recommendation")
        assert "to see the chart" in plain.inner_text("#schedule")


def test_in_print_the_first_page_holds_the_recommendation_and_no_heading_ends_a_page(page, report):
    team = report("example")["result"]["alternatives"][0]

    command = [program("pdftotext"), "-layout", "-", "-"]
    printed = subprocess.run(command, input=page.pdf(format="A4"), capture_output=True, check=True)
    pages = printed.stdout.decode().split("\f")[:-1]
    assert 3 <= len(pages) <= 6
    assert all(work["activity_name"] in pages[0] for work in team["assignments"])
    headings = set(page.locator("h2, h3").all_inner_texts())
    for number, text in enumerate(pages, 1):
        *_, last, footer = (line.strip() for line in text.splitlines() if line.strip())
        assert footer.replace(" ", "") == f"{number}/{len(pages)}"
        assert last not in headings


def test_the_served_report_runs_under_its_own_policy(page, shelf, selection_of):
    page.set_extra_http_headers({"Authorization": f"Bearer {shelf.key}"})
    reply = page.goto(f"{shelf.url}/v1/selections/{selection_of('one_team')['id']}/report")

    policy = reply.headers["content-security-policy"]
    assert policy.startswith("default-src 'none'")
    assert "unsafe" not in policy
    assert page.locator(".gantt").count() == 1


def test_a_report_waits_for_the_end_and_is_for_its_tenant_only(page, show, api, other_api):
    selection = api.ok("POST", "/v1/selections", lengthy_request(300))
    path = f"/v1/selections/{selection['id']}"
    try:
        assert api.get(f"{path}/report").status_code == 409
    finally:
        api.ok("POST", f"{path}/cancel")

    show(api, api.finished(selection))
    assert "was cancelled" in page.inner_text("main")
    assert other_api.get(f"{path}/report").status_code == 404
