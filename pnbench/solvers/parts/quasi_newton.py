"""BFGS approximations of the Hessian: limited-memory in compact form, and dense."""

from collections import deque
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas

from pnbench.numerics.arrays import Matrix, Vector

# A pair is skipped if the cosine between s and y is below this.
_LEAST_COSINE = 1e-8
# Pairs scaled to sᵀy = 1 have |sᵢᵀyⱼ| ≤ 1 on any quadratic. Far beyond that, the curvature has
# changed so much between them that a matrix built from both has no digits left.
_MOST_DISCORD = 1e3


class LowRank(NamedTuple):
    """The matrix scale·I + basisᵀ·core·basis."""

    scale: float
    basis: Matrix
    core: Matrix

    def times(self, vector: Vector) -> Vector:
        return self.scale * vector + (self.core @ (self.basis @ vector)) @ self.basis


def has_curvature(s: Vector, y: Vector) -> bool:
    return bool(s @ y > _LEAST_COSINE * np.sqrt(s @ s) * np.sqrt(y @ y) > 0)


def dennis_more(s: Vector, y: Vector, hessian_times_s: Vector) -> dict[str, float]:
    """Return ‖Hs − y‖/‖s‖ as a diagnostic. The Dennis–Moré condition says that it tends to zero.

    The condition has ∇²f(x*)·s in place of y. The two differ by o(‖s‖) as the iterates converge.
    """
    return {"dennis_more": float(np.linalg.norm(hessian_times_s - y) / np.linalg.norm(s))}


class LimitedMemory:
    """The latest pairs (s, y), and the matrices of Byrd, Nocedal and Schnabel (1994) from them."""

    def __init__(self, size: int, memory: int) -> None:
        # A pair fills rows 2k and 2k + 1, and the oldest is overwritten in place.
        self._rows = np.empty((2 * memory, size))
        self._gram = np.empty((2 * memory, 2 * memory))
        self._slots: deque[int] = deque(maxlen=memory)
        #: yᵀy/sᵀy of the latest pair, the usual initial Hessian.
        self.scale = 1.0

    def __len__(self) -> int:
        return len(self._slots)

    def remember(self, s: Vector, y: Vector) -> bool:
        if not has_curvature(s, y):
            return False
        row = self._slots[0] if len(self._slots) == self._slots.maxlen else 2 * len(self._slots)
        self._slots.append(row)
        # Scaling a pair changes nothing in BFGS, and keeps the small matrices well scaled.
        factor = 1 / np.sqrt(s @ y)
        pair, used = slice(row, row + 2), 2 * len(self._slots)
        np.multiply(s, factor, out=self._rows[row])
        np.multiply(y, factor, out=self._rows[row + 1])
        for new in range(row, row + 2):
            self._gram[new, :used] = self._rows[:used] @ self._rows[new]
        self._gram[:used, pair] = self._gram[pair, :used].T
        across = self._gram[row, 1:used:2], self._gram[row + 1, 0:used:2]
        if np.abs(across).max() > _MOST_DISCORD:
            self.forget()
            return self.remember(s, y)
        self.scale = float(self._gram[row + 1, row + 1] / self._gram[row, row + 1])
        return True

    def forget(self) -> None:
        self._slots.clear()

    def hessian(self, scale: float | None = None) -> LowRank:
        scale = scale or self.scale
        ss, sy, _ = self._products()
        lower = np.tril(sy, -1)
        middle = np.block([[ss / scale, lower / scale], [lower.T / scale, -np.diag(np.diag(sy))]])
        return self._low_rank(scale, -np.linalg.inv(middle))

    def inverse(self, scale: float | None = None) -> LowRank:
        """Return the inverse of `hessian(scale)`."""
        scale = scale or self.scale
        _, sy, yy = self._products()
        solved = np.linalg.inv(np.triu(sy))
        corner = solved.T @ (np.diag(np.diag(sy)) + yy / scale) @ solved
        core = np.block([[corner, -solved.T / scale], [-solved / scale, np.zeros_like(sy)]])
        return self._low_rank(1 / scale, core)

    def _products(self) -> tuple[Matrix, Matrix, Matrix]:
        """Return SᵀS, SᵀY and YᵀY, with the oldest pair first."""
        s = np.array(self._slots, dtype=np.int64)
        of_s, of_y = self._gram[s], self._gram[s + 1]
        return of_s[:, s], of_s[:, s + 1], of_y[:, s + 1]

    def _low_rank(self, scale: float, core: Matrix) -> LowRank:
        """Build the matrix from a core ordered by age, reordering it as the pairs are stored."""
        s = np.array(self._slots, dtype=np.int64)
        position = np.argsort(np.concatenate([s, s + 1]))
        stored = np.ascontiguousarray(core[position][:, position])
        return LowRank(float(scale), self._rows[: len(position)], stored)


class DenseBfgs:
    """The full BFGS matrix, from the identity scaled by the first pair."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._upper: Matrix | None = None
        self.scale = 1.0

    def remember(self, s: Vector, y: Vector) -> bool:
        if not has_curvature(s, y):
            return False
        self.scale = float(y @ y / (s @ y))
        expected = float(s @ self.times(s)) / float(s @ y)
        if self._upper is None or not _MOST_DISCORD**-4 < expected < _MOST_DISCORD**4:
            self._upper = np.eye(self._size, order="F")
            self._upper *= self.scale
        image = self.times(s)
        self._upper = blas.dsyr(-1 / (s @ image), image, a=self._upper, overwrite_a=True)
        self._upper = blas.dsyr(1 / (s @ y), y, a=self._upper, overwrite_a=True)
        return True

    def hessian(self) -> "DenseBfgs":
        return self

    def times(self, vector: Vector) -> Vector:
        return self.scale * vector if self._upper is None else blas.dsymv(1.0, self._upper, vector)
