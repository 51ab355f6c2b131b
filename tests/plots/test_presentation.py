"""What a reader is shown first, what is marked, and what fits."""

import csv
import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import write_config
from hypothesis import given
from hypothesis import strategies as st
from invented import LINEAR, QUADRATIC, results_of, run
from rich.cells import cell_len
from rich.console import Console

from pnbench.planning.config import load_config, shipped_configs
from pnbench.plots.chart import _thinned, chart_of
from pnbench.plots.curve_data import Curve
from pnbench.plots.curve_layout import Plot
from pnbench.plots.figures import draw_curves
from pnbench.plots.previews import preview
from pnbench.plots.render import render
from pnbench.plots.report import Rendered, report_html
from pnbench.plots.table_data import Cell, Sheet, number, speed_sheet, tolerance_sheet
from pnbench.plots.terminal_table import terminal_blocks
from pnbench.results.outputs import Curves, SpeedTable, ToleranceTable
from pnbench.verdicts.judging import verdicts
from pnbench.verdicts.rules import in_words


@pytest.mark.parametrize(
    ("title", "main"),
    [("X, Table 2: counts", ["a", "b"]), ("X, Figure 1", ["second"]), ("Mine", ["first"])],
)
def test_a_page_opens_with_what_its_title_names(title, main):
    results = results_of(
        [run("A")],
        title=title,
        figures=[
            {"name": "first", "title": "The runs behind Table 2"},
            {"name": "second", "title": "Figure 1(a)"},
        ],
        tables=[
            {"name": "other", "title": "Table 21"},
            {"name": "a", "title": "Table 2(a)"},
            {"name": "b", "title": "Table 2(b)"},
        ],
    )
    assert [shown.name for shown in render(results.folder).exhibits[0]] == main


def test_an_experiment_of_tables_has_a_picture_too():
    assert preview(render(results_of([run("A")], figures=[]).folder)).startswith(b"\x89PNG")


@pytest.mark.parametrize("log_x", [False, True])
def test_the_chart_has_the_axes_and_markers_of_the_picture(log_x):
    results = results_of([run("A", [0.97**k for k in range(700)]), run("B", seconds=50)])
    spec = Curves(name="curves", log_x=log_x)
    (axes,), chart = draw_curves(results, spec).axes, chart_of(results, spec)
    (plot,) = (chart["plots"][key] for key in chart["views"][0]["plots"])
    for axis, drawn in (("xaxis", axes.xaxis), ("yaxis", axes.yaxis)):
        scale, limits = (plot["layout"][axis][key] for key in ("type", "range"))
        assert scale == drawn.get_scale()
        assert [10**end if scale == "log" else end for end in limits] == pytest.approx(
            drawn.get_view_interval()
        )
    markers = [trace for trace in plot["data"] if trace["mode"] == "markers"]
    for trace, drawn in zip(markers, axes.lines, strict=True):
        assert trace["x"] == pytest.approx(drawn.get_xdata()[drawn.get_markevery()], rel=1e-4)


@given(st.integers(1, 2999), st.sampled_from([1e-3, 1e-11]))
def test_a_thinned_chart_keeps_a_spike(place, height):
    y = np.full(3001, 1e-7)
    y[place] = height
    plot = Plot([""], "iterations", "gap", False, (0, 500), (1e-12, 1), [], "iterations")
    kept = _thinned(Curve(np.arange(3001.0), y), plot)
    assert place in kept
    assert len(kept) < 600


def test_a_page_does_not_open_with_another_item_than_its_title_names():
    tables = [
        {"name": "two", "title": "Table 2", "solvers": "B"},
        {"name": "one", "title": "Table 1"},
    ]
    results = results_of([run("A")], title="X, Table 2", figures=[], tables=tables)
    assert "one" not in [shown.name for shown in render(results.folder).exhibits[0]]


def test_every_report_has_the_ratios_to_the_best_solver():
    render(
        results_of([run("A", seconds=2), run("B", QUADRATIC, 5), run("C", [1], 1, "budget")]).folder
    )
    table = pd.read_csv("out/tables/ratios.csv", dtype=str).set_index(["Gap", "Measure"])
    assert table.loc["1e-08", "time"].tolist() == ["1", "2.5", "missed"]
    assert table.loc["1e-08", "passes over the data"].tolist() == ["2", "1", "missed"]


