"""A real Chromium, and pages that remember what went wrong in them."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

DESKTOP = {"width": 1280, "height": 900}
PHONE = {"width": 375, "height": 740}

_PATIENCE_MS = 60_000
_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
]


def program(*names):
    """The first of these on PATH. Without one the test is skipped, but in CI it fails."""
    if found := next(filter(None, map(shutil.which, names)), None):
        return found
    return _give_up(f"this needs {names[0]} on PATH")


def installed(path):
    """Likewise, a file that `make lint` installs with npm."""
    return path if path.exists() else _give_up(f"this needs {path.name}; run npm ci")


def _give_up(why):
    return (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(why)


@contextmanager
def chromium():
    executable = program(*_NAMES)
    expect.set_options(timeout=_PATIENCE_MS)
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=executable, args=_FLAGS) as browser,
    ):
        yield browser


@contextmanager
def watched_page(browser, viewport=DESKTOP, **options):
    """A page of a fresh profile. `page.errors` and `page.requests` gather from the tabs it opens too."""
    with browser.new_context(viewport=viewport, locale="en-GB", **options) as context:
        context.set_default_timeout(_PATIENCE_MS)
        page = context.new_page()
        page.errors, page.requests = [], []
        context.on(
            "console", lambda line: line.type in ("error", "warning") and page.errors.append(line.text)
        )
        context.on("weberror", lambda failure: page.errors.append(str(failure.error)))
        context.on("request", lambda request: page.requests.append(request.url))
        yield page


def overflow(page):
    """By how many pixels the page is wider than the window."""
    return page.evaluate("document.documentElement.scrollWidth - document.documentElement.clientWidth")
