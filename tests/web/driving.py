"""The console's steps, as a user takes them."""

import json
from pathlib import Path

from tests.support.browser import DESKTOP, PHONE, installed, overflow

SUPPLIERS = Path(__file__).with_name("suppliers.csv")
AXE = Path(__file__).parents[2] / "node_modules/axe-core/axe.min.js"


def open_console(page, api, address="/"):
    """With the client's key already entered."""
    page.context.add_init_script(
        f"if (location.protocol === 'http:') sessionStorage.setItem('consortia.key', {json.dumps(api.key)})"
    )
    page.goto(f"{api.url}/#{address}")
    settle(page)


def settle(page):
    """Until the screen and every part of it has loaded."""
    page.locator("main:not([aria-busy]):has(h1):not(:has([aria-busy]))").wait_for()


def is_usable(page, audited=(PHONE,)):
    """It fits at both widths, and axe-core finds nothing serious at the `audited` ones."""
    if not page.evaluate("'axe' in window"):
        page.evaluate(installed(AXE).read_text(encoding="utf-8"))
    for viewport in (PHONE, DESKTOP):
        page.set_viewport_size(viewport)
        assert overflow(page) == 0, page.url
        if viewport not in audited:
            continue
        found = page.evaluate("axe.run({resultTypes: ['violations']}).then(({violations}) => violations)")
        serious = (each for each in found if each["impact"] in ("serious", "critical"))
        faults = {each["id"]: [node["html"] for node in each["nodes"]] for each in serious}
        assert not faults, f"{page.url}: {faults}"


def pick(scope, label, *values):
    scope.locator("summary", has_text=f"{label}:").click()
    for value in values:
        group(scope, label).get_by_label(value, exact=True).check()
    scope.page.keyboard.press("Escape")


def button(scope, name):
    return scope.get_by_role("button", name=name, exact=True)


def group(page, name):
    return page.get_by_role("group", name=name, exact=True)


def card(page, name):
    return page.get_by_role("region", name=name, exact=True)


def upload(page, sheet=None, **sheets):
    named = ({"sheet": sheet} if sheet else {}) | sheets
    page.locator("input[type=file]").set_input_files(
        [
            {"name": f"{name}.csv", "mimeType": "text/csv", "buffer": text.encode()}
            for name, text in named.items()
        ]
    )


def shown_id(page):
    """Of the network or selection in the address."""
    return page.url.split("#/")[1].split("/")[1]


def forgive(page, status):
    """Chromium logs each refused request. There must have been one with this status."""
    refusals = [error for error in page.errors if f"status of {status}" in error]
    assert refusals, page.errors
    page.errors[:] = [error for error in page.errors if error not in refusals]


def tab_to(page, target):
    for _ in range(60):
        if target.evaluate("element => element === document.activeElement"):
            return
        page.keyboard.press("Tab")
    raise AssertionError(f"the Tab key does not reach {target}")
