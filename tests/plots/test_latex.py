"""Tables as pdflatex sets them."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from pnbench.plots.latex_table import latex
from pnbench.plots.table_data import Cell, Sheet
from pnbench.plots.table_text import as_latex

CONFIGS = Path(__file__).parents[2] / "configs"
PREAMBLE = r"\documentclass{article}\usepackage{booktabs,graphicx,amsmath,amssymb,longtable}"


def typeset(*tables):
    """The text of the pages, none of which overflows."""
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("pdflatex or pdftotext is not installed")
    body = "\n\\clearpage\n".join(tables)
    Path("paper.tex").write_text(
        f"{PREAMBLE}\\begin{{document}}\n{body}\\end{{document}}\n", "ascii"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    run = subprocess.run(command, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout[-1000:]
    log = Path("paper.log").read_text(errors="replace")
    assert not re.findall(r"Overfull.*|Float too large.*|Missing character.*", log)
    return subprocess.check_output(["pdftotext", "paper.pdf", "-"], text=True)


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
def test_every_cell_is_on_a_page(height, width):
    header = ["Data", "Solver", *(f"IRPN (ρ = 0.5, as published) {c}" for c in range(width))]
    values = [[f"v{r}x{c}y (1234)" for c in range(width)] for r in range(height)]
    rows = [["colon-cancer, unit rows", "W" * (r % 30), *row] for r, row in enumerate(values)]
    pages = typeset(as_latex(sheet(header, rows, keys=2)))
    assert "A note." in pages
    assert len(set(re.findall(r"v\d+x\d+y", pages))) == height * width


@pytest.mark.slow
def test_the_tables_of_a_study(cli):
    assert cli("run", "opda/figure1", "--out", "out").returncode == 0
    assert "OPDA" in typeset(
        *(path.read_text("utf-8") for path in Path("out/tables").glob("*.tex"))
    )
