"""Tables as pdflatex sets them."""

import re
from pathlib import Path

import pytest
from helpers import pdflatex
from invented import results_of, run

from pnbench.plots.latex_table import as_tabular
from pnbench.plots.latex_text import latex
from pnbench.plots.render import render
from pnbench.plots.table_data import Cell, Sheet
from pnbench.plots.table_text import as_latex
from pnbench.plots.typesetting import as_tex, readable
from pnbench.results.labels import Label

CONFIGS = Path(__file__).parents[2] / "configs"
each_layout = pytest.mark.parametrize("layout", ["onecolumn", "twocolumn"])


def typeset(*tables, layout="onecolumn"):
    """The text of the pages, none of which overflows."""
    packages = r"\usepackage{booktabs,graphicx,amsmath,amssymb}\graphicspath{{out/figures/}}"
    body = "\n\\clearpage\n".join(tables)
    return pdflatex(
        f"\\documentclass[{layout}]{{article}}{packages}\\begin{{document}}\n{body}\\end{{document}}\n"
    )


def sheet(header, rows, keys=1, title="A table"):
    return Sheet(
        name="t",
        title=title,
        header=header,
        keys=keys,
        rows=[[Cell(text) for text in row] for row in rows],
        notes=["A note."],
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("λ̄", r"$\bar{\ensuremath{\lambda}}$"),
        ("x₁²", r"x\ensuremath{_1}$^2$"),
        ("Aᵀ", r"A\textsuperscript{T}"),
        ("∇̄", r"$\bar{\text{\ensuremath{\nabla}}}$"),
        ("Kraków", r"Krak\'ow"),
        ("Δ ≤ 1", r"\ensuremath{\Delta} \ensuremath{\leq} 1"),
        ("数", "{[}U+6570{]}"),
    ],
)
def test_symbols(text, expected):
    assert latex(text) == expected


@pytest.mark.slow
def test_any_character_compiles():
    shipped = {c for path in CONFIGS.rglob("*.yaml") for c in path.read_text("utf-8")}
    assert "U+" not in latex("".join(sorted(shipped)))
    others = [chr(point) for point in (*range(0x450), *range(0x2000, 0x2300), 0x1F600)]
    names = ["".join(sorted(shipped)[i::40]) for i in range(40)]
    names += [" ".join(others[start : start + 8]) for start in range(0, len(others), 8)]
    assert "U+1F600" in typeset(as_latex(sheet(["name"], [[name] for name in names])))


@pytest.mark.parametrize(("height", "width"), [(0, 2), (3, 2), (12, 9), (150, 3), (60, 30)])
@pytest.mark.slow
@each_layout
def test_every_cell_is_on_a_page(height, width, layout):
    header = ["Data", "Solver", *(f"IRPN (ρ = 0.5, as published) {c}" for c in range(width))]
    values = [[f"v{r}x{c}y (1234)" for c in range(width)] for r in range(height)]
    rows = [["colon-cancer, unit rows", "W" * (r % 30), *row] for r, row in enumerate(values)]
    pages = typeset(as_latex(sheet(header, rows, keys=2)), layout=layout)
    assert "A note." in pages
    assert len(set(re.findall(r"v\d+x\d+y", pages))) == height * width


@pytest.mark.slow
def test_the_figures_and_tables_of_a_study(cli):
    assert cli("run", "opda/figure1", "--out", "out").returncode == 0
    floats = [path for path in Path("out").glob("*/*.tex") if "tabular" not in path.name]
    assert len(floats) > 1
    assert "OPDA" in typeset(*(path.read_text("utf-8") for path in floats), layout="twocolumn")


@pytest.mark.parametrize(
    ("text", "tex", "plain"),
    [
        ("a, l1=lambda_max / 5", r"a, $\lambda=\lambda_{\max}/5$", "a, λ = λmax/5"),
        ("l2=5e-05, b", r"$\lambda_2=5\times 10^{-5}$, b", "λ₂ = 5e-05, b"),
        ("(l1=1/sqrt(N)).", r"($\lambda=1/\sqrt{N}$).", "(λ = 1/sqrt(N))."),
        ("l1=2 * (D/N)^0.25", r"$\lambda=2\cdot (D/N){}^{0.25}$", "λ = 2 · (D/N)^0.25"),
        ("l1=mine, $x$ 1e-08", r"l1=mine, \$x\$ $10^{-8}$", "l1=mine, $x$ 1e-08"),
        (Label(r"Ours, $\rho$ & $5"), r"Ours, $\rho$ \& \$5", "Ours, ρ & $5"),
        (Label(r"$\rho=\dfrac{1}{2}$"), r"$\rho=\dfrac{1}{2}$", "ρ=1/2"),
        (Label(r"$\input{a}$"), r"\${\textbackslash}input\{a\}\$", None),
    ],
)
def test_weights_and_a_styles_mathematics_are_typeset_and_nothing_else(text, tex, plain):
    assert as_tex(text) == tex
    assert plain in (None, readable(text))


@pytest.mark.slow
@each_layout
@pytest.mark.parametrize(
    "measures", [["passes"], ["passes", "seconds"], ["outer", "passes", "gap"]]
)
def test_five_solvers_on_six_cases_take_one_float_and_one_tabular(layout, measures):
    runs = [
        run(f"Solver {name}", dataset=f"data set {number}", variant=f"l1=lambda_max / {divisor}")
        for number in range(3)
        for divisor in (5, 50)
        for name in "ABCDE"
    ]
    results = results_of(runs, figures=[], tables=[{"name": "t", "measures": measures}])
    (table,) = render(results.folder).sheets
    source, bare = (
        Path("out/tables/t.tex").read_text(),
        Path("out/tables/t.tabular.tex").read_text(),
    )
    assert (source.count(r"\caption"), bare, bare.count(r"\begin")) == (1, as_tabular(table), 1)
    assert "over the data" not in source + bare
    pages = typeset(
        source, rf"\begin{{table*}}\resizebox{{!}}{{1in}}{{{bare}}}\end{{table*}}", layout=layout
    )
    assert pages.count("data set 2") == 2 * (source + bare).count(r"\toprule")
