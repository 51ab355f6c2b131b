"""The report in headless Chromium."""

import shutil
from pathlib import Path

import pytest
from invented import LINEAR, results_of, run
from playwright.sync_api import sync_playwright

from pnbench.plots.render import render
from pnbench.plots.report import index_html

pytestmark = pytest.mark.slow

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


def test_the_figure_comes_first_and_once_and_the_page_needs_nothing_else(page):
    headings = page.locator("h2").all_inner_texts()
    assert (headings[:2], headings[-1]) == (["convergence", "Verdicts"], "Provenance")
    assert page.locator(".badge").inner_text() == "reproduced"
    assert "on purpose" in page.locator(".setbacks").inner_text()
    assert (page.locator(".chart").count(), page.locator("img").count()) == (1, 0)
    assert page.title() == "Invented"
    links = page.locator("a").evaluate_all("links => links.map(a => a.getAttribute('href'))")
    assert {"figures/convergence.pdf", "figures/convergence.csv"} <= set(links)
    assert all(Path("out", link).exists() for link in links)


def test_curves_can_be_hidden_and_the_axis_switched(page):
    curves = page.locator(".panels polyline")
    assert page.locator(".x-name").all_text_contents() == ["time (s)", "iterations"]
    assert curves.count() == 6
    page.get_by_label(HOSTILE).uncheck()
    assert curves.count() == 4
    page.get_by_label("broken", exact=True).uncheck()
    for name in ("iterations", "passes over the data", "time (s)"):
        page.get_by_role("radio", name=name).check()
        assert page.locator(".x-name").text_content() == name
        assert curves.count() == 1


def test_pointing_at_a_marker_shows_its_values(page):
    page.get_by_role("radio", name="time (s)").check()
    page.locator(".panels .marker").nth(4).hover(force=True)
    lines = page.get_by_role("tooltip").inner_text().splitlines()
    assert lines == ["fista", "time (s): 0.5", "relative gap (F − F*)/|F*|: 1.00e-4"]


def test_the_index_has_every_paper_and_a_picture_of_the_experiment(page):
    page.goto(Path("index.html").resolve().as_uri())
    papers = ["IRPN", "LHAC", "PNOPT", "SEP-QN", "OPDA", "Nobody's"]
    assert page.locator("h2").all_inner_texts() == papers
    assert page.locator("img").evaluate_all("all => all.map(i => i.naturalWidth > 0)") == [True]


@pytest.mark.parametrize("width", [1280, 375])
def test_nothing_overflows(page, width):
    page.set_viewport_size({"width": width, "height": 800})
    for path in ("out/report.html", "index.html"):
        page.goto(Path(path).resolve().as_uri())
        page.locator(".claims summary").first.click()
        assert page.evaluate("document.documentElement.scrollWidth") <= width
