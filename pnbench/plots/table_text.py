"""A table as Markdown, LaTeX, CSV, or on the terminal. Names stay text in each."""

import re

from rich import box
from rich.table import Table
from rich.text import Text

from pnbench.plots.latex_table import as_latex as as_latex
from pnbench.plots.table_data import Sheet
from pnbench.plots.table_rows import body as body
from pnbench.results.csv_files import to_csv
from pnbench.terminal import printable


def as_markdown(sheet: Sheet) -> str:
    def line(cells: list[str]) -> str:
        return "| " + " | ".join(map(_markdown, cells)) + " |"

    rule = "|" + "---|" * sheet.keys + "--:|" * (len(sheet.header) - sheet.keys)
    table = "\n".join([line(sheet.header), rule, *map(line, body(sheet))])
    title = f"**{_markdown(sheet.title)}**" if sheet.title else ""
    return "\n\n".join(filter(None, [title, table, _markdown(" ".join(sheet.notes))])) + "\n"


def _markdown(text: str) -> str:
    escaped = re.sub(r"([\\`*_|<&$~]|\](?=[(\[]))", r"\\\1", printable(text))
    return escaped.replace("\n", " ")


def as_csv(sheet: Sheet) -> str:
    """Published values get columns of their own."""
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


def for_terminal(sheet: Sheet) -> Table:
    table = Table(
        title=Text(printable(sheet.title)),
        caption=Text(printable(" ".join(sheet.notes))),
        box=box.SIMPLE_HEAD,
        title_justify="left",
        caption_justify="left",
        pad_edge=False,
    )
    for index, name in enumerate(sheet.header):
        justify = "left" if index < sheet.keys else "right"
        table.add_column(Text(printable(name)), justify=justify, overflow="fold")  # type: ignore[arg-type]
    for row in body(sheet):
        table.add_row(*(Text(printable(text)) for text in row))
    return table
