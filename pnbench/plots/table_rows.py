"""A table's rows as they are shown."""

from pnbench.plots.table_data import Sheet


def body(sheet: Sheet) -> list[list[str]]:
    """The rows as text, with a key left blank where it repeats the row above."""
    rows = [[str(cell) for cell in row] for row in sheet.rows]
    return [
        [
            "" if index and column < sheet.keys - 1 and _repeats(rows, index, column) else text
            for column, text in enumerate(row)
        ]
        for index, row in enumerate(rows)
    ]


def _repeats(rows: list[list[str]], index: int, column: int) -> bool:
    return rows[index][: column + 1] == rows[index - 1][: column + 1]
