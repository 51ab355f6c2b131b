"""A table as LaTeX that fits the page: long cells wrap, and columns go on in blocks below."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence

from pylatexenc.latexencode import RULE_REGEX, UnicodeToLatexConversionRule, UnicodeToLatexEncoder

from pnbench.plots.table_data import Cell, Sheet
from pnbench.plots.table_rows import body, column_groups
from pnbench.system.terminal import printable

# A page of the class article at \footnotesize, in ems and in lines.
_PAGE_WIDTH, _PAGE_LINES, _BLOCK_LINES = 43.0, 48, 40
_COLUMN_GAP = 0.95
_ORDINARY = set("0123456789abcdeghknopqrsuvxyz–")
_WIDEST_KEY, _WIDEST_VALUE, _NARROWEST_HEADING = 10.5, 14.0, 5.0
# pylatexenc's commands for these need other fonts or packages.
_LACKING = (
    "[«»ÐÞðþĄąĐđĘęĮįŉ-ŋŲųƕ-˛ΐϒЀ-ӿ‚„‹›\u2060ℋℐℒℛℬℰℱℳ⅓-⅞↜↝⇅⇵∟∯-∱∻∾≆≋≌≙≛≸≹⊧⊨⊫⊶⊷⊹⊾⋘⋙⋨⋰⌆⌕♩-♯⨏⨖𝒜-𝕖]"
)
# For these it has no command, or one whose font may be a bitmap.
_MATH = {
    "|": "|",
    "✓": r"\checkmark",
    "×": r"\times",
    "·": r"\cdot",
    "−": "-",
    "²": "^2",
    "µ": r"\mu",
}
_ACCENTS = {"\u0302": "hat", "\u0303": "tilde", "\u0304": "bar"}


def as_latex(sheet: Sheet) -> str:
    widths = _widths(sheet)
    groups = column_groups(sheet, [width + _COLUMN_GAP for width in widths], _PAGE_WIDTH)
    blocks = [block for columns in groups for block in _blocks(sheet, widths, columns)]
    words = ". ".join(filter(None, [sheet.title, sheet.caption()]))
    caption = rf"\caption{{{latex(words)}}}"
    boxes = [box for box, _ in blocks]
    if sum(height for _, height in blocks) + len(words) / 50 <= _PAGE_LINES:
        lines = [
            r"\begin{table}",
            r"\centering",
            caption,
            *(f"\\smallskip\n{b}\\par" for b in boxes),
            r"\end{table}",
        ]
    else:
        # Only a longtable breaks between pages.
        rows = [rf"{box} \\ \addlinespace" for box in boxes]
        lines = [r"\begin{longtable}{@{}c@{}}", rf"{caption} \\*", *rows, r"\end{longtable}"]
    return (
        "\n".join([r"% Needs \usepackage{amsmath,amssymb,booktabs,graphicx,longtable}.", *lines])
        + "\n"
    )


def _ems(text: str) -> float:
    """Estimate the width of a text in ems, erring on the wide side."""
    if "[U+" in (plain := latex(text).replace("{[}", "[")):
        return 0.8 * len(plain)
    return sum(
        0.36 if c in " .,()iljtf-" else 0.56 if c in _ORDINARY else 1.1 if c in "WM" else 0.86
        for c in text
    )


def _widths(sheet: Sheet) -> list[float]:
    widths = []
    for column, heading in enumerate(sheet.header):
        most = _WIDEST_KEY if column < sheet.keys else _WIDEST_VALUE
        cells = {str(row[column]) for row in sheet.rows}
        words = [word for text in (heading, *cells) for word in text.split()]
        longest = min(max(map(_ems, cells), default=0), most)
        widths.append(max(longest, min(_ems(heading), _NARROWEST_HEADING), *map(_ems, words), 1))
    return widths


def _blocks(sheet: Sheet, widths: list[float], columns: list[int]) -> Iterator[tuple[str, int]]:
    """Yield these columns as tabulars of under a page, each with its height in lines."""
    sides = "".join("l" if column < sheet.keys else "r" for column in columns)

    def line(cells: list[str], row: Sequence[Cell] = (), anchor: str = "t") -> tuple[str, int]:
        marked = [*map(_marked, row)] if row else []
        texts = [
            _cell(cells[c], marked[c] if marked else None, widths[c], anchor, c < sheet.keys)
            for c in columns
        ]
        shares = [_ems(cells[c]) / widths[c] for c in columns]
        # Broken lines are seldom full.
        return " & ".join(texts) + r" \\", max(math.ceil(1.3 * s) if s > 1 else 1 for s in shares)

    header, overhead = line(sheet.header, anchor="b")
    rows: list[str] = []
    height = overhead + 2
    for shown, whole in zip(body(sheet), sheet.rows, strict=True):
        row, lines = line(shown, whole)
        if rows and height + lines > _BLOCK_LINES:
            yield _tabular(header, rows, sides), height
            # A key that the row above made needless is needed again.
            rows, height, (row, lines) = [], overhead + 2, line([*map(str, whole)], whole)
        rows.append(row)
        height += lines
    yield _tabular(header, rows, sides), height


def _marked(cell: Cell) -> str | None:
    """Return a cell with our value in bold if it is the best, and else None."""
    rest = str(cell).removeprefix(cell.text).strip()
    return rf"\textbf{{{latex(cell.text)}}} {latex(rest)}".rstrip() if cell.is_best else None


def _cell(text: str, marked: str | None, width: float, anchor: str, is_left: bool) -> str:
    source = marked or latex(text)
    if _ems(text) <= width:
        return source
    ragged = r"\raggedright" if is_left else r"\raggedleft"
    return rf"\parbox[{anchor}]{{{width:.2f}em}}{{{ragged}\strut {source}\strut}}"


def _tabular(header: str, rows: list[str], sides: str) -> str:
    lines = [
        # Our widths are estimates, so TeX shrinks what is still too wide.
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        r"\footnotesize\setlength{\tabcolsep}{4pt}%",
        rf"\begin{{tabular}}{{@{{}}{sides}@{{}}}}",
        *(r"\toprule", header, r"\midrule", *rows, r"\bottomrule"),
        r"\end{tabular}}",
    ]
    return "\n".join(lines)


def latex(text: str) -> str:
    """Escape a text for LaTeX. A character that the fonts lack is given by its code point."""
    composed = unicodedata.normalize("NFC", printable(text).replace("\n", " "))
    return str(_ENCODER.unicode_to_latex(composed))


def _without_command(character: str) -> str:
    """Give a character by its plain form, as ᵀ by a raised T, or else by its code point."""
    if (plain := unicodedata.normalize("NFKC", character)) == character:
        return f"{{[}}U+{ord(character):04X}{{]}}"
    kind = unicodedata.decomposition(character).split()[0]
    command = {"<sub>": r"\textsubscript", "<super>": r"\textsuperscript"}.get(kind, "")
    return f"{command}{{{latex(plain)}}}"


def _accented(found: re.Match[str]) -> str:
    base = latex(found[1]) if re.match("[α-ωa-zA-Z]", found[1]) else rf"\text{{{latex(found[1])}}}"
    return f"$\\{_ACCENTS[found[2]]}{{{base}}}$"


_RULES = {
    f"(.)([{''.join(_ACCENTS)}])": _accented,
    _LACKING: lambda found: _without_command(found[0]),
    f"[{''.join(_MATH)}]": lambda found: f"${_MATH[found[0]]}$",
    # After a line break these would be read as its arguments, and after ! as a ligature.
    r"[][*`]": r"{\g<0>}",
}
_OWN = UnicodeToLatexConversionRule(RULE_REGEX, [(re.compile(k), v) for k, v in _RULES.items()])
_ENCODER = UnicodeToLatexEncoder(
    conversion_rules=[_OWN, "defaults"],
    unknown_char_policy=_without_command,
    unknown_char_warning=False,
)
