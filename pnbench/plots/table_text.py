"""A table as Markdown or CSV, and the way to its other forms. Names stay text in each."""

import re
from collections.abc import Sequence

from pnbench.plots.latex_table import as_latex as as_latex
from pnbench.plots.table_data import Cell, Sheet
from pnbench.plots.table_rows import body as body
from pnbench.plots.terminal_table import for_terminal as for_terminal
from pnbench.results.csv_files import to_csv
from pnbench.system.terminal import printable


def as_markdown(sheet: Sheet) -> str:
    def line(texts: list[str], cells: Sequence[Cell] = ()) -> str:
        shown = [*map(markdown_text, texts)]
        for index, cell in enumerate(cells):
            if cell.is_best:
                shown[index] = shown[index].replace(cell.text, f"**{cell.text}**", 1)
        return "| " + " | ".join(shown) + " |"

    rule = "|" + "---|" * sheet.keys + "--:|" * (len(sheet.header) - sheet.keys)
    table = "\n".join([line(sheet.header), rule, *map(line, body(sheet), sheet.rows)])
    title = f"**{markdown_text(sheet.title)}**" if sheet.title else ""
    return "\n\n".join(filter(None, [title, table, markdown_text(sheet.caption())])) + "\n"


def markdown_text(text: str) -> str:
    escaped = re.sub(r"([\\`*_|<&$~]|\](?=[(\[]))", r"\\\1", printable(text))
    return escaped.replace("\n", " ")


def as_csv(sheet: Sheet) -> str:
    """Return a table as CSV, with published values in columns of their own."""
    paired = [any(row[i].published for row in sheet.rows) for i in range(len(sheet.header))]
    header = [
        name
        for title, has_pair in zip(sheet.header, paired, strict=True)
        for name in (title, f"{title}: published")[: 1 + has_pair]
    ]
    rows = [
        [
            "" if text in ("–", None) else text
            for cell, has_pair in zip(row, paired, strict=True)
            for text in (cell.text, cell.published)[: 1 + has_pair]
        ]
        for row in sheet.rows
    ]
    return to_csv([header, *rows])
