"""A table that fits the terminal: long names wrap, and columns go on in blocks below."""

from dataclasses import replace

from rich import box
from rich.cells import cell_len
from rich.table import Table
from rich.text import Text

from pnbench.plots.table_data import Cell, Sheet
from pnbench.plots.table_rows import body, column_groups
from pnbench.system.terminal import printable

_GAP = 2
# Wider columns wrap less, and leave room for fewer beside them.
_WIDEST_KEY, _WIDEST_VALUE, _NARROWEST_HEADING = 18, 20, 8


def terminal_blocks(sheet: Sheet, width: int) -> list[Table]:
    sheet = _with_case_in_title(sheet)
    groups = column_groups(sheet, [column + _GAP for column in _widths(sheet)], width + _GAP)
    blocks = []
    for columns in groups:
        part = replace(
            sheet,
            header=[sheet.header[column] for column in columns],
            rows=[[row[column] for column in columns] for row in sheet.rows],
        )
        blocks.append(_grid(part))
    blocks[0].title = Text(printable(sheet.title))
    blocks[-1].caption = Text(printable(sheet.caption("*")))
    return blocks


def for_terminal(sheet: Sheet) -> Table:
    """Return a table for the terminal in one block, however wide."""
    return terminal_blocks(sheet, 10**9)[0]


def _with_case_in_title(sheet: Sheet) -> Sheet:
    """Move the case into the title if all rows have the same one, to save a column."""
    cases = {row[0].text for row in sheet.rows}
    if sheet.header[0] != "Case" or sheet.keys < 2 or len(cases) != 1:
        return sheet
    title = ": ".join(filter(None, [sheet.title, *cases]))
    rows = [row[1:] for row in sheet.rows]
    return replace(sheet, title=title, header=sheet.header[1:], rows=rows, keys=sheet.keys - 1)


def _grid(sheet: Sheet) -> Table:
    table = Table(
        box=box.SIMPLE_HEAD,
        title_justify="left",
        caption_justify="left",
        show_edge=False,
        pad_edge=False,
        padding=(0, 1, 0, 0),
    )
    for index, (name, width) in enumerate(zip(sheet.header, _widths(sheet), strict=True)):
        table.add_column(
            Text(printable(name)),
            justify="left" if index < sheet.keys else "right",
            overflow="fold",
            max_width=width,
            no_wrap=False,
        )
    for texts, cells in zip(body(sheet), sheet.rows, strict=True):
        table.add_row(*map(_shown, texts, cells))
    return table


def _shown(text: str, cell: Cell) -> Text:
    """Mark the best cell with a star, which unlike bold type survives in a log."""
    return Text(f"*{printable(text)}", "bold") if cell.is_best else Text(printable(text))


def _widths(sheet: Sheet) -> list[int]:
    widths = []
    for column, heading in enumerate(map(printable, sheet.header)):
        cells = [_shown(str(row[column]), row[column]).plain for row in sheet.rows]
        words = [word for text in (heading, *cells) for word in text.split()]
        wanted = max(1, *map(cell_len, [*cells, *words, heading[:_NARROWEST_HEADING]]))
        widths.append(min(wanted, _WIDEST_KEY if column < sheet.keys else _WIDEST_VALUE))
    return widths
