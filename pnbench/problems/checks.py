"""Checks of the arrays and weights that callers hand to the problem builders."""

from numbers import Real
from typing import Any

import numpy as np
from scipy import sparse

from pnbench.errors import InputError
from pnbench.numerics.arrays import DenseOrSparse, Matrix, Vector
from pnbench.problems.matrices.data_matrix import DataMatrix
from pnbench.problems.penalties.bounds import Bounds
from pnbench.problems.perturbation import perturbed_data, perturbed_weight


def checked_weight(name: str, weight: float) -> float:
    if not isinstance(weight, int | float | np.number) or not 0 <= weight < np.inf:
        raise InputError(f"{name} must be a finite number, zero or more, not {weight!r}")
    return perturbed_weight(float(weight))


def checked_matrix(X: DenseOrSparse) -> DataMatrix:
    if isinstance(X, DataMatrix):
        return X if (changed := perturbed_data(X.array)) is X.array else DataMatrix(changed)
    if not sparse.issparse(X):
        X = _numbers("X", X)
    if X.ndim != 2 or 0 in X.shape:
        raise InputError(f"X must have rows and columns, but its shape is {X.shape}")
    matrix = DataMatrix(X)
    stored = matrix.array.data if matrix.is_sparse else matrix.array
    # One pass, and no temporary of the matrix's size. The extremes tell an overflow apart.
    with np.errstate(all="ignore"):
        is_suspect = not np.isfinite(stored.sum())
    if is_suspect and not np.isfinite([stored.min(), stored.max()]).all():
        raise InputError("X holds a NaN or an infinity")
    return checked_matrix(matrix)


def checked_dense(X: DenseOrSparse) -> Matrix:
    matrix = checked_matrix(X)
    return matrix.array.toarray() if matrix.is_sparse else matrix.array


def checked_targets(y: Any, samples: int) -> Vector:
    targets = _numbers("y", _one_per_sample(y, samples))
    if not np.isfinite(targets).all():
        raise InputError("y holds a NaN or an infinity")
    return perturbed_data(np.array(targets))


def checked_counts(y: Any, samples: int) -> Vector:
    counts = checked_targets(y, samples)
    for row in np.flatnonzero(counts < 0)[:1]:
        cause = "but Poisson regression needs counts of zero or more"
        raise InputError(f"y[{row}] is {counts[row]:g}, {cause}")
    return counts


def checked_bounds(lower: Any, upper: Any, columns: int) -> Bounds | None:
    """Return a lower and an upper bound for each column, or None if none is finite."""
    if lower is None and upper is None:
        return None
    sides = []
    for name, given, free in ("lower", lower, -np.inf), ("upper", upper, np.inf):
        side = _numbers(name, free if given is None else given)
        if side.shape not in ((), (columns,)):
            raise InputError(f"{name} has shape {side.shape}, but X has {columns} columns")
        for index in np.flatnonzero(np.isnan(side) | (side == -free))[:1]:
            place = f"{name}[{index}]" if side.ndim else name
            raise InputError(f"{place} must be a number or {free}, not {side.flat[index]}")
        sides.append(side)
    bounds = Bounds(*(np.full(columns, side) for side in sides))
    for j in np.flatnonzero(bounds.lower > bounds.upper)[:1]:
        place = f" for column {j}" if sides[0].ndim or sides[1].ndim else ""
        cause = f"lower is {bounds.lower[j]:g} and upper is {bounds.upper[j]:g}"
        raise InputError(f"the bounds cross{place}: {cause}")
    return bounds if any(np.isfinite(side).any() for side in sides) else None


def checked_factors(name: str, factors: Any, count: int, what: str) -> Vector:
    """Return one finite number, zero or more, for each of `count` rows or columns."""
    checked = np.array(_numbers(name, factors))
    if checked.shape != (count,):
        raise InputError(f"{name} has shape {checked.shape}, but X has {count} {what}")
    for index in np.flatnonzero(~((checked >= 0) & (checked < np.inf)))[:1]:
        cause = f"must be a finite number, zero or more, not {checked[index]:g}"
        raise InputError(f"{name}[{index}] {cause}")
    return checked


