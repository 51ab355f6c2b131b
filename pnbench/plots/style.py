"""The style of every figure. A solver keeps its colour and marker wherever it appears."""

import textwrap
import zlib
from dataclasses import dataclass, replace
from typing import Any

from matplotlib import RcParams, rcParams, rcParamsDefault
from matplotlib.colors import to_hex, to_rgb
from matplotlib.style import library

from pnbench.results.format import RunRecord
from pnbench.results.labels import AUTHORS, FITTED, PRINTED, REMARK, REPAIR
from pnbench.results.reading import Results
from pnbench.results.style import SolverStyle, Style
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
    "irpn": ("rho", {0: (_RED, "X"), 0.1: (_ORANGE, "s"), 0.25: (_GREEN, "D"), 1: (_BLACK, "p")}),
    "pnopt": ("hessian", {"bfgs": (_RED, "o"), "exact": (_BLACK, "D")}),
    "sep-qn": ("initial_hessian", {"printed": (_BLACK, "s")}),
    "opda-fm": ("printed", {True: (_RED, "o")}),
    "opda-sgd": ("printed", {True: (_INDIGO, "o")}),
    "opda-qn": ("sketch", {"gaussian": (_ORANGE, "s"), "previous": (_PINK, "^")}),
}
_HUES = (_BLUE, _GREEN, _ORANGE, _PINK, _BLACK, _SKY, _RED, _INDIGO, _OLIVE, _WINE)
_OWN_COLOURS = ("#555555", "#aa4499", "#117733", "#cc6677")
_DASHES = ((), (4, 1.5), (1, 1.2), (5, 1.2, 1, 1.2), (8, 2), (4, 1, 1, 1, 1, 1))
_NAMED_DASHES = {
    **dict.fromkeys(("--", "dashed"), _DASHES[1]),
    **dict.fromkeys((":", "dotted"), _DASHES[2]),
    **dict.fromkeys(("-.", "dashdot"), _DASHES[3]),
}
_FORM_DASHES = {
    AUTHORS: (),
    REMARK: (),
    PRINTED: _DASHES[1],
    REPAIR: _DASHES[2],
    FITTED: _DASHES[3],
}

#: The name of the line that shows a claimed bound.
BOUND = "the claimed bound"

RC: Any = {
    "font.size": 9,
    "axes.titlesize": "medium",
    "figure.titlesize": "medium",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.3,
    "lines.markersize": 4.5,
    "legend.frameon": False,
    "legend.handlelength": 2.8,
    "legend.columnspacing": 1.4,
    # Journals refuse the Type 3 fonts that matplotlib embeds by default.
    "pdf.fonttype": 42,
    "ps.fonttype": 42,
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


def settings_of(style: Style) -> Any:
    """Return the rcParams to draw with: ours, then the user's own, then the style's."""
    settings = {key: value for key, value in RC.items() if rcParams[key] == rcParamsDefault[key]}
    sheet = style.matplotlib
    settings |= RcParams(library.get(sheet, {}) if isinstance(sheet, str) else sheet)
    settings.pop("backend", None)
    if style.font_size:
        settings["font.size"] = style.font_size
    if settings.get("font.family") == ["serif"]:
        settings.setdefault("mathtext.fontset", "dejavuserif")
    return settings


@dataclass(frozen=True)
class LineStyle:
    colour: str
    marker: str
    dashes: tuple[float, ...]
    is_filled: bool
    #: The name of the dashes, if a style has named them.
    linestyle: str | None = None
    width: float | None = None

    def line(self, **overrides: Any) -> dict[str, Any]:
        """Return the keywords for matplotlib's `plot`."""
        return {
            "color": self.colour,
            "marker": self.marker,
            "linestyle": self.linestyle or ((0, self.dashes) if self.dashes else "-"),
            "markerfacecolor": self.colour if self.is_filled else "white",
            "markersize": rcParams["lines.markersize"] * (1.55 if self.marker in "*1234+" else 1),
            "linewidth": self.width or rcParams["lines.linewidth"],
        } | overrides

    def changed_by(self, own: SolverStyle) -> "LineStyle":
        changes: dict[str, Any] = {"width": own.linewidth}
        if own.color is not None:
            changes["colour"] = to_hex(own.color)
        if own.marker is not None:
            changes["marker"] = own.marker
        if isinstance(own.linestyle, str):
            changes |= {"linestyle": own.linestyle, "dashes": _NAMED_DASHES.get(own.linestyle, ())}
        elif own.linestyle:
            changes["dashes"] = tuple(own.linestyle) * (1 + len(own.linestyle) % 2)
        return replace(self, **changes)


def line_styles(results: Results) -> dict[str, LineStyle]:
    """Return each series' line style, which is the same in every experiment.

    The method decides the colour and the marker, and the form in its label the dashes. Further
    settings of one solver differ in colour and dashes, by their order in the config. The config's
    style has the last word.
    """
    styles = {BOUND: LineStyle("#777777", "", _DASHES[4], True)}
    taken = {_look(run)[0] for run in results.manifest.runs}
    for run in results.manifest.runs:
        if run.series not in styles:
            colour, marker = _look(run)
            dashes = next((one for form, one in _FORM_DASHES.items() if form in run.series), ())
            # Shades of one hue are hard to tell apart, so hues that no solver has come first.
            free = [hue for hue in _HUES if hue not in taken]
            colours = *free[:1], _darker(colour), paler(colour, 0.3), *_OWN_COLOURS
            # The dashes that mean no form come first.
            candidates = [LineStyle(colour, marker, dashes, not dashes)] + [
                LineStyle(colours[k % len(colours)], marker, _DASHES[(k + 3) % 5 + 1], k % 2 == 1)
                for k in range(5 * len(colours))
            ]
            unused = (style for style in candidates if style not in styles.values())
            styles[run.series] = next(unused, candidates[0])
            taken.add(styles[run.series].colour)
    return styles | {
        name: styles[name].changed_by(own) for name, own in results.solver_styles.items()
    }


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
