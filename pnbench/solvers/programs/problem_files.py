"""A problem as the plain files that a program reads, and the iterate that it writes back."""

from pathlib import Path
from typing import Any, Literal, cast

import numpy as np
from scipy import sparse

from pnbench.numerics.arrays import Vector
from pnbench.problems import L1, Problem
from pnbench.problems.losses.linear import LinearLoss
from pnbench.problems.models.inverse_covariance import CovarianceLoss, pack
from pnbench.problems.models.multitask import MultitaskLoss
from pnbench.solvers.needs import equal_groups, l1_weight, tv_weight

FileLayout = Literal["rows", "columns", "dense", "either"]

_DOUBLE = np.dtype("<f8")
_BLOCK = 2**20


def write_problem(
    folder: Path,
    problem: Problem,
    x: Vector,
    layout: FileLayout,
    seed: int,
    options: dict[str, Any],
    weights: Vector | None = None,
) -> None:
    loss = problem.loss
    if isinstance(loss, CovarianceLoss):
        kind, shape, layout = "covariance", (loss.side, loss.side), "dense"
        arrays = {"values": loss.matrix(loss.covariance), "start": loss.matrix(x)}
    else:
        assert isinstance(loss, LinearLoss)
        kind = "multitask" if isinstance(loss, MultitaskLoss) else loss.datafit.name
        matrix, shape = loss.matrix.array, loss.matrix.shape
        if layout == "either":
            layout = "columns" if sparse.issparse(matrix) else "dense"
        arrays = {**_matrix_arrays(matrix, layout), "targets": loss.targets, "start": x}
    if bounds := problem.penalty.bounds:
        arrays |= {"lower": bounds.lower, "upper": bounds.upper}
    if weights is not None:
        arrays["weights"] = weights
    for name, array in arrays.items():
        _write_doubles(folder / name, array)
    facts = {
        "type": kind,
        "rows": shape[0],
        "columns": shape[1],
        "entries": arrays["values"].size,
        "l1": _l1(problem),
        "l2": loss.ridge,
        "seed": seed,
        "layout": layout,
        "intercept": getattr(loss, "has_intercept", False),
    }
    if group := equal_groups(problem):
        facts |= {"group": group.weight, "group_size": group.size}
    if tv := tv_weight(problem):
        facts["tv"] = tv
    _write_words(folder / "problem.txt", facts)
    _write_words(folder / "options.txt", options)


class IterateFile:
    """The file that a program appends its iterates to."""

    def __init__(self, path: Path, problem: Problem, is_path: bool = False) -> None:
        self._path, self._offset, self._is_path = path, 0, is_path
        self._problem, self._size = problem, numbers_in_file(problem)

    def read(self, is_last: bool) -> Vector:
        """Read the next iterate, and delete the file after the last. A fault is a ValueError."""
        try:
            found = (self._path.stat().st_size - self._offset) / _DOUBLE.itemsize
        except OSError:
            raise ValueError("wrote no file x") from None
        # A path comes as its nonzeros, however many they are.
        self._size = int(found) if self._is_path else self._size
        if found < self._size or (is_last and found > self._size):
            raise ValueError(f"appended {found:g} doubles to x, where the problem has {self._size}")
        x = np.fromfile(self._path, _DOUBLE, self._size, offset=self._offset)
        self._offset = 0 if is_last else self._offset + x.nbytes
        if is_last:
            self._path.unlink()
        return x if self._is_path else as_iterate(x, self._problem)


def numbers_in_file(problem: Problem) -> int:
    """Return the length of a program's iterate, which for a covariance is the whole matrix."""
    return loss.side**2 if isinstance(loss := problem.loss, CovarianceLoss) else loss.size


def as_iterate(numbers: Vector, problem: Problem) -> Vector:
    if not isinstance(loss := problem.loss, CovarianceLoss):
        return numbers
    square = numbers.reshape(loss.side, loss.side)
    return pack((square + square.T) / 2)


def _l1(problem: Problem) -> float:
    if isinstance(problem.loss, CovarianceLoss) and not problem.penalty.at_l1:
        return float(cast(L1, problem.penalty).weights(problem.loss.size)[0])
    return l1_weight(problem)


def _matrix_arrays(matrix: Any, layout: FileLayout) -> dict[str, Any]:
    if layout == "dense":
        return {"values": (matrix.toarray() if sparse.issparse(matrix) else matrix).T}
    lines = (sparse.csr_matrix if layout == "rows" else sparse.csc_matrix)(matrix)
    lines = lines if lines.has_sorted_indices else lines.sorted_indices()
    return {"starts": lines.indptr, "indices": lines.indices, "values": lines.data}


def _write_doubles(path: Path, array: Any) -> None:
    height = max(1, _BLOCK * len(array) // max(array.size, 1))
    with path.open("wb") as file:
        for start in range(0, len(array), height):
            file.write(np.ascontiguousarray(array[start : start + height], _DOUBLE).data)


def _write_words(path: Path, values: dict[str, Any]) -> None:
    lines = (f"{key} {int(v) if isinstance(v, bool) else v}\n" for key, v in values.items())
    path.write_bytes("".join(lines).encode())