@pytest.mark.parametrize(
    ("reason", "first"),
    [
        ("a cnn problem needs JAX: pip install 'pnbench[cnn]'", "pip install 'pnbench[cnn]'"),
        ("solver s needs the package torch: install torch", "pip install torch"),
        (
            "needs R with the package glmnet: apt install r-cran-glmnet, or else",
            "apt install r-cran-glmnet",
        ),
        ("rcv1 is not on this machine", "pnbench data fetch rcv1"),
    ],
)
def test_what_was_not_run_has_its_cause_and_a_command(reason, first):
    claims = [{"says": "so", "where": "here", "check": {"kind": "reaches", "solvers": "A"}}]
    runs = [run("A", [], status="skipped", dataset="rcv1", reason=reason)]
    results = results_of(runs, paper="P", paper_data=["rcv1"], claims=claims)
    results.manifest.cases["rcv1/"].data_hash = None
    results.manifest.command = ["pnbench", "run", "my study.yaml"]
    rendered = Rendered(results, verdicts(results), [], [], {})
    assert rendered.remedy(reason) == f"{first} && pnbench run 'my study.yaml'"
    assert ("No data" in report_html(rendered)) == ("fetch" in first)


def test_every_shipped_rule_is_a_sentence_without_keys():
    checks = [
        claim.check for name in shipped_configs() for claim in load_config(name).config.claims
    ]
    assert len({check.kind for check in checks}) > 7
    for check in checks:
        assert re.fullmatch(r"[A-Z][^_:]+ must [^_:]+\.", in_words(check)), check
        assert all(name in in_words(check) for name in check.solvers)


@pytest.mark.parametrize("points", [3, 7, 12, 40, 900])
def test_a_logarithmic_axis_has_two_labels_or_more_and_none_overlap(points):
    results = results_of([run("A", [0.99**k for k in range(points)])])
    figure = draw_curves(results, Curves(name="curves", x="iterations", log_x=True))
    figure.draw_without_rendering()
    (axes,) = figure.axes
    low, high = axes.get_xlim()
    labels = [
        label.get_window_extent()
        for label in axes.get_xticklabels(which="both")
        if label.get_text() and low <= label.get_position()[0] <= high
    ]
    assert len(labels) >= 2
    assert all(box.count_overlaps(labels) == 1 for box in labels)


def test_the_data_of_a_figure_are_its_points():
    render(results_of([run("A")]).folder)
    points = pd.read_csv("out/figures/convergence.csv").query("x_axis == 'iterations'")
    assert (points.x.tolist(), points.y.tolist()) == ([*range(9)], pytest.approx(LINEAR))


def test_the_best_of_a_row_is_no_miss_and_no_count_of_reruns():
    results = results_of(
        [
            run("A", seconds=2),
            run("B", QUADRATIC, 4),
            run("cut", LINEAR[:2], 0.1, "budget"),
            run("library", [1, 1e-9], 3, sampled=True),
        ]
    )
    sheet = tolerance_sheet(results, ToleranceTable(name="t"))
    best = [[n for n, c in zip(sheet.header, row, strict=True) if c.is_best] for row in sheet.rows]
    assert best == [["B"], ["A"], ["B"], ["A"]]
    render(results.folder)
    assert "| **2** |" in Path("out/tables/summary.md").read_text("utf-8")
    assert r"\textbf{2}" in Path("out/tables/summary.tex").read_text("utf-8")
    assert '<strong class="best">2</strong>' in Path("out/report.html").read_text("utf-8")
    assert "*" not in Path("out/tables/summary.csv").read_text("utf-8")


def test_a_speed_table_gives_the_median_and_the_mean_of_its_ratios():
    runs = [
        run(label, dataset=f"set {ratio}", seconds=seconds)
        for ratio in (1, 2, 32)
        for label, seconds in (("A", 1), ("B", ratio), ("C", 99))
    ]
    sheet = speed_sheet(results_of(runs), SpeedTable(name="t", kind="speed", of="A"))
    assert [float(row[-1].text) for row in sheet.rows] == pytest.approx([1, 2, 32, 4])
    assert sheet.notes[-1] == "The median ratio is 2."


def test_a_speed_table_tells_a_crash_from_a_miss():
    runs = [run("A"), run("B", [1, 0.5], status="budget"), run("C", [1, 0.5], status="failed")]
    spec = SpeedTable(name="t", kind="speed", of="A")
    cells = speed_sheet(results_of([*runs, run("D", seconds=2)]), spec).rows[0]
    assert [cell.text for cell in cells[2:]] == ["missed", "failed", "2", "2"]


