"""A table's rows as they are shown, and its columns in blocks that fit."""

import math
from collections.abc import Sequence

from pnbench.plots.table_data import Sheet


def body(sheet: Sheet) -> list[list[str]]:
    """Return the rows as text, with a key left blank where it repeats the row above."""
    rows = [[str(cell) for cell in row] for row in sheet.rows]
    return [
        [
            "" if index and column < sheet.keys - 1 and _repeats(rows, index, column) else text
            for column, text in enumerate(row)
        ]
        for index, row in enumerate(rows)
    ]


def column_groups(sheet: Sheet, widths: Sequence[float], room: float) -> list[list[int]]:
    """Split the columns into the fewest even groups that fit, each with the key columns."""
    keys, values = list(range(sheet.keys)), list(range(sheet.keys, len(widths)))
    for size in (math.ceil(len(values) / count) for count in range(1, len(values) + 1)):
        groups = [keys + values[start : start + size] for start in range(0, len(values), size)]
        if size == 1 or all(sum(widths[c] for c in group) <= room for group in groups):
            return groups
    return [keys]


def _repeats(rows: list[list[str]], index: int, column: int) -> bool:
    return rows[index][: column + 1] == rows[index - 1][: column + 1]
