"""wspn's whole call against the fastest outside library, on one thread and on two."""

import argparse
import math
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean

import numpy as np
import yaml
from racing import Entrant, Job, medians, race
from scipy import sparse
from threadpoolctl import threadpool_limits

from pnbench.datasets.fetch import as_found
from pnbench.datasets.labels import real_targets, two_classes
from pnbench.datasets.loading import load
from pnbench.datasets.spec import DatasetSpec
from pnbench.errors import MissingDataError
from pnbench.problems import Problem, lambda_max, least_squares, logistic
from pnbench.problems.checks import checked_signs
from pnbench.solvers.base import unmet_need
from pnbench.solvers.needs import LOGISTIC, with_l1
from pnbench.solvers.peers.skglm import Skglm
from pnbench.solvers.registry import create_solver, require_package
from pnbench.solvers.wspn.solver import Wspn
from pnbench.system.environment import data_folders
from pnbench.timing.optimum import certify_path
from pnbench.timing.whole_calls import tolerances_of

#: The loss, the weights as shares of λmax, and the gap.
JOBS = {
    "logistic/20": (logistic, [1 / 20], 1e-8),
    "logistic/200": (logistic, [1 / 200], 1e-8),
    "lasso/20": (least_squares, [1 / 20], 1e-8),
    "lasso/200": (least_squares, [1 / 200], 1e-8),
    "path": (logistic, np.geomspace(1, 1 / 100, 50), 1e-6),
}
PEERS = {
    "LIBLINEAR": ("liblinear", {"package": "official"}),
    "skglm": ("skglm", {}),
    "celer": ("celer", {}),
    "Cyanure": ("cyanure", {}),
    "scikit-learn": ("scikit-learn", {}),
    "scikit-learn, no Gram": ("scikit-learn", {"gram": False}),
    "glmnet": ("glmnet", {}),
}
# Above this time, a second thread should pay.
LONG_SECONDS = 0.1


def specs_of(half: str) -> list[DatasetSpec]:
    entries = yaml.safe_load(Path(__file__).with_name("sets.yaml").read_text("utf-8"))[half]
    for entry in entries:
        if "path" in entry:
            places = [folder / entry["path"] for folder in data_folders()]
            entry["path"] = str(next(filter(Path.exists, places), entry["path"]))
    return [as_found(DatasetSpec.model_validate(entry)) for entry in entries]


def make_job(spec: DatasetSpec, name: str, intercept: bool) -> Job:
    build, shares, gap = JOBS[name]
    is_real = build is least_squares and spec.threshold is not None
    data, _ = load(spec.model_copy(update={"threshold": None}) if is_real else spec)
    y = real_targets(data) if is_real else checked_signs(two_classes(data), data.X.shape[0])
    # In memory, as a user's own array would be, and not mapped from the cache.
    X = data.X.copy() if sparse.issparse(data.X) else np.array(data.X)
    problem = build(X, y, intercept=intercept)
    weights = lambda_max(problem) * np.array(shares)
    problem = with_l1(problem, weights[-1])
    references = certify_path(problem, weights, 600, gap / 10)
    if not all(reference and reference.accuracy <= gap for reference in references):
        sys.exit(f"{spec.title}, {name}: the optimum could not be certified")
    return Job(problem, weights, np.array([reference.value for reference in references]), gap)


def peers_for(job: Job) -> list[Entrant]:
    entrants, loss = [], job.problem.loss
    has_gram = not (LOGISTIC.met(job.problem) or loss.matrix.is_sparse) and loss.samples > loss.size
    for label, (name, options) in PEERS.items():
        solver = create_solver(name, options)
        require_package(name, solver)
        if not unmet_need(solver, job.problem) and (has_gram or "gram" not in options):
            if isinstance(solver, Skglm):
                _compile(solver, job.problem)
                # Its tolerance is absolute, like ours.
                solver = replace(solver, first_tolerance=next(tolerances_of(Wspn(), job.weights)))
            entrants.append(Entrant(label, solver, job))
    return entrants


def _compile(solver: Skglm, problem: Problem) -> None:
    """Here, on a small problem of the same kind, since every child would otherwise do it again."""
    loss, X = problem.loss, np.random.default_rng(0).standard_normal((40, 20))
    X = sparse.csr_matrix(X) if loss.matrix.is_sparse else X
    build = logistic if LOGISTIC.met(problem) else least_squares
    small = build(X, np.arange(40) % 2, 1e-3, intercept=loss.has_intercept)
    solver.fit(small.fresh("columns"), 1e-9, 0)


def measure(job: Job, has_peers: bool) -> tuple[float, float, float, str]:
    """wspn's seconds on one thread and on two; the fastest peer's, and its name."""
    ours = [Entrant("wspn", Wspn(), job, threads) for threads in (1, 2)]
    peers = peers_for(job) if has_peers else []
    try:
        if not all(race([entrant]) for entrant in ours):
            sys.exit("wspn did not reach the gap")
        finalists = race(peers)
        one, two, *theirs = medians([*ours, *finalists])
    finally:
        for entrant in [*ours, *peers]:
            entrant.close()
    labels = [entrant.label for entrant in finalists]
    return one, two, *min(zip(theirs, labels, strict=True), default=(math.nan, "none"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("half", choices=["tuned", "untuned"])
    parser.add_argument("--set", action="append", help="a part of a set's name")
    parser.add_argument("--job", action="append", choices=list(JOBS))
    parser.add_argument("--intercept", action="store_true")
    parser.add_argument("--no-peers", action="store_true")
    asked = parser.parse_args()
    threadpool_limits(1)
    ratios: dict[str, list[float]] = {}
    print("| Data | Job | wspn, ms | Fastest peer | Its ms | Ratio | Gain of two threads |")
    print("|---|---|--:|---|--:|--:|--:|")
    for spec in specs_of(asked.half):
        if asked.set and not any(part in spec.title for part in asked.set):
            continue
        try:
            for name in asked.job or JOBS:
                job = make_job(spec, name, asked.intercept)
                one, two, best, label = measure(job, not asked.no_peers)
                ratios.setdefault(name.partition("/")[0], []).append(best / one)
                length = "over" if one > LONG_SECONDS else "under"
                ratios.setdefault(f"two threads, {length} {LONG_SECONDS} s", []).append(one / two)
                times = f"{1e3 * one:.4g} | {label} | {1e3 * best:.5g}"
                row = f"{spec.title} | {name} | {times} | {best / one:.1f} | {one / two:.2f}"
                print(f"| {row} |", flush=True)
        except MissingDataError as error:
            print(f"{spec.title} is left out: {error}", file=sys.stderr)
    print(f"\n| {asked.half} | Cases | Geometric mean | Least |\n|---|--:|--:|--:|")
    for name, found in sorted(ratios.items()):
        if not any(map(math.isnan, found)):
            print(f"| {name} | {len(found)} | {geometric_mean(found):.2f} | {min(found):.2f} |")


if __name__ == "__main__":
    # A child that is killed leaves its files behind.
    with tempfile.TemporaryDirectory() as tempfile.tempdir:
        main()
