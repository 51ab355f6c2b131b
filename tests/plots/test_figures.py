import csv
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import write_config
from invented import LINEAR, results_of, run

from pnbench.plots.figures import draw_curves, performance_ratios
from pnbench.plots.render import render
from pnbench.plots.style import _LOOKS, line_styles
from pnbench.results.outputs import Curves
from pnbench.solvers.registry import SHIPPED

CURVES = Curves(name="curves")


def test_nothing_is_drawn_below_the_certified_accuracy():
    (axes,) = draw_curves(results_of([run("A", [*LINEAR, 0, -1e-16])], accuracy=1e-6), CURVES).axes
    assert min(axes.get_ylim()[0], axes.lines[0].get_ydata().min()) >= 0.999e-6


def test_neither_a_slow_solver_nor_a_flat_tail_stretches_the_axis():
    flat = run("flat", [1, 1e-3, *[1e-3] * 999], 100, "stalled")
    for runs in ([run("A"), run("B", seconds=2), run("slow", seconds=1000)], [run("A"), flat]):
        (axes,) = draw_curves(results_of(runs), CURVES).axes
        assert 1 <= axes.get_xlim()[1] < 15


def test_the_legend_covers_no_panel():
    runs = [run(f"a long name for solver {k}", dataset=d) for k in range(12) for d in "xy"]
    figure = draw_curves(results_of(runs), CURVES)
    figure.draw_without_rendering()
    legend = figure.legends[0].get_window_extent()
    assert not any(legend.overlaps(axes.get_tightbbox()) for axes in figure.axes)
    assert figure.bbox.x0 <= legend.x0 < legend.x1 <= figure.bbox.x1


def test_repetitions_that_differ_show_their_median_and_a_band():
    runs = [run("A", [1, middle, 1e-8]) for middle in (1e-1, 1e-3, 1e-6)]
    (axes,) = draw_curves(results_of(runs), CURVES).axes
    assert axes.lines[0].get_ydata()[1] == pytest.approx(1e-3)
    assert len(axes.collections) == 1


def test_every_solver_has_a_look_of_its_own_that_it_keeps():
    assert set(_LOOKS) == set(SHIPPED)
    assert len(set(_LOOKS.values())) == len(_LOOKS)
    alone = line_styles(results_of([run("irpn")]))["irpn"]
    assert line_styles(results_of([run("fista"), run("irpn")]))["irpn"] == alone


def test_a_form_keeps_its_line_in_any_company_and_no_two_lines_are_alike():
    forms = [
        run(f"F ({form})", solver="fista") for form in ("as printed", "our repair", "mine", "yours")
    ]
    together = line_styles(results_of(forms))
    assert len(set(together.values())) == len(together)
    assert line_styles(results_of(forms[1:2]))["F (our repair)"] == together["F (our repair)"]
    assert len({style.dashes for name, style in together.items() if name.startswith("F")}) == 4


def test_a_figure_shows_error_ratios_above_rounding_and_a_claimed_bound():
    check = {"kind": "bound", "solvers": "A", "ratio": 0.5, "constant": 3}
    claims = [{"says": "so", "where": "here", "check": check}]
    results = results_of([run("A", [*LINEAR, 1e-14])], claims=claims, accuracy=1e-15)
    errors, ratios = draw_curves(
        results, Curves(name="c", x="iterations", y=["gap", "error_ratio"])
    ).axes
    assert errors.lines[1].get_ydata() == pytest.approx(3 * 0.5 ** np.arange(1, 10))
    assert [list(line.get_ydata()) for line in ratios.lines] == [pytest.approx([0.1] * 8)]


def test_performance_ratios():
    runs = [run("A"), run("B", seconds=4), run("C", LINEAR[:5], 0.25, "stalled")]
    ratios = performance_ratios(results_of(runs).panels(), "seconds")
    assert {name: r.tolist() for name, r in ratios.items()} == {
        "A": [2, 1],
        "B": [8, 4],
        "C": [1, np.inf],
    }


def test_figures_warn_when_machines_are_mixed(cli):
    results_of([run("A", host="here"), run("B", host="there")])
    assert "different machines" in cli("figures", "out").stderr
    assert "different machines" in Path("out/report.html").read_text("utf-8")


def test_log_plots_survive_a_start_that_is_optimal(cli):
    figures = [
        {"name": "c", "x": ["seconds", "passes"], "log_x": True},
        {"name": "p", "kind": "profile"},
    ]
    config = write_config(
        problem={"type": "logistic", "l1": "lambda_max"},
        stop={"metric": "gap"},
        figures=[*figures, {"name": "plain"}],
    )
    assert cli("run", config, "--out", "out").returncode == 0
    assert Path("out/figures/plain.png").exists()


def test_names_stay_text_everywhere(cli):
    name = "=1+1 $x_$ \\input{a}&% </script><b>|[red]\x1b[2J ../é"
    config = write_config(
        title=name,
        datasets=[{"name": "digits", "classes": [4, 9], "label": name}],
        solvers=[{"name": "irpn", "label": name}],
        figures=[{"name": name, "title": name}],
    )
    result = cli("run", config, "--out", "out")
    assert result.returncode == 0
    assert "\x1b[2J" not in result.stdout + result.stderr
    assert "[red]" in result.stderr
    assert {path.name for path in Path().iterdir()} == {"cache", "out", "study.yaml"}
    assert all(path.name.isascii() and " " not in path.name for path in Path("out").rglob("*"))
    assert "<b>|" not in Path("out/report.html").read_text("utf-8")
    latex = Path("out/tables/summary.tex").read_text("utf-8")
    assert r"\$x\_\$ {\textbackslash}input\{a\}\&\%" in latex
    assert r"\<b>\|" in Path("out/tables/summary.md").read_text("utf-8")
    with Path("out/summary.csv").open(encoding="utf-8") as file:
        assert {row["label"] for row in csv.DictReader(file)} == {"'" + name}
    assert cli("check", "out", "--baseline", "out").returncode == 0


def test_stored_results_that_cannot_be_read_are_bad_input(cli):
    results = results_of([run("A")])
    render(results.folder)
    trace = results.path(results.manifest.runs[0].trace)
    trace.write_text(trace.read_text("utf-8") + "1,2\n")
    assert "line 11" in cli("figures", "out").stderr
    Path("out/manifest.json").write_text(json.dumps({"format_version": 99}))
    result = cli("figures", "out")
    assert result.returncode == 2
    assert "later pnbench" in result.stderr


def test_a_panel_with_a_bound_shows_every_iteration():
    claims = [{"says": "so", "where": "here", "check": {"kind": "bound", "solvers": "A"}}]
    results = results_of([run("A", [1, *[0.1] * 25], status="budget")], claims=claims)
    assert draw_curves(results, Curves(name="c", x="iterations")).axes[0].get_xlim()[1] >= 25


def test_a_profile_takes_its_tolerance_and_its_data_are_its_steps(cli):
    runs = [run("A"), run("B", seconds=4), run("C", LINEAR[:5], 0.25, "stalled")]
    render(results_of(runs, figures=[{"name": "p", "kind": "profile", "tolerance": 1e-4}]).folder)
    steps = pd.read_csv("out/figures/p.csv").query("share == 1").groupby("solver").ratio.min()
    assert steps.to_dict() == {"A": 2, "B": 8, "C": 1}
    config = write_config(figures=[{"name": "p", "kind": "profile", "tolerance": 1e-12}])
    assert "figures[0].tolerance: every run stops at 1e-08" in cli("run", config).stderr
