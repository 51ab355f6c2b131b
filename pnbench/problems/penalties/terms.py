"""Penalty terms weight·ψ(Wx + b), and their stack into one operator."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from scipy import sparse
from scipy.linalg import null_space
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from pnbench.errors import InputError
from pnbench.numerics.arrays import Indices, Vector
from pnbench.problems.checks import checked_weight
from pnbench.problems.matrices.lines import Lines, sparse_lines
from pnbench.problems.penalties.norms import MAX_NORM, ONE_NORM, TWO_NORM, Segments, dual_gauge

_NORMS = {"1": ONE_NORM, "2": TWO_NORM, "inf": MAX_NORM, "1,2": TWO_NORM, "1,inf": MAX_NORM}
_LARGEST_DENSE_SIDE = 1000


@dataclass(frozen=True)
class Term:
    """A penalty weight·ψ(operator·x + offset), for the `terms` argument of a regression.

    However many groups it has, it is computed as one vectorised term.

    Parameters
    ----------
    weight : float
        The weight of the term.
    norm : {"1", "2", "inf", "1,2", "1,inf"}
        The norm ψ. The last two add up the 2-norms or the ∞-norms of groups of rows.
    operator : array_like, sparse matrix or LinearOperator, optional
        By default it is the identity.
    offset : float or array_like, optional
        By default it is zero.
    sizes : int or sequence of int, optional
        For the last two norms, the lengths of consecutive groups of rows, or one length for
        all.

    Examples
    --------
    >>> import numpy as np
    >>> from pnbench.problems import Term, least_squares
    >>> problem = least_squares(np.eye(2), [1, 2], terms=[Term(2, "1", [[1, -1]], offset=1)])
    >>> round(problem.penalty.value(np.array([5.0, 3.0])), 6)
    6.0
    """

    weight: float
    norm: Literal["1", "2", "inf", "1,2", "1,inf"]
    operator: Any = None
    offset: Any = None
    sizes: int | Sequence[int] | Indices | None = None


class Stack:
    """The terms one above the other: u = Wx + b, cut into segments."""

    def __init__(self, operator: Any, offset: Vector, segments: Segments) -> None:
        self.operator, self.offset, self.segments = operator, offset, segments
        self.is_matrix_free = not sparse.issparse(operator)
        self.transposed = operator.T if self.is_matrix_free else operator.T.tocsr()

    @cached_property
    def lines(self) -> tuple[Lines, Lines]:
        """Return W and Wᵀ by rows for kernels, or the operators if they are matrix-free."""
        pair = self.operator, self.transposed
        return pair if self.is_matrix_free else (sparse_lines(pair[0]), sparse_lines(pair[1]))

    def image(self, x: Vector) -> Vector:
        return self.operator @ x + self.offset

    def widened(self) -> "Stack":
        """Return the stack with one further variable, which no term uses."""
        size = self.operator.shape[1]
        dropping = sparse.eye(size, size + 1, format="csr")
        if not self.is_matrix_free:
            return Stack(self.operator @ dropping, self.offset, self.segments)
        operator = self.operator @ aslinearoperator(dropping)
        operator.explicit = self.operator.explicit @ dropping
        return Stack(operator, self.offset, self.segments)

    def null_space(self) -> Any:
        """Return a sparse orthonormal basis of the directions along which no term changes.

        Some are missed if an operator is matrix-free, or is large and has more than differences.
        """
        size = self.operator.shape[1]
        if self.is_matrix_free:
            return sparse.csc_matrix((size, 0))
        W = self.operator[np.repeat(self.segments.weights > 0, np.diff(self.segments.bounds))]
        counts = np.diff(W.indptr)
        is_difference = (counts == 2) & (W @ np.ones(size) == 0)
        # Differences tie variables together, and a row with one entry holds its whole set at zero.
        ties = abs(W[is_difference])
        _, sets = connected_components(ties.T @ ties)
        basis = sparse.csc_matrix((np.bincount(sets)[sets] ** -0.5, (np.arange(size), sets)))
        basis = basis[:, np.setdiff1d(sets, sets[W[counts == 1].indices])]
        others = W[(counts > 1) & ~is_difference] @ basis
        if others.nnz and max(others.shape) <= _LARGEST_DENSE_SIDE:
            return basis @ sparse.csc_matrix(null_space(others.toarray()))
        return basis[:, others.getnnz(axis=0) == 0]

    def gauge(self, slope: Vector) -> float:
        """Charge each entry of the slope to a row that holds just that variable."""
        rows, columns, values = self._selectors
        if np.count_nonzero(slope[columns]) < np.count_nonzero(slope):
            return np.inf
        charged = np.zeros(len(self.offset))
        charged[rows] = slope[columns] / values
        return dual_gauge(self.segments, charged)

    @cached_property
    def _selectors(self) -> tuple[Indices, Indices, Vector]:
        W = getattr(self.operator, "explicit", self.operator)
        lengths = np.diff(self.segments.bounds)
        is_shifted = np.add.reduceat(np.abs(self.offset), self.segments.bounds[:-1]) > 0
        is_usable = np.repeat(~is_shifted & (self.segments.weights > 0), lengths)
        rows = np.flatnonzero(is_usable & (np.diff(W.indptr) == 1))
        columns, first = np.unique(W.indices[W.indptr[rows]], return_index=True)
        return rows[first], columns, W.data[W.indptr[rows[first]]]


def stack_terms(terms: Sequence[Term], size: int) -> Stack:
    operators = [_operator(term, size) for term in terms]
    heights = [operator.shape[0] for operator in operators]
    lengths = [_lengths(term, height) for term, height in zip(terms, heights, strict=True)]
    counts = [len(of_term) for of_term in lengths]
    segments = Segments(
        np.concatenate([[0], *lengths]).cumsum().astype(np.int64),
        np.repeat([_NORMS[str(term.norm)] for term in terms], counts),
        np.repeat([checked_weight("a term's weight", term.weight) for term in terms], counts),
    )
    offset = np.concatenate([_offset(t, height) for t, height in zip(terms, heights, strict=True)])
    if all(map(sparse.issparse, operators)):
        return Stack(sparse.vstack(operators, format="csr"), offset, segments)
    return Stack(_StackedOperator(operators), offset, segments)


class _StackedOperator(LinearOperator):
    def __init__(self, operators: list[Any]) -> None:
        self._parts = [aslinearoperator(operator) for operator in operators]
        self._cuts = np.cumsum([part.shape[0] for part in operators])
        #: The stack with zeros in place of the matrix-free terms.
        self.explicit = sparse.vstack(
            [W if sparse.issparse(W) else sparse.csr_matrix(W.shape) for W in operators], "csr"
        )
        super().__init__(np.float64, self.explicit.shape)

    def _matvec(self, x: Vector) -> Vector:
        return np.concatenate([part.matvec(x) for part in self._parts])

    def _rmatvec(self, z: Vector) -> Any:
        pieces = np.split(z, self._cuts[:-1])
        return sum(part.rmatvec(piece) for part, piece in zip(self._parts, pieces, strict=True))


def _operator(term: Term, size: int) -> Any:
    if term.operator is None:
        return sparse.identity(size, format="csr")
    operator = term.operator
    if not isinstance(operator, LinearOperator):
        operator = sparse.csr_matrix(operator, dtype=np.float64, copy=True)
        operator.eliminate_zeros()
    if operator.shape[1] != size or not operator.shape[0]:
        raise InputError(f"a term's operator has shape {operator.shape}, for {size} variables")
    return operator


def _offset(term: Term, height: int) -> Vector:
    offset = np.asarray(0.0 if term.offset is None else term.offset, dtype=np.float64)
    if offset.shape not in ((), (height,)) or not np.isfinite(offset).all():
        raise InputError(f"a term's offset should be {height} finite numbers")
    return np.broadcast_to(offset, height)


def _lengths(term: Term, height: int) -> Indices:
    if str(term.norm) not in _NORMS:
        raise InputError(f"a term's norm should be one of {list(_NORMS)}, not {term.norm!r}")
    if "," not in str(term.norm):
        return np.array([height])
    sizes = np.asarray(0 if term.sizes is None else term.sizes, dtype=np.int64)
    if sizes.ndim == 0 and sizes > 0:
        sizes = np.diff([*range(0, height, int(sizes)), height])
    if sizes.sum() != height or (sizes <= 0).any():
        raise InputError(f"the ({term.norm})-norm needs positive sizes that add up to {height}")
    return sizes
