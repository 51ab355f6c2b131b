"""The compiled scanner of LIBSVM text: bytes in, arrays and a fault code out."""

from enum import IntEnum
from typing import Any

import numpy as np

from pnbench.datasets.formats.decimal_text import HARD, INVALID, ONE, read_digits, read_number
from pnbench.numerics.arrays import Bytes
from pnbench.numerics.compiled import inlined, kernel


class Fault(IntEnum):
    NONE = 0
    LABEL = 1
    PAIR = 2
    WIDTH = 3


@inlined
def _is_blank(byte: Any) -> Any:
    return (byte == 32) | (byte == 9)


@inlined
def _ends_row(byte: Any) -> Any:
    return (byte == 10) | (byte == 13) | (byte == 35)


@inlined
def _skip_blanks(text: Bytes, at: Any) -> Any:
    while _is_blank(text[at]):
        at += ONE
    return at


@kernel
def scan(
    text: Bytes, widest: int, rows: Any, labels: Any, indices: Any, values: Any, hard: Any
) -> tuple[int, int, int, int, int, Fault, int]:
    """Fill the arrays from text that ends at a line end.

    A row of `rows` gets its end in `values`, its line, and whether its indices are out of order.
    A row of `hard` gets a slot (negative for a label) and the extent of a number left unread.
    Returns the counts of rows, entries, hard numbers and lines, the largest index, the fault,
    and the position of the faulty token.
    """
    at = token = np.uint64(0)
    entries = np.uint64(0)
    row = line = hard_count = largest = 0
    fault = Fault.NONE
    while at < np.uint64(len(text)) and fault == Fault.NONE:
        at = token = _skip_blanks(text, at)
        if not _ends_row(text[at]):
            labels[row], at, outcome = read_number(text, at)
            if outcome == INVALID or not (_is_blank(text[at]) | _ends_row(text[at])):
                fault = Fault.LABEL
                break
            if outcome == HARD:
                hard[hard_count, 0], hard[hard_count, 1], hard[hard_count, 2] = -1 - row, token, at
                hard_count += 1
            at = _skip_query(text, _skip_blanks(text, at))
            previous, disordered = -1, False
            while not _ends_row(text[at]):
                token = at
                digits, at = read_digits(text, at, np.uint64(0))
                if at == token or text[at] != 58:
                    fault = Fault.PAIR
                    break
                index = int(np.int64(digits))
                if at - token > np.uint64(18) or index > widest:
                    fault = Fault.WIDTH
                    break
                start = _skip_blanks(text, at + ONE)
                values[entries], at, outcome = read_number(text, start)
                if outcome == INVALID or not (_is_blank(text[at]) | _ends_row(text[at])):
                    fault = Fault.PAIR
                    break
                if outcome == HARD:
                    hard[hard_count, 0] = entries
                    hard[hard_count, 1], hard[hard_count, 2] = start, at
                    hard_count += 1
                indices[entries] = index
                entries += ONE
                disordered |= index <= previous
                previous = index
                largest = max(largest, index)
                at = _skip_blanks(text, at)
            if fault != Fault.NONE:
                break
            rows[row, 0], rows[row, 1], rows[row, 2] = entries, line, disordered
            row += 1
        while text[at] != 10 and text[at] != 13:
            at += ONE
        at += ONE
        if text[at - ONE] == 13 and at < np.uint64(len(text)) and text[at] == 10:
            at += ONE
        line += 1
    return row, int(entries), hard_count, line, largest, fault, int(token)


@inlined
def _skip_query(text: Bytes, at: Any) -> Any:
    if text[at] != 113:
        return at
    if text[at + ONE] != 105 or text[at + np.uint64(2)] != 100 or text[at + np.uint64(3)] != 58:
        return at
    _, end = read_digits(text, at + np.uint64(4), np.uint64(0))
    return _skip_blanks(text, end) if _is_blank(text[end]) | _ends_row(text[end]) else at
