"""The OPDA paper's sparse convolutional network, on JAX."""

import math
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from typing import Any

import numpy as np

from pnbench.errors import InputError, MissingDataError
from pnbench.numerics.arrays import DenseOrSparse, Indices, Vector
from pnbench.problems.checks import checked_dense, checked_labels, checked_weight
from pnbench.problems.losses.base import SampledLoss
from pnbench.problems.penalties.base import L1
from pnbench.problems.problem import Problem

# Kernel side and output channels; a ReLU and 2 × 2 max pooling follow each.
_CONVOLUTIONS = ((5, 16), (3, 32), (3, 48))
_CHUNK = 50

Shapes = tuple[tuple[int, ...], ...]


def require_jax() -> None:
    if find_spec("jax") is None:
        raise MissingDataError("a cnn problem needs JAX: pip install 'pnbench[cnn]'")


def cnn(X: DenseOrSparse, y: Any, l1: float = 0.0, test: tuple[Any, Any] | None = None) -> Problem:
    """Build the OPDA paper's convolutional network with an l1 penalty. This needs JAX.

    Parameters
    ----------
    X : array_like of shape (n, 3·side²)
        Square images, each as its three colour planes. The side must be a multiple of 8.
    y : array_like of shape (n,)
        The classes.
    l1 : float, default 0
        The weight of the l1 norm of the network's parameters.
    test : tuple of (X, y), optional
        Test data, whose accuracy is then recorded in the trace as `test_accuracy`.

    Returns
    -------
    Problem
        The problem, whose loss is the mean softmax loss. It is not convex.

    Examples
    --------
    >>> import numpy as np, pnbench
    >>> pnbench.problems.cnn(np.eye(2, 3 * 8 * 8), [0, 1], l1=1e-4).loss.size
    19826
    """
    require_jax()
    pixels = checked_dense(X)
    classes, labels = np.unique(checked_labels(y, len(pixels)), return_inverse=True)
    level = pixels[:1000].mean(), pixels[:1000].std() or 1.0
    loss = NetworkLoss(_images(pixels, *level), labels, len(classes))
    test_images = None if test is None else _images(checked_dense(test[0]), *level)

    def scores(x: Vector) -> dict[str, float]:
        found = {"sparsity": float(np.mean(x == 0))}
        if test is not None:
            found["test_accuracy"] = float(
                np.mean(classes[loss.classify(x, test_images)] == test[1])
            )
        return found

    return Problem(loss, L1(checked_weight("l1", l1)), scores)


def _images(pixels: Any, mean: float, deviation: float) -> Any:
    side = math.isqrt(pixels.shape[1] // 3)
    if 3 * side**2 != pixels.shape[1] or side % 8:
        cause = "should be three square planes whose side is a multiple of 8"
        raise InputError(f"a row of {pixels.shape[1]} pixels {cause}")
    images = pixels.reshape(-1, 3, side, side).transpose(0, 2, 3, 1).astype(np.float32, order="C")
    images -= mean
    images /= deviation
    return images


class NetworkLoss(SampledLoss):
    """The network's loss, computed in single precision as is usual for networks."""

    is_convex = False

    def __init__(self, images: Any, labels: Indices, classes: int) -> None:
        self._images, self._labels = images, labels.astype(np.int32)
        self.samples = len(images)
        shapes: list[tuple[int, ...]] = []
        channels = 3
        for side, outputs in _CONVOLUTIONS:
            shapes += [(side, side, channels, outputs), (outputs,)]
            channels = outputs
        self._shapes = (*shapes, ((images.shape[1] // 8) ** 2 * channels, classes), (classes,))
        super().__init__(sum(map(math.prod, self._shapes)))

    def start(self) -> Vector:
        """Return He's initialisation, the same for every run, with biases of zero."""
        rng = np.random.default_rng(0)
        return np.concatenate(
            [
                rng.normal(
                    0, math.sqrt(2 / math.prod(shape[:-1])) * (len(shape) > 1), math.prod(shape)
                )
                for shape in self._shapes
            ]
        )

    def evaluate(self, x: Vector) -> tuple[float, Vector]:
        parts = [self._summed(x, slice(k, k + _CHUNK)) for k in range(0, self.samples, _CHUNK)]
        values, gradients = zip(*parts, strict=True)
        return sum(values) / self.samples, np.sum(gradients, axis=0) / self.samples

    def batch_gradient(self, x: Vector, batch: Indices) -> Vector:
        self.work.passes += len(batch) / self.samples
        return self._summed(x, batch)[1] / len(batch)

    def classify(self, x: Vector, images: Any) -> Indices:
        logits, parameters = _compiled(self._shapes)[0], x.astype(np.float32)
        chunks = [logits(parameters, images[k : k + _CHUNK]) for k in range(0, len(images), _CHUNK)]
        return np.concatenate(chunks).argmax(axis=1)

    def _summed(self, x: Vector, rows: Any) -> tuple[float, Vector]:
        differentiate = _compiled(self._shapes)[1]
        value, gradient = differentiate(
            x.astype(np.float32), self._images[rows], self._labels[rows]
        )
        return float(value), np.asarray(gradient, dtype=np.float64)


@cache
def _compiled(shapes: Shapes) -> tuple[Callable[..., Any], Callable[..., Any]]:
    """Compile functions for the network's logits, and for its summed loss with the gradient."""
    import jax
    import jax.numpy as jnp

    def logits(parameters: Any, images: Any) -> Any:
        pieces = jnp.split(parameters, np.cumsum([math.prod(shape) for shape in shapes])[:-1])
        *layers, dense, dense_bias = (p.reshape(s) for p, s in zip(pieces, shapes, strict=True))
        for kernel, bias in zip(layers[::2], layers[1::2], strict=True):
            images = jax.lax.conv_general_dilated(
                images, kernel, (1, 1), "SAME", dimension_numbers=("NHWC", "HWIO", "NHWC")
            )
            count, side, _, channels = images.shape
            pooled = images.reshape(count, side // 2, 2, side // 2, 2, channels).max(axis=(2, 4))
            images = jax.nn.relu(pooled + bias)
        return images.reshape(len(images), -1) @ dense + dense_bias

    def summed_loss(parameters: Any, images: Any, labels: Any) -> Any:
        log_odds = jax.nn.log_softmax(logits(parameters, images))
        return -jnp.take_along_axis(log_odds, labels[:, None], axis=1).sum()

    return jax.jit(logits), jax.jit(jax.value_and_grad(summed_loss))
