"""A table as LaTeX: as floats that fit pages of one column or two, and as a bare tabular."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import accumulate

from pnbench.plots.latex_text import latex
from pnbench.plots.table_data import Cell, Sheet
from pnbench.plots.table_rows import body, by_case, column_groups, with_short_measures
from pnbench.plots.typesetting import as_tex, readable
from pnbench.results.labels import with_sources
from pnbench.system.storage import slug

# In ems of \footnotesize: a column of a two-column article, and the room that a wide float has.
# A narrower page scales such a float down a little.
_COLUMN_WIDTH, _PAGE_WIDTH = 28.0, 50.0
_FLOAT_LINES = 46
# LaTeX stops with an error if too many floats wait for a page.
_WAITING_FLOATS = 10
_COLUMN_GAP = 0.95
_ORDINARY = set("0123456789abcdeghknopqrsuvxyz–")
_WIDEST_KEY, _WIDEST_VALUE, _NARROWEST_HEADING = 14.0, 14.0, 5.0
#: This scales its second argument down to the line, should that be too wide.
FIT_TO_LINE = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}"


@dataclass(frozen=True)
class _Layout:
    """A table whose value columns come in groups, one for each heading of the sheet."""

    #: Its rows have a cell for each of `subheadings` under each heading that is no key.
    sheet: Sheet
    subheadings: list[str]
    #: What all rows have in common, and so is said once.
    shared: str = ""

    def columns_of(self, heading: int) -> range:
        keys, span = self.sheet.keys, len(self.subheadings)
        start = heading if heading < keys else keys + (heading - keys) * span
        return range(start, start + (1 if heading < keys else span))


@dataclass(frozen=True)
class _Block:
    tabular: str
    width: float
    lines: int


def as_latex(sheet: Sheet) -> str:
    """Return a table as floats. Columns or rows that do not fit go on in further blocks."""
    options = [[*_blocks(layout, _PAGE_WIDTH, _FLOAT_LINES)] for layout in _layouts(sheet)]
    blocks = min(options, key=lambda blocks: sum(block.lines for block in blocks))
    kind = "table" if max(block.width for block in blocks) <= _COLUMN_WIDTH else "table*"
    floats: list[list[_Block]] = []
    for block in blocks:
        if not floats or sum(one.lines for one in [*floats[-1], block]) > _FLOAT_LINES:
            floats.append([])
        floats[-1].append(block)
    notes = as_tex(with_sources(sheet.caption(), sheet.header))
    words = ". ".join(filter(None, [as_tex(sheet.title), notes]))
    lines = [r"% Needs \usepackage{amsmath,amssymb,booktabs,graphicx}."]
    for index, own in enumerate(floats):
        first = rf"\caption{{{words}}}\label{{tab:{slug(sheet.name)}}}"
        caption = r"\addtocounter{table}{-1}\caption[]{Continued.}" if index else first
        lines += [rf"\begin{{{kind}}}", r"\centering", caption]
        for block in own:
            lines += [rf"\smallskip{FIT_TO_LINE}{{%", r"\footnotesize\setlength{\tabcolsep}{4pt}%"]
            lines.append(rf"{block.tabular}}}\par")
        lines.append(rf"\end{{{kind}}}")
        lines += [r"\clearpage"] * ((index + 1) % _WAITING_FLOATS == 0)
    return "\n".join(lines) + "\n"


def as_tabular(sheet: Sheet) -> str:
    """Return a whole table as one tabular, for a float and a caption of the author's own."""
    options = [next(_blocks(layout, math.inf, math.inf)) for layout in _layouts(sheet)]
    block = min(options, key=lambda block: (max(block.width, _PAGE_WIDTH), block.lines))
    return f"% Needs \\usepackage{{amsmath,amssymb,booktabs}}.\n{block.tabular}\n"


def _layouts(sheet: Sheet) -> Iterator[_Layout]:
    """Yield the table with its measures side by side under each solver, and one below the other."""
    if not (count := sheet.measures):
        yield _Layout(sheet, [""])
        return
    sheet, last = with_short_measures(sheet), sheet.keys - 1
    names = [row[last].text for row in sheet.rows[:count]]
    runs = [sheet.rows[start : start + count] for start in range(0, len(sheet.rows), count)]
    rows = [
        run[0][:last] + [row[c] for c in range(sheet.keys, len(sheet.header)) for row in run]
        for run in runs
    ]
    header = sheet.header[:last] + sheet.header[sheet.keys :]
    across = replace(sheet, header=header, rows=rows, keys=last)
    yield _with_shared_tolerance(
        _Layout(across, names) if count > 1 else _Layout(across, [""], names[0])
    )
    if count > 1:
        yield _Layout(sheet, [""])


def _with_shared_tolerance(layout: _Layout) -> _Layout:
    """Take out the column of tolerances if it has one value, and the cases' column remains."""
    sheet = layout.sheet
    if sheet.keys < 2 or len(levels := {row[1].text for row in sheet.rows}) > 1:
        return layout
    level = levels.pop()
    where = "at the end" if level == "end" else f"to a {sheet.header[1].lower()} of {level}"
    rows = [[row[0], *row[2:]] for row in sheet.rows]
    narrower = replace(sheet, header=[sheet.header[0], *sheet.header[2:]], rows=rows, keys=1)
    return _Layout(narrower, layout.subheadings, f"{layout.shared} {where}".strip())


