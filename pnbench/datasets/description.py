"""What was read, in words: the same for `data info`, the start of a run, and the report."""

import numpy as np

from pnbench.datasets.dataset import Dataset
from pnbench.datasets.formats.headers import sounds_like_identifier
from pnbench.datasets.labels import LIKELY_LABELS, USUAL_LABELS
from pnbench.datasets.reading import Reading
from pnbench.datasets.spec import DatasetSpec, label_text

_MOST_CLASSES = 25
_REGRESSIONS = ("least-squares", "huber", "poisson")


def describe(data: Dataset, spec: DatasetSpec, problem_type: str | None = None) -> dict[str, str]:
    """Describe the data as a problem of this type sees them."""
    words = {"shape": "{} × {}".format(*data.X.shape) + ", a covariance" * data.is_covariance}
    if data.reading:
        words |= data.reading.in_words()
    if data.y is not None and problem_type in _REGRESSIONS and data.y.dtype.kind == "f":
        words["targets"] = _targets(data, spec, negative="0" if problem_type == "poisson" else "−1")
    elif data.y is not None:
        words["labels"] = _classes(data, spec)
    if data.test is not None:
        words["test"] = f"{data.test.X.shape[0]} rows"
    if data.reading and (doubts := _doubts(data.reading)):
        words["note"] = "; ".join(doubts)
    return words


def _targets(data: Dataset, spec: DatasetSpec, negative: str) -> str:
    if not data.is_signed:
        span = f"from {np.min(data.y):.6g} to {np.max(data.y):.6g}"
        return f"numbers {span}, with mean {np.mean(data.y):.4g}"
    level = label_text(spec.threshold)
    first, second = (
        spec.class_names if spec.threshold is None else [f"above {level}", f"up to {level}"]
    )
    count = int(np.sum(data.y == 1))
    return f"1 for {first} ({count} rows), and {negative} for {second} ({data.X.shape[0] - count})"


def _classes(data: Dataset, spec: DatasetSpec) -> str:
    labels, counts = np.unique(data.y, return_counts=True)
    if len(labels) > _MOST_CLASSES:
        return f"{len(labels)} distinct"
    names = [label_text(label) for label in labels.tolist()]
    if len(labels) == 2 and spec.threshold is not None:
        level = label_text(spec.threshold)
        names = [f"up to {level}", f"above {level}"]
    elif len(labels) == 2 and spec.classes:
        names = spec.class_names[::-1]
    listed = ", ".join(f"{name} ({count})" for name, count in zip(names, counts, strict=True))
    return listed + (f"; {names[1]} is positive" if len(labels) == 2 else "")


def _doubts(reading: Reading) -> list[str]:
    names = reading.names or []
    is_guess = reading.label is not None and not reading.label_was_chosen
    is_guess = is_guess and bool(names) and names[reading.label or 0].casefold() not in USUAL_LABELS
    doubts = []
    for column in reading.features if names else []:
        if is_guess and names[column].casefold() in LIKELY_LABELS:
            doubts.append(f"{reading.column(column)} is a feature, though it sounds like the label")
        elif sounds_like_identifier(names[column]):
            doubts.append(f"{reading.column(column)} is a feature, though it sounds like a name")
    return doubts[:5]
