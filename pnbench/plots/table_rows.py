"""A table's rows as they are shown, and its columns in blocks that fit."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from pnbench.plots.table_data import Cell, Sheet

_SHORT_NAMES = {
    "iterations": "iter.",
    "inner iterations": "inner iter.",
    "evaluations": "eval.",
    "passes over the data": "passes",
    "time per iteration (s)": "time/iter. (s)",
    "peak memory (MB)": "memory (MB)",
}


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


def by_case(sheet: Sheet) -> list[tuple[str, Sheet]]:
    """Split a table by case if cases have several rows, so that their names need no column."""
    cases = [(case, [*rows]) for case, rows in groupby(sheet.rows, lambda row: row[0].text)]
    if sheet.header[0] != "Case" or sheet.keys < 2 or len(cases) == len(sheet.rows):
        return [("", sheet)]
    rest = replace(sheet, header=sheet.header[1:], keys=sheet.keys - 1)
    return [(case, replace(rest, rows=[row[1:] for row in rows])) for case, rows in cases]


def with_short_measures(sheet: Sheet) -> Sheet:
    """Abbreviate the names of the measures, which every row repeats."""
    if not sheet.measures:
        return sheet
    at = sheet.keys - 1
    rows = [
        [*row[:at], Cell(_SHORT_NAMES.get(row[at].text, row[at].text)), *row[at + 1 :]]
        for row in sheet.rows
    ]
    return replace(sheet, rows=rows)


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
