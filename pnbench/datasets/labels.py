"""Finding a table's label column, and turning labels into two classes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pnbench.arrays import Vector
from pnbench.datasets.dataset import Dataset
from pnbench.datasets.spec import Label, label_text
from pnbench.errors import InputError, unknown

_USUAL_NAMES = ("label", "labels", "class", "target", "y")


def label_index(
    source: str, chosen: int | str | None, names: list[str] | None, width: int
) -> int | None:
    """The label column: the chosen one, else one with a usual name, else the last."""
    folded = [name.casefold() for name in names or []]
    if chosen is None:
        return next((folded.index(name) for name in _USUAL_NAMES if name in folded), width - 1)
    if isinstance(chosen, int):
        if not 1 <= abs(chosen) <= width:
            raise InputError(
                f"{source}: label_column is {chosen}, but columns run from 1 to {width}"
            )
        return chosen - 1 if chosen > 0 else width + chosen
    if names and chosen in names:
        return names.index(chosen)
    if chosen.casefold() in folded:
        return folded.index(chosen.casefold())
    positions = {"first": 0, "last": width - 1, "none": None}
    if chosen not in positions:
        raise InputError(
            f"{source}: {unknown('label_column', chosen, [*(names or []), *positions])}"
        )
    return positions[chosen]


def parse_labels(cells: Sequence[str], decimal_comma: bool = False) -> Any:
    """Numbers if every label is one, else text."""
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
    signed = replace(data, y=np.where(is_positive, 1.0, -1.0))
    kept = is_positive | is_negative
    return signed if kept.all() else signed.take(np.flatnonzero(kept))


def _among(data: Dataset, wanted: Label | list[Label]) -> Any:
    present = {label_text(label): label for label in np.unique(labels_of(data)).tolist()}
    names = [label_text(label) for label in (wanted if isinstance(wanted, list) else [wanted])]
    for name in names:
        if name not in present:
            raise InputError(f"{data.source}: {unknown('class', name, list(present)[:30])}")
    return np.isin(data.y, [present[name] for name in names])


def labels_of(data: Dataset) -> Any:
    if data.y is None:
        raise InputError(f"{data.source}: this problem needs labels, and the data set has none")
    return data.y


def two_classes(data: Dataset) -> Any:
    """The labels, once it is certain that they are of exactly two classes."""
    classes, first, counts = np.unique(labels_of(data), return_index=True, return_counts=True)
    names = [label_text(label) for label in classes.tolist()]
    if len(classes) == 1:
        raise InputError(f"{data.place(0)}: all rows have one class, {names[0]}; two are needed")
    if len(classes) > 2:
        rarest = max(range(len(classes)), key=lambda c: (-counts[c], first[c]))
        listed = ", ".join(names[:10]) + (", …" if len(names) > 10 else "")
        raise InputError(
            f"{data.place(first[rarest])}: label {names[rarest]} is one of {len(names)} classes "
            f"({listed}); name two, as in classes: [{names[0]}, {names[1]}] or [{names[0]}, rest]"
        )
    return data.y


def real_targets(data: Dataset) -> Vector:
    if labels_of(data).dtype.kind != "f":
        row = next(i for i, label in enumerate(data.y) if parse_labels([label]).dtype.kind != "f")
        raise InputError(f"{data.place(row)}: the target {str(data.y[row])!r} is not a number")
    return np.asarray(data.y)