def _blocks(layout: _Layout, room: float, most_lines: float) -> Iterator[_Block]:
    """Yield tabulars that are at most so wide and so high."""
    sections = by_case(layout.sheet)
    whole = replace(sections[0][1], rows=[row for _, part in sections for row in part.rows])
    layout = replace(layout, sheet=whole)
    widths = _widths(layout)
    spans = [
        sum(widths[c] + _COLUMN_GAP for c in layout.columns_of(heading))
        for heading in range(len(whole.header))
    ]
    for headings in column_groups(whole, spans, room):
        width = sum(spans[heading] for heading in headings)
        columns = [c for heading in headings for c in layout.columns_of(heading)]
        sides = "".join("l" if c < whole.keys else "r" for c in columns)
        head, overhead = _head(layout, headings, spans)
        rows: list[str] = []
        height = overhead
        for case, part in sections:
            for index, (shown, cells) in enumerate(zip(body(part), part.rows, strict=True)):
                # A case begins a block, rather than leave a row or two behind.
                wanted = 1 if index else min(len(part.rows) + 1, most_lines / 2)
                if rows and height + wanted > most_lines:
                    yield _Block(_tabular(sides, head, rows), width, height)
                    rows, height = [], overhead
                if case and not (index and rows):
                    title, lines = _cell(case, max(width, _COLUMN_WIDTH), "t", True)
                    spanning = rf"\multicolumn{{{len(columns)}}}{{@{{}}l}}{{\emph{{{title}}}}} \\"
                    rows.append(r"\addlinespace" * bool(rows) + spanning)
                    height += lines
                # A key that the row above made needless is needed again in a new block.
                texts = shown if height > overhead + bool(case) else [*map(str, cells)]
                set_cells = [
                    _cell(texts[c], widths[c], "t", True)
                    if c < whole.keys
                    else _value(cells[c], widths[c])
                    for c in columns
                ]
                rows.append(" & ".join(source for source, _ in set_cells) + r" \\")
                height += max(lines for _, lines in set_cells)
        yield _Block(_tabular(sides, head, rows), width, height)


def _head(layout: _Layout, headings: list[int], spans: list[float]) -> tuple[list[str], int]:
    """Return the lines above the first row, and the height of these and of the rules."""
    sheet, span = layout.sheet, len(layout.subheadings)
    names = [_cell(sheet.header[h], spans[h] - _COLUMN_GAP, "b", h < sheet.keys) for h in headings]
    keys, values = [n for n, _ in names[: sheet.keys]], [n for n, _ in names[sheet.keys :]]
    lines = []
    if layout.shared:
        title = as_tex(layout.shared[0].upper() + layout.shared[1:])
        lines.append(
            rf"\multicolumn{{{len(keys) + span * len(values)}}}{{@{{}}r@{{}}}}{{{title}}} \\"
        )
    if span == 1:
        lines.append(" & ".join([*keys, *values]) + r" \\")
    else:
        groups = [rf"\multicolumn{{{span}}}{{c}}{{{name}}}" for name in values]
        ends = [*accumulate([span] * len(values), initial=len(keys))][1:]
        rules = "".join(rf"\cmidrule(l){{{end - span + 1}-{end}}}" for end in ends)
        lines.append(" & ".join([""] * len(keys) + groups) + rf" \\ {rules}")
        lines.append(" & ".join([*keys, *map(latex, layout.subheadings * len(values))]) + r" \\")
    return lines, len(lines) + max(height for _, height in names) + 1


def _ems(text: str) -> float:
    """Estimate the width of a text in ems, erring on the wide side."""
    if "[U+" in (plain := latex(text).replace("{[}", "[")):
        return 0.8 * len(plain)
    return sum(
        0.36 if c in " .,()[]iljtf-" else 0.56 if c in _ORDINARY else 1.1 if c in "WM" else 0.86
        for c in readable(text)
    )


def _widths(layout: _Layout) -> list[float]:
    """Return the width of each column. A heading's columns share what its longest word needs."""
    sheet, widths = layout.sheet, []
    for index, heading in enumerate(sheet.header):
        is_key, own = index < sheet.keys, []
        for column, subheading in zip(layout.columns_of(index), layout.subheadings, strict=False):
            cells = {str(row[column]) for row in sheet.rows}
            longest = min(
                max(map(_ems, cells), default=0), _WIDEST_KEY if is_key else _WIDEST_VALUE
            )
            words = [word for text in cells for word in text.split()]
            own.append(max(longest, *map(_ems, words), 1, 0 if is_key else _ems(subheading)))
        needed = max([min(_ems(heading), _NARROWEST_HEADING), *map(_ems, heading.split())])
        lacking = max(needed - sum(own) - _COLUMN_GAP * (len(own) - 1), 0)
        widths += [width + lacking / len(own) for width in own]
    return widths


def _value(cell: Cell, width: float) -> tuple[str, int]:
    """Set a value, with ours in bold if it is the best."""
    rest = latex(str(cell).removeprefix(cell.text))
    source = rf"\textbf{{{latex(cell.text)}}}{rest}" if cell.is_best else latex(str(cell))
    return _cell(str(cell), width, "t", False, source)


def _cell(text: str, width: float, anchor: str, is_left: bool, source: str = "") -> tuple[str, int]:
    """Return a cell's source and its number of lines."""
    source = source or as_tex(text)
    if (share := _ems(text) / width) <= 1 + 1e-9:
        return source, 1
    ragged = r"\raggedright" if is_left else r"\raggedleft"
    # Broken lines are seldom full.
    lines = math.ceil(1.3 * share)
    return rf"\parbox[{anchor}]{{{width:.2f}em}}{{{ragged}\strut {source}\strut}}", lines


def _tabular(sides: str, head: list[str], rows: list[str]) -> str:
    lines = [r"\toprule", *head, r"\midrule", *rows, r"\bottomrule"]
    return "\n".join([rf"\begin{{tabular}}{{@{{}}{sides}@{{}}}}", *lines, r"\end{tabular}"])