def test_a_table_says_who_had_fewer_runs_and_where():
    counts = {"x": (3, 1, 1, 1), "y": (3, 1, 1, 3)}
    runs = [
        run(label, dataset=dataset)
        for dataset, each in counts.items()
        for label, count in zip("ABCD", each, strict=True)
        for _ in range(count)
    ]
    notes = tolerance_sheet(results_of(runs), ToleranceTable(name="t")).notes
    assert notes[0] == "Median of 3 runs; 1 for B, C; 1 for D on x."


def test_a_table_names_a_case_in_which_all_had_fewer_runs():
    runs = [run(label, dataset=dataset) for dataset in "xxy" for label in "AB"]
    notes = tolerance_sheet(results_of(runs), ToleranceTable(name="t")).notes
    assert notes[0] == "Median of 2 runs; 1 for all on y."


@pytest.mark.parametrize(("measure", "is_noted"), [("seconds", True), ("iterations", False)])
def test_only_a_table_of_times_says_that_runs_lost_the_processor(measure, is_noted):
    results = results_of([run("A", disturbed=True)])
    sheet = tolerance_sheet(results, ToleranceTable(name="t", measures=[measure]))
    assert ("lost the processor" in sheet.caption()) == is_noted


def test_counts_keep_their_digits_and_a_diverged_value_is_short():
    assert [number(5202), number(1234567), number(7.1348e20)] == ["5202", "1234567", "7.13e+20"]


@given(st.lists(st.text("ab 中", min_size=1, max_size=70), min_size=4, max_size=25))
def test_any_table_fits_80_columns_and_loses_no_value(names):
    values = [Cell(f"{1000 + k}", "0.25", not k) for k in range(len(names) - 3)]
    sheet = Sheet("t", " ".join(names), names, [[*map(Cell, names[:3]), *values]], 3, names)
    console = Console(file=io.StringIO(), width=80)
    for block in terminal_blocks(sheet, 80):
        console.print(block)
    text = console.file.getvalue()
    assert max(map(cell_len, text.splitlines())) <= 80
    assert all(str(cell) in text for cell in values)


def test_a_tolerance_is_written_with_all_its_digits():
    results = results_of([run("A")])
    levels = [0.01, 0.0015, 1.5e-4, 1e-4, 1.2345e-8, 0]
    next(iter(results.manifest.cases.values())).tolerances = levels
    sheet = tolerance_sheet(results, ToleranceTable(name="t", measures="iterations"))
    texts = [row[0].text for row in sheet.rows]
    assert texts == ["0.01", "0.0015", "1.5e-04", "1e-04", "1.2345e-08", "0"]


@pytest.mark.parametrize("datasets", [["a"], ["a", "b (rebuilt)"]])
def test_a_status_is_explained_in_whichever_column(datasets):
    def notes(*first):
        runs = [one for d in datasets for one in (run("A", *first, dataset=d), run("B", dataset=d))]
        return tolerance_sheet(results_of(runs), ToleranceTable(name="t")).caption()

    assert "A status in" in notes(LINEAR[:3], 1.0, "stalled")
    assert "A status in" not in notes()


@pytest.mark.parametrize("line_end", ["\r", "\n", "\r\n"])
def test_a_line_end_in_a_label_splits_no_row(cli, line_end):
    label = f"A{line_end}=4+4"
    render(results_of([run(label)]).folder)
    assert set(pd.read_csv("out/summary.csv").label) == {label}
    for path in Path("out").rglob("*.csv"):
        with path.open(newline="") as file:
            assert not any(cell.startswith("=") for row in csv.reader(file) for cell in row), path
    assert cli("check", "out", "--baseline", "out").returncode == 0


@pytest.mark.parametrize("kind", ["least-squares", "huber"])
def test_the_targets_of_a_regression_are_not_called_classes(cli, kind):
    np.savez("data.npz", X=np.random.default_rng(0).normal(size=(6, 2)), y=[1.0, 2, 3, 1, 2, 3])
    config = write_config(problem={"type": kind, "l1": 0.1}, datasets=["data.npz"], solvers="irpn")
    said = cli("run", config, "--out", "out").stderr + Path("out/report.html").read_text("utf-8")
    assert said.count("numbers from 1 to 3, with mean 2") == 2
    assert "1 (2), 2 (2)" not in said
