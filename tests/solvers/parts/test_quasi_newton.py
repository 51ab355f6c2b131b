import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from pnbench.solvers.parts.quasi_newton import DenseBfgs, LimitedMemory


def pairs_of(seed, count, size=6):
    rng = np.random.default_rng(seed)
    root = rng.standard_normal((size, size))
    return [(s, (root @ root.T + np.eye(size)) @ s) for s in rng.standard_normal((count, size))]


def textbook(pairs, scale, size=6):
    B = scale * np.eye(size)
    for s, y in pairs:
        B = B - np.outer(B @ s, B @ s) / (s @ B @ s) + np.outer(y, y) / (s @ y)
    return B


def as_matrix(operator):
    return np.array([operator.times(column) for column in np.eye(6)])


@given(st.integers(0, 1000), st.integers(0, 12), st.integers(1, 8), st.sampled_from([0.1, 3.0]))
def test_compact_forms_equal_the_recursive_update(seed, count, memory, scale):
    pairs, stored = pairs_of(seed, count), LimitedMemory(6, memory)
    for s, y in pairs:
        assert stored.remember(s, y)
        assert not stored.remember(s, -y)
    expected = textbook(pairs[-memory:], scale)
    np.testing.assert_allclose(as_matrix(stored.hessian(scale)), expected, atol=1e-7)
    np.testing.assert_allclose(as_matrix(stored.inverse(scale)) @ expected, np.eye(6), atol=1e-7)


def test_dense_bfgs_equals_the_recursive_update():
    pairs, dense = pairs_of(0, 9), DenseBfgs(6)
    for s, y in pairs:
        dense.remember(s, y)
    s, y = pairs[0]
    np.testing.assert_allclose(as_matrix(dense), textbook(pairs, y @ y / (s @ y)), atol=1e-9)
