"""The report in headless Chromium."""

import re
import shutil
from pathlib import Path

import pytest
from invented import LINEAR, results_of, run
from playwright.sync_api import sync_playwright

from pnbench.plots.render import render
from pnbench.plots.report import index_html

pytestmark = pytest.mark.slow

HOSTILE = "</script><img src=x onerror=document.title='broken'><b>%{x}</b>"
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
            r.url.startswith("data:")
            or re.search(r"(\.html|/pnbench-plotly.min.js)$", r.url)
            or page.problems.append(r.url)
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
    assert "manifest.json" in links
    for link in links:
        assert page.locator(link).count() if link[0] == "#" else Path("out", link).exists()


def axis(page, name="xaxis"):
    """The scale and the ends of the first visible panel's axis, as plotly has drawn it."""
    script = f"panel => [panel._fullLayout.{name}.type, ...panel._fullLayout.{name}.range]"
    return page.locator(".panel:visible").first.evaluate(script)


def curves(page):
    return page.locator(".panel:visible .js-line").count()


def test_curves_can_be_hidden_or_shown_alone_and_the_axes_follow(page):
    assert page.locator(".xtitle").all_text_contents() == ["time (s)", "iterations"]
    assert (curves(page), axis(page)[2] > 3) == (6, True)
    page.get_by_label(HOSTILE).uncheck()
    assert (curves(page), axis(page)[2] < 1.2) == (4, True)
    page.get_by_title("Show only fista").click()
    for name in ("iterations", "passes over the data", "time (s)"):
        page.get_by_role("radio", name=name).check()
        assert (page.locator(".xtitle").text_content(), curves(page)) == (name, 1)
    page.get_by_role("button", name="show all").click()
    assert (curves(page), axis(page)[2] > 3) == (3, True)


def test_the_scales_switch_and_a_drag_zooms(page):
    before = axis(page)
    box = page.locator(".nsewdrag").first.bounding_box()
    page.mouse.move(box["x"] + 20, box["y"] + 20)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 150, steps=3)
    page.mouse.up()
    assert before[1] < axis(page)[1] < axis(page)[2] < 0.6 * before[2]
    page.get_by_label("logarithmic x axis").check()
    page.get_by_label("logarithmic y axis").uncheck()
    assert (axis(page)[0], axis(page, "yaxis")[0]) == ("log", "linear")


def test_pointing_at_a_marker_shows_its_values(page):
    page.locator(".panel:visible .point").nth(4).hover(force=True)
    page.wait_for_selector(".hovertext")
    lines = page.locator(".hovertext .line").all_text_contents()
    assert lines == ["fista", "time (s): 0.5", "relative gap (F − F*)/|F*|: 0.0001"]


def test_the_keyboard_reads_and_zooms_and_names_stay_text(page):
    before, said = axis(page), page.locator("output:visible").first
    page.locator(".panel:visible").first.focus()
    for key in ("ArrowRight", "End", "ArrowLeft"):
        page.keyboard.press(key)
    assert said.inner_text() == "fista: time (s) 0.875, relative gap (F − F*)/|F*| 1e-7"
    page.keyboard.press("ArrowDown")
    assert said.inner_text().startswith(f"{HOSTILE}: time (s) 2.625")
    page.locator(".hovertext .line").get_by_text(HOSTILE, exact=True).wait_for()
    page.keyboard.press("+")
    assert axis(page)[2] - axis(page)[1] == pytest.approx((before[2] - before[1]) / 2)
    page.keyboard.press("Escape")
    assert (axis(page), page.title()) == (before, "Invented")


@pytest.mark.parametrize("leaving", ["back", "reload"])
def test_after_back_the_controls_and_the_chart_are_as_they_were_left(page, leaving):
    page.get_by_label(HOSTILE).uncheck()
    page.get_by_role("radio", name="iterations").check()
    page.get_by_label("logarithmic x axis").check()
    if leaving == "back":
        page.goto(Path("index.html").resolve().as_uri())
        page.go_back()
    else:
        page.reload()
    assert not page.get_by_label(HOSTILE).is_checked()
    assert page.get_by_role("radio", name="iterations").is_checked()
    assert (page.locator(".xtitle").text_content(), curves(page), axis(page)[0]) == (
        "iterations",
        2,
        "log",
    )


def test_a_claim_leads_to_its_figure_and_back_and_the_pages_share_one_library(page):
    Path("out").rename("invented")
    assert Path("invented/report.html").stat().st_size > 1e6
    render(Path("invented"))
    assert Path("invented/report.html").stat().st_size < 1e5
    page.goto(Path("index.html").resolve().as_uri())
    page.locator(".claims .links a").click()
    page.wait_for_load_state()
    assert (page.locator(":target").inner_text(), curves(page)) == ("convergence", 6)
    assert "the time of fista must be less than" in page.locator(".rule").text_content()
    page.get_by_role("link", name="All experiments").click()
    assert page.locator(":target").inner_text() == "Nobody's"


def test_a_wide_table_says_so_names_its_best_and_keeps_its_headings(page):
    runs = [run(f"solver {k}", seconds=20 - k, dataset=str(d)) for d in range(9) for k in range(12)]
    render(results_of(runs, figures=[]).folder)
    page.set_viewport_size({"width": 375, "height": 600})
    page.reload()
    table = page.locator(".table").first
    table.locator(".more").wait_for()
    assert table.locator(".leader").first.inner_text().strip() == "best: solver 11"
    box = table.locator(".scroll")
    box.evaluate("box => box.scrollTo(9999, 9999)")
    frame = box.bounding_box()
    assert table.locator("thead th").last.bounding_box()["y"] == pytest.approx(frame["y"], abs=2)
    assert table.locator("tbody .key").last.bounding_box()["x"] == pytest.approx(frame["x"], abs=2)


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
