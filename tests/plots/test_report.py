"""The report in headless Chromium."""

import shutil
from pathlib import Path

import pytest
from invented import LINEAR, results_of, run
from playwright.sync_api import sync_playwright

from pnbench.plots.render import render
from pnbench.plots.report import index_html

HOSTILE = "</script><img src=x onerror=document.title='broken'>"
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


@pytest.fixture(scope="module")
def browser():
    found = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if not found:
        pytest.skip("Chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found, args=QUIET)


@pytest.fixture
def page(browser):
    check = {"kind": "beats", "solvers": "fista", "rivals": HOSTILE}
    results = results_of(
        [
            *[run("fista"), run(HOSTILE, seconds=3)] * 3,
            run("broken", LINEAR[:2], 1, "failed", reason="on purpose"),
        ],
        title="Invented",
        paper="Nobody's",
        paper_data=["paper"],
        claims=[{"says": "FISTA wins.", "where": "Nowhere", "check": check}],
    )
    Path("index.html").write_text(index_html([render(results.folder)], []))
    page = browser.new_context(offline=True).new_page()
    page.problems = []
    page.on("pageerror", lambda error: page.problems.append(error))
    page.on(
        "request",
        lambda r: (
            r.url.startswith("data:") or r.url.endswith(".html") or page.problems.append(r.url)
        ),
    )
    page.goto(Path("out/report.html").resolve().as_uri())
    yield page
    assert page.problems == []
    page.context.close()


def test_verdicts_come_first_and_the_page_needs_nothing_else(page):
    headings = page.locator("h2").all_inner_texts()
    assert (headings[0], headings[-1]) == ("Verdicts", "Provenance")
    assert page.locator(".badge").inner_text() == "reproduced"
    assert "on purpose" in page.locator(".setbacks").inner_text()
    assert page.locator("img").evaluate_all(
        "images => images.map(image => image.naturalWidth > 0)"
    ) == [True]
    assert page.title() == "Invented"


def test_curves_can_be_hidden_and_the_axis_switched(page):
    curves = page.locator("#charts polyline")
    assert curves.count() == 3
    page.get_by_label(HOSTILE).uncheck()
    assert curves.count() == 2
    page.get_by_label("broken", exact=True).uncheck()
    for name in ("iterations", "passes over the data", "time (s)"):
        page.get_by_role("radio", name=name).check()
        assert page.locator(".x-name").text_content() == name
        assert curves.count() == 1


@pytest.mark.parametrize("width", [1280, 375])
def test_nothing_overflows(page, width):
    page.set_viewport_size({"width": width, "height": 800})
    for path in ("out/report.html", "index.html"):
        page.goto(Path(path).resolve().as_uri())
        page.locator("summary").first.click()
        assert page.evaluate("document.documentElement.scrollWidth") <= width
