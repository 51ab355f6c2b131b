"""Seeded synthetic data."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy import sparse

from pnbench.datasets.cache import store_blocks, store_dataset
from pnbench.datasets.dataset import Dataset
from pnbench.datasets.limits import MAX_GENERATED_ENTRIES
from pnbench.datasets.spec import Generate
from pnbench.errors import InputError
from pnbench.numerics.arrays import Matrix, Vector
from pnbench.problems.models.markov_field import StateSpace

_NOISE = 0.3
# Sparse rows give scores with heavy tails, and a few such counts would outweigh all others.
_LARGEST_SCORE = 5.0
_MODULE_SIZE = 25


def store_generated(folder: Path, recipe: Generate) -> None:
    if recipe.samples * recipe.features * recipe.density > MAX_GENERATED_ENTRIES:
        raise InputError(f"a generated set may have at most {MAX_GENERATED_ENTRIES} entries")
    rng = np.random.default_rng(recipe.seed)
    if recipe.kind == "mrf":
        store_dataset(folder, _field_samples(recipe, rng))
    elif recipe.kind == "covariance":
        store_dataset(folder, _modules(recipe, rng))
    elif recipe.density < 1:
        store_dataset(folder, _documents(recipe, rng))
    else:
        store_blocks(folder, _correlated_blocks(recipe, rng))


def _correlated_blocks(recipe: Generate, rng: Generator) -> Iterator[tuple[Matrix, Vector]]:
    """Yield blocks of Gaussian rows of about unit norm, whose adjacent features correlate."""
    features, correlation = recipe.features, recipe.correlation
    from scipy.signal import lfilter  # Slow to import, and a worker reads the set from the cache.

    truth = rng.standard_normal(features) * (rng.random(features) < 0.1)
    truth[0] = 1
    truth *= np.sqrt(features) / np.linalg.norm(truth)
    height = max(1, 2**21 // features)
    for start in range(0, recipe.samples, height):
        noise = rng.standard_normal((min(height, recipe.samples - start), features))
        X = lfilter([np.sqrt((1 - correlation**2) / features)], [1, -correlation], noise, axis=1)
        yield X, _targets(recipe, X @ truth, rng)


def _documents(recipe: Generate, rng: Generator) -> Dataset:
    """Draw sparse unit rows in which, as in text, a few features are frequent and most rare."""
    samples, features = recipe.samples, recipe.features
    length = max(1, round(recipe.density * features))
    # Sorted draws plus their ranks are distinct, so every row has exactly `length` entries.
    draws = np.sort(rng.random((samples, length)) ** 6, axis=1)
    indices = (draws * (features - length + 1)).astype(np.int32) + np.arange(length, dtype=np.int32)
    values = rng.standard_normal((samples, length))
    values /= np.linalg.norm(values, axis=1, keepdims=True)
    parts = values.ravel(), indices.ravel(), length * np.arange(samples + 1)
    X = sparse.csr_matrix(parts, shape=(samples, features))
    scores = X @ (rng.standard_normal(features) * (np.arange(features) <= 2 * length))
    return Dataset("generated", X, _targets(recipe, scores / (scores.std() or 1), rng))


def _modules(recipe: Generate, rng: Generator) -> Dataset:
    """Draw variables of unit variance in modules that share a factor, as co-expressed genes do."""
    module = np.arange(recipe.features) // _MODULE_SIZE
    factors = rng.standard_normal((recipe.samples, module[-1] + 1))
    loadings = rng.uniform(recipe.correlation, 1, recipe.features)
    noise = rng.standard_normal((recipe.samples, recipe.features))
    X = loadings * factors[:, module] + np.sqrt(1 - loadings**2) * noise
    return Dataset("generated", X)


def _field_samples(recipe: Generate, rng: Generator) -> Dataset:
    """Sample a random graph with standard normal couplings exactly, as the PNOPT paper does."""
    space = StateSpace(recipe.features, recipe.states)
    couplings = rng.standard_normal((space.size // recipe.states**2, recipe.states**2))
    couplings[rng.random(len(couplings)) >= recipe.edge_probability] = 0
    return Dataset("generated", space.sample(couplings.ravel(), recipe.samples, rng))


def _targets(recipe: Generate, scores: Vector, rng: Generator) -> Vector:
    if recipe.kind == "counts":
        return rng.poisson(np.exp(np.minimum(scores, _LARGEST_SCORE))).astype(np.float64)
    noisy = scores + _NOISE * rng.standard_normal(len(scores))
    return np.where(noisy > 0, 1.0, -1.0) if recipe.kind == "classification" else noisy