def by_column_names(given: Any, columns: Any, what: str = "penalty_factors") -> Any:
    """Put numbers that carry names, as a Series or a dict does, in the columns' order."""
    if not hasattr(given, "keys"):
        return given
    names, values = list(given.keys()), [value for _, value in given.items()]
    is_numbered = names == list(range(len(names)))
    if columns is None and not is_numbered:
        raise InputError(f"{what} has names, but X has none; pass an array instead")
    columns = names if columns is None else list(columns)
    if names == columns or (is_numbered and set(names) != set(columns)):
        return values
    by_name = dict(zip(names, values, strict=True))
    for name in (name for name in columns if name not in by_name):
        raise InputError(f"{what} has no entry for the column {name!r}")
    if not len(by_name) == len(names) == len(set(columns)) == len(columns):
        raise InputError(f"{what} should name each column of X once, and nothing else")
    return [by_name[name] for name in columns]


def weighted_rows(
    X: DenseOrSparse, y: Any, sample_weight: Any
) -> tuple[DataMatrix, Any, Vector | None]:
    """Return the samples that have any weight, and their weights, of which the largest is 1."""
    matrix = checked_matrix(X)
    _refuse_other_order(X, y=y, sample_weight=sample_weight)
    if sample_weight is None:
        return matrix, y, None
    weights = checked_factors("sample_weight", sample_weight, matrix.shape[0], "rows")
    if not weights.any():
        raise InputError("sample_weight is zero for every sample; one weight must be nonzero")
    weights /= weights.max()
    if weights.all():
        return matrix, y, weights
    kept = np.flatnonzero(weights)
    return DataMatrix(matrix.array[kept]), checked_labels(y, len(weights))[kept], weights[kept]


def _refuse_other_order(X: Any, **columns: Any) -> None:
    """Refuse a pandas Series that has the rows of the data frame X, but in another order."""
    rows: Any = getattr(X, "index", None)
    for name, column in columns.items():
        own: Any = getattr(column, "index", None)
        if hasattr(rows, "equals") and hasattr(own, "equals") and not rows.equals(own):
            is_numbered = list(own) == list(range(len(own)))
            if not is_numbered and set(rows) == set(own):
                raise InputError(f"{name} has the rows of X in another order; reindex it")


def checked_labels(y: Any, samples: int) -> Any:
    labels = _one_per_sample(y, samples)
    if labels.dtype.kind in "OUS":
        # NumPy would turn a NaN in a list of words into the word "nan".
        _refuse_missing_or_mixed(np.asarray(y, dtype=object).ravel())
    return checked_targets(labels, samples) if labels.dtype.kind == "f" else labels


def checked_signs(y: Any, samples: int) -> Vector:
    """Return two classes as −1 and +1. The one that sorts last is +1."""
    labels = checked_labels(y, samples)
    classes = np.unique(labels)
    if len(classes) != 2:
        raise InputError(f"logistic regression needs two classes, but y has {len(classes)}")
    return np.where(labels == classes[1], 1.0, -1.0)


def _refuse_missing_or_mixed(labels: Any) -> None:
    for row, label in enumerate(labels):
        if not isinstance(label, str | bytes | Real | np.bool_) or label != label:
            raise InputError(f"y[{row}] is {label!r:.40}: a label is missing")
    if len({isinstance(label, str | bytes) for label in labels}) > 1:
        raise InputError("y mixes text and numbers")


def _one_per_sample(y: Any, samples: int) -> Any:
    labels = np.asarray(y)
    if labels.shape not in ((samples,), (samples, 1)):
        raise InputError(f"y has shape {labels.shape}, but X has {samples} rows")
    return labels.ravel()


def _numbers(name: str, values: Any) -> Vector:
    try:
        if not np.iscomplexobj(array := np.asarray(values)):
            return np.asarray(array, dtype=np.float64)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} must hold real numbers")
