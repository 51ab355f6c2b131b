"""From the set as read to the set as solved: classes, slices, a split, and scaling."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from pnbench.datasets.columns import without_columns
from pnbench.datasets.dataset import Dataset
from pnbench.datasets.labels import choose_classes, column_index, labels_of, real_targets
from pnbench.datasets.reading import Reading
from pnbench.datasets.spec import DatasetSpec, Split
from pnbench.errors import InputError
from pnbench.numerics.arrays import DenseOrSparse

_MOST_DENSIFIED = 10**9


def prepare(data: Dataset, spec: DatasetSpec) -> Dataset:
    if data.y is not None and data.y.dtype.kind == "f" and not np.isfinite(data.y).all():
        row = int(np.argmin(np.isfinite(data.y)))
        raise InputError(f"{data.place(row)}: the label is a NaN or an infinity")
    if spec.drop_columns and not (data.reading and data.reading.width):
        data = _without_features(data, spec.drop_columns)
    if spec.transpose:
        data = _transposed(data)
    if spec.classes:
        test = data.test and choose_classes(data.test, *spec.classes)
        data = replace(choose_classes(data, *spec.classes), test=test)
    if spec.threshold is not None:
        targets = real_targets(data)
        level = np.median(targets) if spec.threshold == "median" else spec.threshold
        test = data.test and _cut_at(data.test, level)
        data = replace(_cut_at(data, level), test=test)
    if spec.rows or spec.columns:
        data = _leading(data, spec.rows, spec.columns)
    if spec.split:
        data = _split(data, spec.split)
    if spec.normalize != "none":
        test = data.test and replace(data.test, X=_scaled(data.test.X, data, spec.normalize))
        data = replace(data, X=_scaled(data.X, data, spec.normalize), test=test)
    return data


def _without_features(data: Dataset, dropped: list[int | str]) -> Dataset:
    """Drop columns from data whose format has only features as columns."""
    width = data.X.shape[1]
    gone = sorted({column_index(data.source, "drop_columns", c, None, width) for c in dropped})
    if len(gone) == width:
        raise InputError(f"{data.source}: no column is left as a feature")
    test = data.test and replace(data.test, X=without_columns(data.test.X, gone))
    reading = replace(data.reading or Reading("arrays"), dropped=[(c, "as asked") for c in gone])
    X = without_columns(data.X, gone)
    X = without_columns(X.T, gone).T if data.is_covariance else X
    return replace(data, X=X, test=test, reading=reading)


def _transposed(data: Dataset) -> Dataset:
    """Transpose the data, unless the reader has done so. Labels of the rows are dropped."""
    if data.reading and data.reading.transposed:
        return data
    reading = data.reading and replace(data.reading, transposed=True, label_array=None)
    if reading and reading.label is not None:
        dropped = [*reading.dropped, (reading.label, "labels of the rows")]
        reading = replace(reading, label=None, dropped=dropped)
    return Dataset(
        data.source, data.X.T, test=data.test and _transposed(data.test), reading=reading
    )


def _cut_at(data: Dataset, level: Any) -> Dataset:
    return replace(data, y=np.where(real_targets(data) > level, 1.0, -1.0), is_signed=True)


def _leading(data: Dataset, rows: int | None, columns: int | None) -> Dataset:
    for wanted, have, what in zip((rows, columns), data.X.shape, ("rows", "columns"), strict=True):
        if wanted and wanted > have:
            raise InputError(f"{data.source}: {what} is {wanted}, but the data set has {have}")
    if data.is_covariance:
        size = columns or rows
        return replace(data, X=data.X[:size, :size])
    data = data.take(slice(rows))
    if columns:
        test = data.test and replace(data.test, X=data.test.X[:, :columns])
        data = replace(data, X=data.X[:, :columns], test=test)
    return data


def _split(data: Dataset, split: Split) -> Dataset:
    rng = np.random.default_rng(split.seed)
    is_training = np.zeros(data.X.shape[0], dtype=bool)
    for label in np.unique(labels_of(data)):
        members = np.flatnonzero(data.y == label)
        if len(members) <= split.per_class:
            cause = f"class {label} has {len(members)} rows, which leaves none to test on"
            raise InputError(f"{data.source}: per_class is {split.per_class}, but {cause}")
        is_training[rng.choice(members, split.per_class, replace=False)] = True
    test = replace(data.take(np.flatnonzero(~is_training)), test=None)
    return replace(data.take(np.flatnonzero(is_training)), test=test)


def _scaled(X: DenseOrSparse, training: Dataset, method: str) -> DenseOrSparse:
    """Scale X by statistics of the training rows alone."""
    if method == "rows":
        squares = X.multiply(X).sum(axis=1) if sparse.issparse(X) else np.einsum("ij,ij->i", X, X)
        norms = _divisor(np.sqrt(np.ravel(squares)))
        return (sparse.diags(1 / norms) @ X).tocsr() if sparse.issparse(X) else X / norms[:, None]
    if method == "max":
        return X / (max(training.X.max(), -training.X.min()) or 1.0)
    if X.shape[0] * X.shape[1] > _MOST_DENSIFIED and sparse.issparse(X):
        raise InputError(f"{training.source}: {method} would fill this sparse set; use rows or max")
    X, reference = (M.toarray() if sparse.issparse(M) else M for M in (X, training.X))
    spread = np.ptp(reference, axis=0)
    if method == "range":
        return (X - reference.min(axis=0)) / _divisor(spread)
    if method == "signed-range":
        return (X - reference.min(axis=0) - spread / 2) / _divisor(spread / 2)
    return (X - reference.mean(axis=0)) / _divisor(np.where(spread > 0, reference.std(axis=0), 0))


def _divisor(scales: DenseOrSparse) -> DenseOrSparse:
    return np.where(scales > 0, scales, 1.0)
