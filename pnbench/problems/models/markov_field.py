"""Structure learning of a pairwise Markov random field (Lee, Sun and Saunders, equation 16)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator

from pnbench.errors import InputError
from pnbench.numerics.arrays import DenseOrSparse, Indices, Matrix, Vector
from pnbench.problems.checks import checked_dense, checked_weight
from pnbench.problems.losses.base import Loss, Point
from pnbench.problems.penalties.structured import Group, structured_penalty
from pnbench.problems.problem import Problem

MAX_CONFIGURATIONS = 2**24


def mrf(
    samples: DenseOrSparse, group: float, l2: float = 0.0, states: int | None = None
) -> Problem:
    """Build the problem of learning the edges of a pairwise Markov random field.

    The objective is the summed negative log-likelihood + group·Σ‖θ_edge‖ + l2·‖θ‖², over all
    pairs of nodes. The likelihood is exact, so there may be at most 2²⁴ configurations.

    Parameters
    ----------
    samples : array_like of shape (n, nodes)
        Each node's state in each sample, counted from 0.
    group : float
        The weight of the 2-norm of each edge's parameters.
    l2 : float, default 0
        The weight of ‖θ‖².
    states : int, optional
        The number of states of a node. By default it is the largest state seen, plus one.

    Returns
    -------
    Problem
        The problem, to be passed to `pnbench.solve`.

    Examples
    --------
    >>> from pnbench.problems import mrf
    >>> mrf([[0, 1, 1], [1, 0, 1]], group=0.5).loss.size  # 3 edges, each with 2 × 2 parameters
    12
    """
    observed = checked_dense(samples)
    states = states or max(int(observed.max()) + 1, 2)
    is_valid = (observed == np.round(observed)) & (observed >= 0) & (observed < states)
    if not is_valid.all():
        row, column = np.argwhere(~is_valid)[0]
        raise InputError(
            f"row {row + 1}, column {column + 1}: {observed[row, column]:g} is not a state "
            f"from 0 to {states - 1}"
        )
    space = StateSpace(observed.shape[1], states)
    loss = MrfLoss(space, observed.astype(np.int64), checked_weight("l2", l2))
    return Problem(loss, structured_penalty(loss.size, group=Group(group, size=states**2)))


class StateSpace:
    """A table of all configurations: a row fixes half of the nodes, and a column the rest.

    Energies and pair marginals are then products of small matrices with that table.
    """

    def __init__(self, nodes: int, states: int) -> None:
        if nodes < 2:
            raise InputError("a Markov random field needs at least two nodes")
        if nodes > 64 or states**nodes > MAX_CONFIGURATIONS:
            raise InputError(
                f"{nodes} nodes of {states} states are too many to enumerate; "
                f"the limit is {MAX_CONFIGURATIONS} configurations"
            )
        self.nodes, self.states = nodes, states
        self.size = nodes * (nodes - 1) // 2 * states**2
        self._edges = np.triu_indices(nodes, 1)
        self._split = nodes // 2 * states
        self._left, self._right = (
            self._one_hot(np.indices([states] * half).reshape(half, -1).T)
            for half in (nodes // 2, nodes - nodes // 2)
        )

    def energies(self, theta: Vector) -> Matrix:
        blocks = np.zeros((self.nodes, self.nodes, self.states, self.states))
        blocks[self._edges] = theta.reshape(-1, self.states, self.states)
        coupling = blocks.transpose(0, 2, 1, 3).reshape(self.nodes * self.states, -1)
        left, right, split = self._left, self._right, self._split
        table = left @ coupling[:split, split:] @ right.T
        table += np.sum(left @ coupling[:split, :split] * left, axis=1)[:, None]
        table += np.sum(right @ coupling[split:, split:] * right, axis=1)
        return table

    def distribution(self, theta: Vector) -> tuple[Matrix, float]:
        """Return every configuration's probability, and log Z."""
        table = self.energies(theta)
        peak = table.max()
        np.exp(np.subtract(table, peak, out=table), out=table)
        total = table.sum()
        return np.multiply(table, 1 / total, out=table), float(peak + np.log(total))

    def marginals(self, table: Matrix) -> Vector:
        """Sum the table, for each edge and pair of states, over the configurations with them."""
        left, right, split = self._left, self._right, self._split
        moments = np.zeros((self.nodes * self.states,) * 2)
        moments[:split, :split] = left.T * table.sum(axis=1) @ left
        moments[split:, split:] = right.T * table.sum(axis=0) @ right
        moments[:split, split:] = left.T @ table @ right
        return self._on_edges(moments)

    def counts(self, samples: Indices) -> Vector:
        encoded = self._one_hot(samples)
        return self._on_edges(encoded.T @ encoded)

    def sample(self, theta: Vector, count: int, rng: Generator) -> Indices:
        """Draw exact, independent samples."""
        probabilities = self.distribution(theta)[0].ravel()
        drawn = rng.choice(len(probabilities), count, p=probabilities)
        return np.column_stack(np.unravel_index(drawn, [self.states] * self.nodes))

    def _one_hot(self, configurations: Indices) -> Matrix:
        return np.eye(self.states)[configurations].reshape(len(configurations), -1)

    def _on_edges(self, moments: Matrix) -> Vector:
        blocks = moments.reshape(self.nodes, self.states, self.nodes, self.states)
        return blocks.transpose(0, 2, 1, 3)[self._edges].ravel()


class MrfLoss(Loss):
    has_hessian = True

    def __init__(self, space: StateSpace, samples: Indices, ridge: float) -> None:
        super().__init__(space.size)
        self.space = space
        self.samples = len(samples)
        self.counts = space.counts(samples)
        self.ridge = ridge

    def at(self, x: Vector) -> "MrfPoint":
        return MrfPoint(self, x)


class MrfPoint(Point):
    loss: MrfLoss

    def __init__(self, loss: MrfLoss, x: Vector) -> None:
        super().__init__(loss, x)
        loss.work.passes += 0.5
        self.probabilities, self._log_partition = loss.space.distribution(x)

    @property
    def value(self) -> float:
        loss, x = self.loss, self.x
        return float(loss.samples * self._log_partition - loss.counts @ x + loss.ridge * (x @ x))

    @cached_property
    def gradient(self) -> Vector:
        loss = self.loss
        loss.work.passes += 0.5
        expected = loss.samples * loss.space.marginals(self.probabilities)
        return expected - loss.counts + 2 * loss.ridge * self.x

    def hessian(self) -> "MrfHessian":
        return MrfHessian(self.loss, self.probabilities)


@dataclass(frozen=True)
class MrfHessian:
    """The number of samples times the covariance of the edge indicators, plus the ridge."""

    loss: MrfLoss
    probabilities: Matrix

    def times(self, vector: Vector) -> Vector:
        loss = self.loss
        loss.work.passes += 1
        energies = loss.space.energies(vector)
        centred = self.probabilities * (energies - np.vdot(self.probabilities, energies))
        return loss.samples * loss.space.marginals(centred) + 2 * loss.ridge * vector
