"""What a table's cell holds: a number, or else what it probably is."""

import re
from typing import Any

import numpy as np

from pnbench.numerics.arrays import Vector

#: These stand for cells of a typed format that hold neither a number nor a text.
UNCOMPUTED, NESTED = "=…", "[…]"
UNUSABLE = {
    UNCOMPUTED: (
        "a formula with no stored value; open the workbook in a spreadsheet program and save it"
    ),
    NESTED: "a list or a record; give each of its values a column, or list it under drop_columns",
}
MISSING = frozenset(("", "na", "n/a", "#n/a", "null", "none", "?", "-", *UNUSABLE))
_TRUTHS = {"true": "1", "false": "0"}
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_GROUPED = re.compile(r"[+-]?\d{1,3}([,.' \xa0\u202f’]\d{3})+([.,]\d+)?")
_CAUSES = [
    (
        re.compile(r"#[A-ZÜ/0_]+[!?]|#NV|#{3,}|Err:\d+"),
        "it is a spreadsheet error, so mend the formula behind it",
    ),
    (_GROUPED, "it has thousands separators, so save the table without them"),
    (
        re.compile(
            r"\d{1,4}([-/.])(\d{1,2}|\w{3})\1\d{1,4}([ T].*)?|\d{1,2}:\d\d(:\d\d)?|\d\d?-[A-Z]\w\w"
        ),
        "it is a date or a time, so turn it into a number or list the column under drop_columns",
    ),
    (re.compile(r"[<>≤≥]=? ?[-+]?[\d.,]+"), "it is a bound, so replace it with a value"),
    (
        re.compile(r"[-+]?[\d.,]*\d ?([^\W\d_]|[%°$€£¥])[\w/²³°%]*|-?[$€£¥] ?-?[\d.,]+"),
        "it has a unit, so keep the number alone",
    ),
]


def cell_text(value: Any) -> str:
    """Write a value of a typed format as the text of a cell, without losing a digit."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, list | dict):
        return NESTED
    return "" if value is None else str(value).strip()


def value_of(cell: str) -> float | None:
    """Return a cell's number under either decimal mark, or None. True and false are 1 and 0."""
    try:
        return None if "_" in cell else float(_plain(cell, True))
    except ValueError:
        return None


def is_number(cell: str) -> bool:
    return value_of(cell) is not None


def looks_like_a_value(cell: str) -> bool:
    """Tell whether a cell that is no number stands for one, as a date or "5 kg" does."""
    return cell.lower() in MISSING or any(pattern.fullmatch(cell) for pattern, _ in _CAUSES)


def is_ambiguous(cell: str) -> bool:
    """Tell whether a cell's comma could be a decimal mark or could group thousands."""
    return bool(_AMBIGUOUS.fullmatch(cell))


def is_miswritten(cell: str, comma: bool) -> bool:
    """Tell whether a cell is meant as a number, but is none under this decimal mark."""
    if is_number(cell):
        return ("." if comma else ",") in cell
    return bool(_GROUPED.fullmatch(cell))


def numbers_in(cells: list[str], comma: bool) -> Vector | None:
    """Convert cells to numbers, or return None if one of them is no finite number."""
    joined = "".join(cells)
    # Python's float would accept 1_0, and a point among decimal commas groups thousands.
    if "_" in joined or (comma and "." in joined):
        return None
    for texts in (lambda: cells, lambda: [_plain(cell, comma) for cell in cells]):
        try:
            numbers = np.array(texts(), dtype=np.float64)
        except ValueError:
            continue
        return numbers if np.isfinite(numbers).all() else None
    return None


def fault_of(cell: str, heading: str, comma: bool, column: list[str]) -> str:
    """Say why a cell is no number. `column` holds the first cells of its column."""
    under = f" under {heading!r:.40}" if heading else ""
    shown = f"{cell!r:.40}{under}"
    if cell in UNUSABLE:
        return f"the cell{under} holds {UNUSABLE[cell]}"
    if cell.lower() in MISSING:
        cause = ", a spreadsheet error" if cell.startswith("#") else ""
        return f"the cell is missing{under}" + (f" ({cell!r}{cause})" if cell else "")
    if is_number(cell):
        if is_miswritten(cell, comma):
            causes = "thousands separators, or another decimal mark than the first rows"
            return f"{shown} has {causes}; set decimal, or fix it"
        return f"{shown} is a NaN or an infinity"
    likely = next((cause for pattern, cause in _CAUSES if pattern.fullmatch(cell)), None)
    if cell == heading:
        likely = "the header is repeated here, so delete this line"
    elif not likely and 2 * sum(map(is_number, column)) >= len(column):
        is_first = column[:1] == [cell] and not heading
        likely = "if this line is the header, set header: true" if is_first else "correct the cell"
    elif not likely:
        kind = "names" if len(set(column)) == len(column) > 2 else "categories"
        likely = (
            f"the column holds {kind}, so code them as numbers, list it under drop_columns, or, "
            "if they are the classes, make it the label_column"
        )
    return f"{shown} is not a number; {likely}"


def _plain(cell: str, comma: bool) -> str:
    return _TRUTHS.get(cell.lower()) or cell.replace(",", "." if comma else ",").replace("−", "-")
