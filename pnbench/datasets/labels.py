"""Finding a table's label column, and turning labels into two classes."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pnbench.datasets.dataset import Dataset
from pnbench.datasets.spec import Label, label_text
from pnbench.errors import InputError, LabelError, unknown
from pnbench.numerics.arrays import Vector

#: A column of such a name is the label by default. One of the second kind only raises a doubt.
USUAL_LABELS = ("label", "labels", "class", "target", "y")
LIKELY_LABELS = (
    "outcome",
    "response",
    "diagnosis",
    "result",
    "status",
    "species",
    "category",
    "type",
)


def label_index(
    source: str,
    chosen: int | str | None,
    names: list[str] | None,
    width: int,
    dropped: Collection[int] = (),
) -> int | None:
    """Find the label column: the chosen one, else one with a usual name, else the last kept."""
    last = next((column for column in reversed(range(width)) if column not in dropped), width - 1)
    named = [(name.casefold(), c) for c, name in enumerate(names or []) if c not in dropped]
    folded = dict(reversed(named))
    if chosen is None:
        return next((folded[name] for name in USUAL_LABELS if name in folded), last)
    positions = {"first": 0, "last": width - 1, "none": None}
    if isinstance(chosen, str) and chosen in positions and chosen not in folded:
        return positions[chosen]
    return column_index(source, "label_column", chosen, names, width)


def column_index(
    source: str, option: str, chosen: int | str, names: list[str] | None, width: int
) -> int:
    """Return the index of a column given by name, or by number from 1 or from the end."""
    if isinstance(chosen, int):
        if 1 <= abs(chosen) <= width:
            return chosen - 1 if chosen > 0 else width + chosen
        if str(chosen) not in (names or []):
            raise InputError(f"{source}: {option} is {chosen}, but columns run from 1 to {width}")
    for spell in (str, str.casefold):
        if spell(str(chosen)) in (spelled := [*map(spell, names or [])]):
            return spelled.index(spell(str(chosen)))
    cause = unknown("column", chosen, names) if names else "there is no header, so give a number"
    raise InputError(f"{source}: {option}: {cause}")


def parse_labels(cells: Sequence[str], decimal_comma: bool = False) -> Any:
    """Return the labels as numbers if every one is a number, and else as text."""
    distinct = set(cells)
    if {cell.lower() for cell in distinct} <= {"true", "false"}:
        return np.array([cell.title() for cell in cells] if len(distinct) > 2 else cells)
    # Python's float would accept 1_0, and would merge codes longer than its digits.
    if any("_" in cell or (cell.isdecimal() and float(cell) > 2**53) for cell in distinct):
        return np.array(cells)
    plain = [cell.replace(",", ".") for cell in cells] if decimal_comma else cells
    try:
        return np.array([float(cell.replace("−", "-")) for cell in plain])
    except ValueError:
        return np.array(cells)


def choose_classes(data: Dataset, positive: Any, negative: Any) -> Dataset:
    """Keep the rows of the named classes, labelled +1 and −1."""
    is_positive = _among(data, positive)
    is_negative = ~is_positive if negative == "rest" else _among(data, negative)
    if (is_positive & is_negative).any():
        raise InputError(f"{data.source}: classes names the same label on both sides")
    signed = replace(data, y=np.where(is_positive, 1.0, -1.0), is_signed=True)
    kept = is_positive | is_negative
    return signed if kept.all() else signed.take(np.flatnonzero(kept))


def _among(data: Dataset, wanted: Label | list[Label]) -> Any:
    present = {label_text(label): label for label in np.unique(labels_of(data)).tolist()}
    # YAML's true and false arrive as 1 and 0.
    truths = {"true": "1", "false": "0"}
    present = {
        truths[text.lower()]: v for text, v in present.items() if text.lower() in truths
    } | present
    names = [label_text(label) for label in (wanted if isinstance(wanted, list) else [wanted])]
    for name in names:
        if name not in present:
            raise InputError(f"{data.source}: {unknown('class', name, list(present)[:30])}")
    return np.isin(data.y, [present[name] for name in names])


def labels_of(data: Dataset) -> Any:
    if data.y is None:
        raise LabelError(f"{data.source}: this problem needs labels, and the data set has none")
    return data.y


def two_classes(data: Dataset) -> Any:
    """Return the labels, after checking that they are of exactly two classes."""
    classes, first, counts = np.unique(labels_of(data), return_index=True, return_counts=True)
    names = [label_text(label) for label in classes.tolist()]
    if len(classes) == 1:
        raise LabelError(f"{data.place(0)}: all rows have one class, {names[0]}; two are needed")
    if len(classes) > 2:
        rarest = max(range(len(classes)), key=lambda c: (-counts[c], first[c]))
        listed = ", ".join(names[:10]) + (", …" if len(names) > 10 else "")
        raise LabelError(
            f"{data.place(first[rarest])}: label {names[rarest]} is one of {len(names)} classes "
            f"({listed}); name two, as in classes: [{names[0]}, {names[1]}] or [{names[0]}, rest]"
        )
    return data.y


def counts(data: Dataset) -> Vector:
    """Return the targets of a Poisson regression, in which two chosen classes count 0 and 1."""
    targets = np.maximum(data.y, 0) if data.is_signed else real_targets(data)
    for row in np.flatnonzero(targets < 0)[:1].tolist():
        cause = "but Poisson regression needs counts of zero or more"
        raise LabelError(f"{data.place(row)}: the target is {targets[row]:g}, {cause}")
    return targets


def real_targets(data: Dataset) -> Vector:
    if labels_of(data).dtype.kind != "f":
        row = next(i for i, label in enumerate(data.y) if parse_labels([label]).dtype.kind != "f")
        raise LabelError(f"{data.place(row)}: the target {str(data.y[row])!r} is not a number")
    return np.asarray(data.y)
