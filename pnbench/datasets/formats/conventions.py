"""Deciding how a table is to be read: the one place for that, whatever the table's format."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from pnbench.datasets.formats.cells import is_ambiguous, is_number, looks_like_a_value
from pnbench.datasets.formats.grid import Grid, Row
from pnbench.datasets.formats.headers import (
    Header,
    could_identify,
    find_header,
    names_rows,
    sounds_like_identifier,
)
from pnbench.datasets.labels import LIKELY_LABELS, USUAL_LABELS, column_index, label_index
from pnbench.datasets.reading import Reading
from pnbench.datasets.spec import DatasetSpec
from pnbench.errors import InputError

_SAMPLE_ROWS = 200
_SUMMARY = re.compile(r"(?i)((grand )?totals?|sum|mean|average):?")


@dataclass(frozen=True)
class Conventions:
    reading: Reading
    first_line: int
    #: The first rows of data, for messages.
    sample: list[Row] = field(repr=False)


def decide(grid: Grid, spec: DatasetSpec, training: Reading | None = None) -> Conventions:
    """Decide a table's header, label and decimal mark. A test file follows its `training` file."""
    sample = list(islice(grid.rows(), _SAMPLE_ROWS))
    if not sample:
        raise InputError(f"{grid.source}: the file is empty")
    # The option describes a training file that may have a header where its test file has none.
    is_given = training is None or not training.names
    known = training.names if training else None
    header = find_header(grid, sample, spec.header if is_given else None, known)
    sample = [row for row in sample if row.line >= header.first_line]
    if training and training.width:
        reading = _as_in_training(grid.source, header, training)
    else:
        identifiers = _identifiers(grid, header, sample, spec)
        reading = assign_columns(grid.source, header.names, header.width, spec, identifiers)
    decimal = spec.decimal or _decimal_mark(grid, sample, reading, training)
    reading = replace(reading, form=grid.form, header_line=header.line, decimal=decimal)
    return Conventions(reading, header.first_line, sample)


def refuse_summary(grid: Grid, conventions: Conventions, last: Row) -> None:
    """Refuse a last row of totals, which would otherwise pass for a sample."""
    for column, why in conventions.reading.dropped:
        if why != "as asked" and _SUMMARY.fullmatch(name := last.cells[column]):
            raise InputError(f"{grid.place(last.line)}: {name!r} is no sample; remove this row")


def assign_columns(
    source: str,
    names: list[str] | None,
    width: int,
    spec: DatasetSpec,
    identifiers: dict[int, str] | None = None,
) -> Reading:
    """Decide which column is the label, which are left out, and which are features."""
    asked, kept = (
        [column_index(source, key, column, names, width) for column in columns or []]
        for key, columns in (
            ("drop_columns", spec.drop_columns),
            ("keep_columns", spec.keep_columns),
        )
    )
    found = {} if spec.drop_columns == [] else identifiers or {}
    dropped = {c: why for c, why in found.items() if c not in kept} | dict.fromkeys(
        asked, "as asked"
    )
    # A sample in each column leaves no column for labels.
    chosen = "none" if spec.label_column is None and spec.transpose else spec.label_column
    label = label_index(source, chosen, names, width, dropped)
    if label in asked:
        raise InputError(f"{source}: drop_columns names the label column")
    left_out = sorted((column, why) for column, why in dropped.items() if column != label)
    if len(left_out) + (label is not None) == width:
        advice = "; keep_columns keeps an identifier" if found else ""
        raise InputError(f"{source}: no column is left as a feature{advice}")
    return Reading("", names, width, label, chosen is not None, left_out)


def _identifiers(
    grid: Grid, header: Header, sample: list[Row], spec: DatasetSpec
) -> dict[int, str]:
    names = header.names or []
    found = {c: "row names" for c, name in enumerate(names) if names_rows(name) and (name or not c)}
    named = {c for c, name in enumerate(names) if sounds_like_identifier(name)}
    side = [row.cells[0] for row in sample]
    if len(side) > 1 and side == names[1 : len(side) + 1]:
        found[0] = "row names"
    elif not any(map(is_number, side)):
        # Words that all differ are no feature, and no classes either once there are a few rows.
        are_names = len(side) > 2 and not any(map(looks_like_a_value, side))
        is_label = not names or names[0].casefold() in (*USUAL_LABELS, *LIKELY_LABELS)
        named |= {0} if spec.transpose or (are_names and not is_label) else set()
    # The first rows rule most columns out, which spares reading the rest.
    likely = [c for c in sorted(named - {*found}) if could_identify(_column(sample, c))]
    texts = {*likely, *_text_columns(sample)}
    frame: Any = grid.frame(header.first_line, header.width, texts) if likely else None
    for column in likely:
        rows = (row for row in grid.rows() if row.line >= header.first_line)
        is_typed = frame is not None and column in frame
        if could_identify(
            [*map(str.strip, frame[column].tolist())] if is_typed else _column(rows, column)
        ):
            found[column] = "an identifier"
    return found


def _column(rows: Iterable[Row], column: int) -> list[str]:
    return [cells[column] if column < len(cells) else "" for _, cells in rows]


def _text_columns(sample: list[Row]) -> set[int]:
    return {column for column, cell in sample[0].stored() if not is_number(cell)}


def _as_in_training(source: str, header: Header, training: Reading) -> Reading:
    """Match a test file's columns to the training file's, by name or else by position."""
    names, known = header.names, training.names
    if not names or not known or names == known:
        if header.width != training.width:
            cause = f"{header.width} columns, but the training file has {training.width}"
            raise InputError(f"{source}: {cause}")
        return replace(training, names=names)
    used = training.used
    for name in (known[column] for column in used):
        if names.count(name) != 1 or known.count(name) != 1:
            cause = "is missing" if name not in names else "is not the only one of that name"
            raise InputError(f"{source}: the training file's column {name!r} {cause}")
    places = [names.index(known[column]) for column in used]
    label = None if training.label is None else places.pop()
    others = sorted(set(range(header.width)) - {*places, label})
    dropped = [(column, "not used in training") for column in others]
    return Reading("", names, header.width, label, True, dropped, reordered=places)


def _decimal_mark(grid: Grid, sample: list[Row], reading: Reading, training: Reading | None) -> str:
    read = set(reading.used)
    numbers = [
        (row.line, column, cell)
        for row in sample
        for column, cell in row.stored()
        if column in read and is_number(cell)
    ]
    commas = [(line, column, cell) for line, column, cell in numbers if "," in cell]
    if not commas:
        has_points = any("." in cell for _, _, cell in numbers)
        return training.decimal if training and not has_points else "."
    if all(is_ambiguous(cell) for _, _, cell in commas) and not (
        training and training.decimal == ","
    ):
        line, column, cell = commas[0]
        fix = "set decimal: ',' if it is a decimal comma, else save without thousands separators"
        raise InputError(
            f"{grid.place(line)}: {cell!r} is ambiguous, in {reading.column(column)}; {fix}"
        )
    return ","
