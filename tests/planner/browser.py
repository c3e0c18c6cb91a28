"""The report and the app in a real browser."""

import os
import re
import shutil
from contextlib import contextmanager

import pytest

LAPTOP, PHONE = 1280, 360
_NAMES = ("chromium", "chromium-browser", "google-chrome")
# Bokeh draws on canvases inside shadow roots. Axes are grey, so colour means data.
_COLOURED_PIXELS = """canvas => {
    const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
    copy.drawImage(canvas, 0, 0);
    const { data } = copy.getImageData(0, 0, canvas.width, canvas.height);
    let count = 0;
    for (let at = 0; at < data.length; at += 4) {
        const colour = [data[at], data[at + 1], data[at + 2]];
        count += data[at + 3] > 100 && Math.max(...colour) - Math.min(...colour) > 60;
    }
    return count;
}"""


@contextmanager
def chromium():
    program = next(filter(None, map(shutil.which, _NAMES)), None)
    if program is None:
        # Where .ci/run has installed the browser, a skip would hide a fault.
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    # Not a fixture: while Playwright's event loop runs, Prefect can't be used.
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        yield browser
        browser.close()


def watched(page):
    """Lists that get the page's errors, and the addresses that it asks for."""
    faults, requests = [], []
    page.on("console", lambda line: line.type == "log" or faults.append(line.text))
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.on("request", lambda request: requests.append(request.url))
    return faults, requests


def check_looks(page):
    charts_drawn(page)
    assert page.evaluate("document.documentElement.scrollWidth") == page.viewport_size["width"]
    assert not {"None", "null", "undefined", "NaN", "nan"} & set(text_of(page).split())


@contextmanager
def opened_report(folder, width=LAPTOP):
    """Yield the page, then check that it raised no error, asked for nothing, and fits."""
    address = (folder / "onhand-data" / "published" / "report.html").as_uri()
    with chromium() as browser:
        size = {"width": width, "height": 800}
        page = browser.new_page(viewport=size, has_touch=width == PHONE, offline=True)
        faults, requests = watched(page)
        page.goto(address)
        yield page
        check_looks(page)
        run_together = re.findall(r"\S*[a-z%]\.[A-Z0-9]\S*", text_of(page))
        assert not run_together, run_together
    assert faults == [], faults
    assert {request.partition("#")[0] for request in requests} == {address}, requests


def charts_drawn(page):
    """For each chart, in order, whether it shows any data."""
    page.wait_for_selector(".chart:not([data-drawn])", state="detached")
    return [
        sum(canvas.evaluate(_COLOURED_PIXELS) for canvas in chart.locator("canvas").all()) > 10
        for chart in page.locator(".chart").all()
    ]


def text_of(page, selector="body"):
    return " ".join(page.inner_text(selector).split())


def listed_items(page):
    return page.locator("tr.item button").all_inner_texts()
