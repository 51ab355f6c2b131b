"""Figures in a journal's sizes and a user's style."""

import io
import itertools
import pickle
import re
from pathlib import Path

import matplotlib as mpl
import pytest
from helpers import write_config
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from invented import results_of, run

import pnbench

STYLE = """width: 3.3
font_size: 8
matplotlib: {font.family: serif}
solvers:
  A: {label: 'Ours, $\\rho$', color: black, linestyle: ":", marker: v}
"""


def assert_fits(figure):
    """Nothing is clipped, no two panels or labels overlap, and each panel has room for curves."""
    figure.draw_without_rendering()
    inked, (width, height) = figure.get_tightbbox(), figure.get_size_inches()
    assert min(inked.x0, inked.y0, width - inked.x1, height - inked.y1) >= 0
    boxes = [one.get_tightbbox() for one in [*figure.axes, *figure.legends, *figure.texts]]
    assert not any(a.padded(-1).overlaps(b) for a, b in itertools.combinations(boxes, 2))
    for axes in figure.axes:
        assert min(axes.bbox.size) > 0.9 * figure.dpi
        low, high = axes.get_xlim()
        ticks = [t for t in axes.get_xticklabels() if low <= t.get_position()[0] <= high]
        labels = [tick.get_window_extent() for tick in ticks]
        assert all(box.count_overlaps(labels) == 1 for box in labels)


def inches_of(pdf):
    return [float(n) / 72 for n in re.search(rb"MediaBox \[ 0 0 (\S+) (\S+)", pdf).groups()]


@settings(max_examples=8, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    size=st.sampled_from([(3.3, 1), (3.3, 2), (6.9, 9), (5, 4)]),
    font_size=st.sampled_from([7, 8, 9]),
    solvers=st.integers(1, 9),
    words=st.sampled_from(["", " with a long name, as some have", " " + "W" * 50]),
    seconds=st.sampled_from([0.00137, 1, 23000]),
    kind=st.sampled_from([{}, {"log_x": True}, {"kind": "profile"}]),
)
def test_any_figure_fits_its_width(size, font_size, solvers, words, seconds, kind):
    runs = [
        run(f"S{k}{words}", seconds=seconds * (1 + k), dataset=f"set {d}{words}", variant="l1=1/N")
        for d in range(size[1])
        for k in range(solvers)
    ]
    results_of(runs, figures=[{"name": "f", "title": f"Title{words * 3}", **kind}])
    figure = pnbench.load("out").figure(style={"width": size[0], "font_size": font_size})
    assert figure.get_figwidth() == size[0]
    assert_fits(figure)
    assert {text.get_size() for text in figure.legends[0].texts} == {font_size}
    if len(figure.axes) == 9:
        assert figure.axes[0].get_gridspec().get_geometry() == (3, 3)


def test_a_style_file_redraws_figures_tables_and_report_and_changes_no_result(cli):
    results_of([run("A"), run("B", seconds=2)])
    stored = {path: path.read_bytes() for path in Path("out").rglob("*") if path.is_file()}
    Path("style.yaml").write_text(STYLE)
    drawn = cli("figures", "out", "--style", "style.yaml")
    assert (drawn.returncode, drawn.stderr) == (0, "")
    assert "Ours, ρ was fastest" in drawn.stdout
    assert all(path.read_bytes() == content for path, content in stored.items())
    pdf = Path("out/figures/convergence.pdf").read_bytes()
    assert inches_of(pdf)[0] == pytest.approx(3.3)
    assert (b"DejaVuSerif" in pdf, b"DejaVuSans" in pdf, b"/Type3" in pdf) == (True, False, False)
    assert r"Ours, $\rho$" in Path("out/tables/summary.tex").read_text()
    line = pnbench.load("out").figure(style="style.yaml").axes[0].lines[0]
    assert (line.get_color(), line.get_linestyle(), line.get_marker()) == ("#000000", ":", "v")


def test_a_figure_in_python_follows_rcparams_and_can_be_resized_and_saved():
    results_of([run(f"a solver with the number {k}") for k in range(6)], figures=[{"name": "f"}])
    with mpl.rc_context({"font.size": 7}):
        figure = pnbench.load("out").figure()
    figure.axes[0].set_title("Mine")
    figure.set_size_inches(3.3, 2.8)
    assert_fits(figure)
    assert {text.get_size() for text in figure.axes[0].get_xticklabels()} == {7}
    assert figure.axes[0].get_title() == "Mine"
    pickle.loads(pickle.dumps(figure)).savefig(pdf := io.BytesIO(), format="pdf")
    assert b"/Type3" not in pdf.getvalue()
    assert inches_of(pdf.getvalue()) == pytest.approx([3.3, 2.8])


