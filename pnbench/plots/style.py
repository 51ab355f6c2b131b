"""The style of every figure. A solver keeps its colour and marker wherever it appears."""

import textwrap
import zlib
from dataclasses import dataclass
from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pnbench.results.format import RunRecord
from pnbench.results.labels import AUTHORS, FITTED, PRINTED, REPAIR
from pnbench.results.reading import Results
from pnbench.system.terminal import printable

# Okabe and Ito's and Tol's colour-blind-safe hues. Markers differ too, for print in grey.
_BLUE, _RED, _GREEN, _PINK, _ORANGE = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"
_SKY, _BLACK, _INDIGO, _WINE, _OLIVE = "#56b4e9", "#000000", "#332288", "#882255", "#999933"
_LOOKS = {
    "fista": (_ORANGE, "s"),
    "sparsa": (_GREEN, "^"),
    "cgd": (_PINK, "v"),
    "newglmnet": (_SKY, "D"),
    "irpn": (_BLUE, "o"),
    "lhac": (_RED, "P"),
    "lhac-l": (_INDIGO, "X"),
    "quic": (_OLIVE, "d"),
    "liblinear": (_WINE, "h"),
    "pnopt": (_INDIGO, "p"),
    "at": (_SKY, "<"),
    "sep-qn": (_RED, ">"),
    "admm": (_BLUE, "H"),
    "scd": (_OLIVE, "1"),
    "quic-dirty": (_GREEN, "8"),
    "opda-fm": (_WINE, "x"),
    "opda-qn": (_BLUE, "+"),
    "opda-sgd": (_RED, "2"),
    "prox-svrg": (_OLIVE, "3"),
    "prox-sgd": (_SKY, "4"),
    "owl-qn": (_GREEN, "d"),
    "wspn": (_BLACK, "*"),
    "skglm": (_BLUE, "s"),
    "celer": (_GREEN, "D"),
    "cyanure": (_ORANGE, "v"),
    "scikit-learn": (_OLIVE, "P"),
    "graphical-lasso": (_PINK, "^"),
    "glmnet": (_RED, "o"),
    "glasso": (_SKY, "s"),
}
#: The papers treat the values of these options as different methods.
_LOOKS_BY_OPTION: dict[str, tuple[str, dict[Any, tuple[str, str]]]] = {
    "irpn": ("rho", {0: (_RED, "X"), 1: (_BLACK, "p")}),
    "pnopt": ("hessian", {"bfgs": (_RED, "o"), "exact": (_BLACK, "D")}),
    "opda-qn": ("sketch", {"gaussian": (_ORANGE, "s"), "previous": (_PINK, "^")}),
}
_OWN_COLOURS = ("#555555", "#aa4499", "#117733", "#cc6677")
_DASHES = ((), (4, 1.5), (1, 1.2), (5, 1.2, 1, 1.2), (8, 2), (4, 1, 1, 1, 1, 1))
_FORM_DASHES = {AUTHORS: (), PRINTED: _DASHES[1], REPAIR: _DASHES[2], FITTED: _DASHES[3]}

#: The name of the line that shows a claimed bound.
BOUND = "the claimed bound"

RC: Any = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "savefig.dpi": 160,
}
AXIS_NAMES = {
    "seconds": "time (s)",
    "seconds_per_iteration": "time per iteration (s)",
    "inner_iterations": "inner iterations",
    "inner_steps": "inner iterations in each iteration",
    "passes": "passes over the data",
    "gap": "relative gap (F − F*)/|F*|",
    "peak_memory_mb": "peak memory (MB)",
    "terms": "penalty terms",
    "error_ratio": "ratio of successive errors",
    "dennis_more": "Dennis–Moré ratio",
    "subproblem_error": "error of the subproblem",
}


@dataclass(frozen=True)
class LineStyle:
    colour: str
    marker: str
    dashes: tuple[float, ...]
    is_filled: bool

    def line(self, **overrides: Any) -> dict[str, Any]:
        return {
            "color": self.colour,
            "marker": self.marker,
            "linestyle": (0, self.dashes) if self.dashes else "-",
            "markerfacecolor": self.colour if self.is_filled else "white",
            "markersize": 7 if self.marker in "*1234+" else 4.5,
            "linewidth": 1.3,
        } | overrides


def line_styles(results: Results) -> dict[str, LineStyle]:
    """Return each series' line style, which is the same in every experiment.

    The method decides the colour and the marker, and the form in its label the dashes. Further
    settings of one solver differ in shade and dashes, by their order in the config.
    """
    styles = {BOUND: LineStyle("#777777", "", _DASHES[4], True)}
    for run in results.manifest.runs:
        if run.series not in styles:
            colour, marker = _look(run)
            dashes = next((one for form, one in _FORM_DASHES.items() if form in run.series), ())
            # More than three shades of one hue cannot be told apart.
            colours = _darker(colour), paler(colour, 0.3), *_OWN_COLOURS
            # The dashes that mean no form come first.
            candidates = [LineStyle(colour, marker, dashes, not dashes)] + [
                LineStyle(colours[k % len(colours)], marker, _DASHES[(k + 3) % 5 + 1], k % 2 == 1)
                for k in range(5 * len(colours))
            ]
            unused = (style for style in candidates if style not in styles.values())
            styles[run.series] = next(unused, candidates[0])
    return styles


def _look(run: RunRecord) -> tuple[str, str]:
    code = zlib.crc32(run.solver.encode())
    own = _OWN_COLOURS[code % len(_OWN_COLOURS)], "osD^v"[code // 7 % 5]
    option, looks = _LOOKS_BY_OPTION.get(run.solver, ("", {}))
    return looks.get(run.options.get(option), _LOOKS.get(run.solver, own))


def paler(colour: str, white: float = 0.55) -> str:
    red, green, blue = (white + (1 - white) * part for part in to_rgb(colour))
    return to_hex((red, green, blue))


def _darker(colour: str) -> str:
    red, green, blue = (0.65 * part for part in to_rgb(colour))
    return to_hex((red, green, blue))


def axis_name(measure: str) -> str:
    return AXIS_NAMES.get(measure, measure.replace("_", " "))


def plain(text: str, width: int = 48) -> str:
    """Wrap a user's text, and keep matplotlib from reading it as mathematics."""
    return textwrap.fill(printable(text), width, max_lines=4).replace("$", r"\$")


def panel_grid(count: int, columns: int) -> tuple[Figure, list[Axes]]:
    columns = min(count, columns)
    rows = -(-count // columns)
    figure = Figure(figsize=(max(3.5 * columns, 5.2), 2.9 * rows), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def finish(figure: Figure, title: str, legend: dict[str, dict[str, Any]]) -> Figure:
    """Add the title above, and the legend below the panels, where it covers nothing."""
    width, height = figure.get_size_inches()
    if title:
        figure.suptitle(plain(title, int(13 * width)), fontsize=10)
        height += 0.25
    if legend:
        labels = [plain(label, 60) for label in legend]
        widest = min(max(map(len, labels)), 60)
        columns = max(1, min(len(labels), int(width / (0.75 + 0.068 * widest))))
        handles = [Line2D([], [], **line) for line in legend.values()]
        figure.legend(handles, labels, loc="outside lower center", ncols=columns, handlelength=3)
        height += 0.2 * -(-len(labels) // columns) + 0.1
    figure.set_size_inches(width, height)
    return figure
