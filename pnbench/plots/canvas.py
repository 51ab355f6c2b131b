"""A figure whose titles, labels and legend fit its width, however narrow that is."""

from typing import Any, Literal

import numpy as np
from matplotlib import rc_context, rcParams, rcParamsDefault
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.cbook import is_math_text
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from pnbench.plots.latex_text import latex
from pnbench.plots.typesetting import pieces
from pnbench.results.style import Style
from pnbench.system.terminal import printable

# In ems: the least width of a panel, the least and the most height of a row of them, and what a
# panel's ticks and labels take of its width and of its height.
_PANEL_WIDTH, _ROW_HEIGHTS, _BESIDE, _ABOVE_AND_BELOW = 15.8, (17.0, 26.0), 6.5, 3.5
# The inches of a page that panels may fill. To stay within them, panels shrink to so many ems.
_PAGE_ROOM, _NARROWEST_PANEL = 6.5, 14.0
_LINE_HEIGHT, _MOST_LINES = 1.3, 6
_FONT_TYPES = ("pdf.fonttype", "ps.fonttype")

Room = Literal["figure", "panel", "height"]


class Canvas(Figure):
    """A grid of panels, with a title above and a legend below.

    It keeps the rcParams under which it was made for drawing and saving, and wraps its texts and
    its legend anew whenever it is resized.
    """

    def arrange(self, rows: int, columns: int, is_height_fixed: bool) -> None:
        self._shape, self._is_height_fixed = (rows, columns), is_height_fixed
        self._settings: Any = {
            key: rcParams[key]
            for key in rcParams
            if key != "backend" and rcParams[key] != rcParamsDefault[key]
        }
        self._em = rcParams["font.size"] / 72
        #: Each wrapped text's paragraphs, what limits its length, and how it was last set.
        self._texts: dict[Text, tuple[list[str], Room, str]] = {}
        self._entries: list[tuple[str, dict[str, Any]]] = []

    def write(self, text: Text, paragraphs: list[str], room: Room = "panel") -> None:
        self._texts[text] = paragraphs, room, text.get_text()

    def label(self, axes: Axes, title: list[str], x: str, y: str) -> None:
        self.write(axes.set_title(""), title)
        self.write(axes.set_xlabel(""), [x])
        self.write(axes.set_ylabel(""), [y], "height")

    def finish(self, paragraphs: list[str], entries: list[tuple[str, dict[str, Any]]]) -> None:
        """Add the title and the legend, and make the figure higher by what they take."""
        if paragraphs := [*filter(None, paragraphs)]:
            self.write(self.suptitle(" "), paragraphs, "figure")
        self._entries = entries
        width, height = self.get_size_inches()
        if not self._is_height_fixed:
            super().set_size_inches(width, height + self._fit_width())
        self._fit()

    def set_size_inches(self, w: Any, h: float | None = None, forward: bool = True) -> None:
        before = self.get_size_inches()
        super().set_size_inches(w, h, forward)
        if hasattr(self, "_texts") and not np.array_equal(before, self.get_size_inches()):
            with rc_context(self._settings):
                self._fit()

    def draw(self, renderer: Any) -> None:
        with rc_context(self._without_font_types()):
            super().draw(renderer)

    def savefig(self, fname: Any, **options: Any) -> None:
        # A file of several pages embeds its fonts later, and all must be of one type.
        with rc_context(
            self._without_font_types() if isinstance(fname, PdfPages) else self._settings
        ):
            super().savefig(fname, **options)

    def _without_font_types(self) -> Any:
        return {key: value for key, value in self._settings.items() if key not in _FONT_TYPES}

    def _fit(self) -> None:
        row = (self.get_figheight() - self._fit_width()) / self._shape[0]
        self._wrap("height", row - _ABOVE_AND_BELOW * self._em)

    def _fit_width(self) -> float:
        """Wrap the texts and arrange the legend. Return the height that they add, in inches."""
        (rows, columns), width = self._shape, self.get_figwidth()
        self._wrap("panel", width / columns - _BESIDE * self._em)
        self._wrap("figure", width - 2 * self._em)
        further = (
            max((text.get_text().count("\n") for text in texts), default=0)
            for texts in ([a.title for a in self.axes], [a.xaxis.label for a in self.axes])
        )
        lines = rows * sum(further) + len(self.get_suptitle().splitlines()) * 1.1
        return lines * _LINE_HEIGHT * self._em + self._place_legend(width)

    def _wrap(self, which: Room, inches: float) -> None:
        for text, (paragraphs, room, last) in self._texts.items():
            # A text that the user has replaced since is left alone.
            if room == which and text.get_text() == last:
                font = text.get_fontproperties()
                text.set_text("\n".join(wrapped(one, inches, font) for one in paragraphs))
                self._texts[text] = paragraphs, room, text.get_text()

    def _place_legend(self, width: float) -> float:
        """Put the legend below the panels, in as few rows as fit. Return its height."""
        if not self._entries:
            return 0.0
        for legend in [*self.legends]:
            legend.remove()
        font = FontProperties(size=rcParams["legend.fontsize"])
        em, gap = font.get_size_in_points() / 72, rcParams["legend.columnspacing"]
        handle = em * (rcParams["legend.handlelength"] + rcParams["legend.handletextpad"])
        room = width - em * (1 + 2 * rcParams["legend.borderpad"])
        labels = [wrapped(label, room - handle, font) for label, _ in self._entries]
        widths = [max(_inches(line, font) for line in label.split("\n")) for label in labels]

        def fits(count: int) -> bool:
            columns = np.array_split(np.array(widths) + handle + gap * em, count)
            return bool(sum(column.max() for column in columns) - gap * em <= room)

        counts = [1, *filter(fits, range(2, len(labels) + 1))]
        count = min(counts, key=lambda count: -(-len(labels) // count))
        handles = [Line2D([], [], **line) for _, line in self._entries]
        legend = self.legend(handles, labels, loc="outside lower center", ncols=count)
        return float(legend.get_window_extent().height / self.dpi) + em / 2


def panel_grid(
    count: int, columns: int, style: Style | None = None, size: tuple[float, float] | None = None
) -> tuple[Canvas, list[Axes]]:
    """Return a figure with so many panels. `size` is one panel's, unless the style has a width."""
    style, em = style or Style(), rcParams["font.size"] / 72
    is_sized = isinstance(style.matplotlib, dict) and "figure.figsize" in style.matplotlib
    default_width, default_height = rcParams["figure.figsize"] if is_sized else (None, None)
    width, height = (
        style.width or default_width,
        style.height or (not style.width and default_height),
    )
    fitting = max(int(width / (_PANEL_WIDTH * em)), 1) if width else columns
    if width and -(-count // fitting) * _ROW_HEIGHTS[0] * em > _PAGE_ROOM:
        fitting = max(int(width / (_NARROWEST_PANEL * em)), 1)
    columns = min(count, style.columns or min(columns, fitting))
    rows, (panel_width, row) = -(-count // columns), size or (3.5, 2.9)
    if width:
        row = min(width / columns * row / panel_width, _PAGE_ROOM / rows)
        row = np.clip(row, *np.multiply(_ROW_HEIGHTS, em))
    figsize = width or max(panel_width * columns, 5.2), height or row * rows
    figure = Canvas(figsize=figsize, layout="constrained")
    figure.arrange(rows, columns, bool(height))
    panels = [figure.add_subplot(rows, columns, index + 1) for index in range(count)]
    for axis in (axis for axes in panels for axis in (axes.xaxis, axes.yaxis)):
        # The number of ticks would otherwise follow whatever rcParams hold when it is asked for.
        axis.set_tick_params(labelsize=axis.majorTicks[0].label1.get_fontsize())
    return figure, panels


def finish(figure: Canvas, title: str, legend: dict[str, dict[str, Any]]) -> Canvas:
    """Add a title, and a legend with each label's keywords for a line."""
    figure.finish([title], [*legend.items()])
    return figure


def wrapped(text: str, inches: float, font: FontProperties) -> str:
    """Typeset a text for matplotlib, in lines that are at most so long."""
    words = [""]
    for part, is_math in pieces(text):
        if is_math:
            words[-1] += f"${part}$"
        else:
            first, *rest = map(_escaped, printable(part).replace("\n", " ").split(" "))
            words[-1:] = [words[-1] + first, *rest]
    if _inches(whole := " ".join(words), font) <= inches:
        return whole
    lines = [""]
    for word in (piece for one in filter(None, words) for piece in _broken(one, inches, font)):
        if lines[-1] and _inches(f"{lines[-1]} {word}", font) > inches:
            lines.append("")
        lines[-1] = f"{lines[-1]} {word}".lstrip()
        if len(lines) > _MOST_LINES:
            # The end of a data set's title says whether it is a slice, or rebuilt.
            del lines[-2]
            lines[-2] = "…"
    return "\n".join(lines)


def _escaped(text: str) -> str:
    return latex(text) if rcParams["text.usetex"] else text.replace("$", r"\$")


def _broken(word: str, inches: float, font: FontProperties) -> list[str]:
    """Cut a word that is longer than a line, unless it holds mathematics or a command."""
    if len(word) < 2 or "$" in word or "\\" in word or _inches(word, font) <= inches:
        return [word]
    half = len(word) // 2
    return [*_broken(word[:half], inches, font), *_broken(word[half:], inches, font)]


def _inches(line: str, font: FontProperties) -> float:
    is_math = is_math_text(line) and not rcParams["text.usetex"]
    # Hinting makes a line in a PNG a little longer than its outlines.
    return 1.03 * text_to_path.get_text_width_height_descent(line, font, is_math)[0] / 72