def test_a_configs_style_sheet_is_stored_with_its_results(cli):
    Path("paper").mkdir()
    sheet = '# Journal\r\nlines.linewidth: 3  # wide\r\naxes.facecolor: "#ffeeee"\r\n'
    Path("paper/journal.mplstyle").write_bytes(sheet.encode("utf-8-sig"))
    style = {"width": 4, "matplotlib": "journal.mplstyle", "solvers": {"irpn": {"label": "Ours"}}}
    config = write_config(
        "paper/study.yaml", solvers=[{"name": "irpn", "rho": [0, 1]}], style=style
    )
    assert cli("run", config, "--out", "out", "--no-figures").returncode == 0
    Path("paper/journal.mplstyle").unlink()
    figure = pnbench.load("out").figure(style={"solvers": {"irpn (rho=1)": {"color": "red"}}})
    assert [text.get_text() for text in figure.legends[0].texts] == ["Ours (rho=0)", "Ours (rho=1)"]
    line = figure.axes[0].lines[1]
    assert (figure.get_figwidth(), line.get_linewidth(), line.get_color()) == (4, 3, "#ff0000")
    assert mpl.colors.to_hex(figure.axes[0].get_facecolor()) == "#ffeeee"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("widht: 3", "line 2: widht: unknown key 'widht'; did you mean 'width'?"),
        ("width: 0", "line 2: width: should be greater"),
        ("matplotlib: {font.famly: serif}", "did you mean 'font.family'?"),
        ("matplotlib: {lines.linewidth: wide}", "line 2: matplotlib.lines.linewidth: "),
        ("matplotlib: absent.mplstyle", "absent.mplstyle: no such file"),
        ("solvers: {A: {color: blak}}", "solvers.A.color: 'blak' is no colour"),
        ("solvers:\n  A:\n    color: #ff0000", "line 4: solvers.A.color: this is empty"),
        ("solvers: {A: {linestyle: wavy}}", 'solvers.A.linestyle: should be "-", "--"'),
        ("solvers: {A: {marker: circle}}", "unknown marker 'circle'"),
    ],
)
def test_a_faulty_style_gets_one_message(cli, text, said):
    results_of([run("A")])
    Path("style.yaml").write_text(f"font_size: 8\n{text}\n")
    result = cli("figures", "out", "--style", "style.yaml")
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert "style.yaml" in result.stderr
    assert said in result.stderr


def test_an_unknown_solver_is_an_error_in_a_config_and_a_warning_in_a_file(cli):
    refused = cli("run", write_config(style={"solvers": {"fitsa": {"label": "F"}}}))
    assert (refused.returncode, "did you mean 'fista'?" in refused.stderr) == (2, True)
    results_of([run("fista")])
    Path("style.yaml").write_text("{width: 1, font_size: 20, solvers: {fitsa: {label: F}}}")
    warned = cli("figures", "out", "--style", "style.yaml")
    assert (warned.returncode, "did you mean 'fista'?" in warned.stderr) == (0, True)
    assert "too small for its text" in warned.stderr


def styled(cli, text):
    Path("style.yaml").write_text(text)
    return cli("figures", "out", "--style", "style.yaml")


@pytest.mark.parametrize(("cases", "is_too_high"), [(3, False), (4, False), (6, False), (16, True)])
def test_panels_in_one_column_fit_a_page_or_there_is_a_warning(cli, cases, is_too_high):
    results_of([run("A", dataset=f"set {k}") for k in range(cases)], figures=[{"name": "f"}])
    said = styled(cli, "{width: 3.3, font_size: 8}").stderr
    assert (inches_of(Path("out/figures/f.pdf").read_bytes())[1] > 7.2) == is_too_high
    assert ("inches high" in said) == is_too_high
    assert ("textheight" in Path("out/figures/f.tex").read_text()) == is_too_high


def test_labels_that_cannot_be_set_or_told_apart_get_a_message(cli):
    results_of([run("A"), run("B")])
    refused = styled(cli, "solvers:\n  A: {label: '$\\foo{$'}")
    assert refused.returncode == 2
    assert "style.yaml, line 2: solvers.A.label: matplotlib cannot set" in refused.stderr
    assert "several solvers the label B" in styled(cli, "solvers: {A: {label: B}}").stderr
