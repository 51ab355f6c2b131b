"""The shared kernels and the reader against their plain counterparts, as ratios within one run."""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.special import expit
from sklearn.datasets import load_svmlight_file
from threadpoolctl import threadpool_limits

from pnbench.datasets import read_libsvm
from pnbench.datasets.loading import load
from pnbench.datasets.spec import DatasetSpec
from pnbench.errors import MissingDataError
from pnbench.planning.dataset_choice import from_command_line
from pnbench.problems import logistic, mrf
from pnbench.solvers.registry import create_solver


def compare(title, ours, theirs, rounds=15):
    """Median times of calls that take turns, after one call each to warm up."""
    times = np.empty((rounds + 1, 2))
    for row in times:
        for column, call in enumerate((ours, theirs)):
            began = time.perf_counter()
            call()
            row[column] = time.perf_counter() - began
    mine, other = np.median(times[1:], axis=0)
    print(f"{title}: {1e3 * mine:.4g} ms against {1e3 * other:.4g} ms, ratio {mine / other:.3g}")


def value_and_gradient(loss, x):
    point = loss.at(x)
    return point.value, point.gradient


def sparse_gradient(rng):
    data, _ = load(DatasetSpec(name="a9a"))
    X, y, x = data.X, data.y, rng.standard_normal(123) / 10
    loss = logistic(X, y).fresh("any").loss

    def plain():
        margins = y * (X @ x)
        return np.logaddexp(0, -margins).mean(), X.T @ (-y * expit(-margins)) / len(y)

    compare(
        "a9a value and gradient / NumPy and SciPy", lambda: value_and_gradient(loss, x), plain, 99
    )


def dense_gradient(rng):
    X, x = rng.standard_normal((20_000, 2000)), rng.standard_normal(2000) / 50
    y = np.sign(rng.standard_normal(len(X)))
    loss = logistic(X, y).loss
    title = "generated 20000 × 2000 value and gradient / two BLAS products"
    compare(title, lambda: value_and_gradient(loss, x), lambda: (X @ x, y @ X), 31)


def svrg_epoch(rng, name):
    spec = DatasetSpec(**from_command_line(name))
    data, _ = load(spec)
    problem = logistic(data.X, data.y, l1=1e-5, l2=1 / len(data.y))
    x, loss = rng.standard_normal(problem.loss.size), problem.fresh("any").loss
    epochs = create_solver("prox-svrg", {}).iterate(problem.fresh("rows"), 0 * x, rng)
    compare(
        f"{spec.title}: Prox-SVRG epoch / gradient", lambda: next(epochs), lambda: loss.gradient(x)
    )


def field_gradient(rng):
    loss = mrf(rng.integers(3, size=(300, 12)), 1).loss
    x, energies = rng.standard_normal(loss.size), rng.standard_normal(3**12)
    title = "12-node MRF value and gradient / exp of 3^12 numbers"
    compare(title, lambda: value_and_gradient(loss, x), lambda: np.exp(energies))


def reader(rng, digits):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "generated.svm"
        with path.open("w") as file:
            while file.tell() < 200e6:
                indices = np.sort(rng.choice(50_000, 200, replace=False)) + 1
                pairs = zip(indices.tolist(), rng.standard_normal(200).tolist(), strict=True)
                file.write("+1 " + " ".join(f"{j}:{value:.{digits}g}" for j, value in pairs) + "\n")
        found = {}
        compare(
            f"generated 200 MB file, {digits} digits: reader / scikit-learn's",
            lambda: found.update(ours=read_libsvm(path)[0]),
            lambda: found.update(theirs=load_svmlight_file(str(path))[0]),
            rounds=1,
        )
        assert found["ours"].data.tobytes() == found["theirs"].data.tobytes()


def main(sparse_text="rcv1"):
    rng = np.random.default_rng(0)
    cases = [(sparse_gradient,), (dense_gradient,), (svrg_epoch, sparse_text), (field_gradient,)]
    for benchmark, *arguments in [*cases, (reader, 7), (reader, 16)]:
        try:
            with threadpool_limits(1):
                benchmark(rng, *arguments)
        except MissingDataError as error:
            print(f"not run: {error}")


if __name__ == "__main__":
    main(*sys.argv[1:])
