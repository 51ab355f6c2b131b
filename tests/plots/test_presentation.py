"""What a reader is shown first, what is marked, and what fits."""

import csv
import io
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from invented import LINEAR, QUADRATIC, results_of, run
from rich.cells import cell_len
from rich.console import Console

from pnbench.plots.chart import chart_of
from pnbench.plots.figures import draw_curves
from pnbench.plots.previews import preview
from pnbench.plots.render import render
from pnbench.plots.table_data import Cell, Sheet, number, speed_sheet, tolerance_sheet
from pnbench.plots.terminal_table import terminal_blocks
from pnbench.results.outputs import Curves, SpeedTable, ToleranceTable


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
    assert (plot["x"]["range"], plot["y"]["range"]) == (axes.get_xlim(), axes.get_ylim())
    assert plot["x"]["isLog"] == (axes.get_xscale() == "log")
    for line, drawn in zip(plot["lines"], axes.lines, strict=True):
        marked = drawn.get_xdata()[drawn.get_markevery()]
        assert [line["x"][k] for k in line["marked"]] == pytest.approx(marked, rel=1e-4)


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
