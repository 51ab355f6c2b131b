"""From a data set and a problem's description to the problem and its start."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from pnbench import problems
from pnbench.datasets.dataset import Dataset
from pnbench.datasets.labels import counts, labels_of, real_targets, two_classes
from pnbench.errors import InputError, LabelError
from pnbench.inputs.plugins import describe_failure, load_plugin, plugin_file
from pnbench.numerics.arrays import Vector
from pnbench.planning.formula import evaluate
from pnbench.planning.plan import Case
from pnbench.planning.problem_spec import Bound, GroupSpec, ProblemSpec
from pnbench.problems import Group, Problem
from pnbench.problems.matrices.data_matrix import DataMatrix

Builder = Callable[..., Problem]


def build_problem(
    spec: ProblemSpec, data: Dataset, perturbation: float = 0.0
) -> tuple[Problem, dict[str, float]]:
    """Return the problem and its weights as numbers, each times 1 + `perturbation`."""
    samples, features = data.X.shape

    def lambda_max() -> float:
        # A covariance problem needs a weight, on which lambda_max does not depend.
        return problems.lambda_max(build(l1=1.0) if spec.type == "covariance" else build())

    values = {"N": lambda: samples, "D": lambda: features, "lambda_max": lambda_max}
    values |= {"n": values["N"], "p": values["D"]}
    try:
        build = _BUILDERS.get(spec.type, _own)(spec, data)
        weights = {
            key: evaluate(w, values) * (1 + perturbation) for key, w in spec.weights().items()
        }
        return build(**weights), weights
    except LabelError:
        raise
    except InputError as error:
        raise InputError(f"{data.source}: {error}") from error


def starting_point(case: Case, problem: Problem) -> Vector:
    start = case.start
    if start.values is not None:
        if len(start.values) != problem.loss.size:
            raise InputError(
                f"start has {len(start.values)} values for {problem.loss.size} variables"
            )
        return problem.penalty.project(np.array(start.values))
    if start.normal is not None:
        rng = np.random.default_rng(case.seed + case.start_seed)
        return problem.penalty.project(start.normal * rng.standard_normal(problem.loss.size))
    return problem.start()


def _regression(
    make: Builder, targets: Callable[[Dataset], Vector], spec: ProblemSpec, data: Dataset
) -> Builder:
    # The readers have checked the numbers, so the matrix need not be read again.
    X, y = DataMatrix(data.X), targets(data)
    options = {"lower": _bound(spec.lower, -np.inf), "upper": _bound(spec.upper, np.inf)}
    options |= {"delta": spec.delta} if "delta" in spec.model_fields_set else {}

    def build(group: float = 0.0, **weights: Any) -> Problem:
        groups = _group(spec.group, group, X.shape[1]) if spec.group else None
        return make(X, y, group=groups, intercept=spec.intercept, **options, **weights)

    return build


def _bound(bound: Bound, infinity: float) -> Any:
    return [infinity if b is None else b for b in bound] if isinstance(bound, list) else bound


def _group(spec: GroupSpec, weight: float, features: int) -> Group:
    if spec.count is None or spec.size is None:
        return Group(weight, spec.size, spec.indices, spec.norm or "2")
    size = min(spec.size, features)
    starts = np.linspace(0, features - size, spec.count).round().astype(int)
    return Group(weight, None, [range(s, s + size) for s in starts], spec.norm or "2")


def _covariance(spec: ProblemSpec, data: Dataset) -> Builder:
    looks_square = data.y is None and data.X.shape[0] == data.X.shape[1]
    is_covariance = looks_square if spec.input is None else spec.input == "covariance"
    S = data.X if is_covariance else problems.sample_covariance(data.X)

    def build(l1: float | None = None) -> Problem:
        if not l1:
            raise InputError("a covariance problem needs a positive l1")
        try:
            return problems.covariance(S, l1, spec.start, penalize_diagonal=spec.penalize_diagonal)
        except InputError as error:
            hint = "" if spec.input or data.is_covariance else "; for samples, set input: samples"
            raise InputError(f"{error}{hint}") from error

    return build


def _mrf(spec: ProblemSpec, data: Dataset) -> Builder:
    return lambda group=0.0, l2=0.0: problems.mrf(data.X, group, l2, spec.states)


def _multitask(spec: ProblemSpec, data: Dataset) -> Builder:
    return partial(
        problems.multitask,
        data.X,
        labels_of(data),
        dirty=spec.dirty,
        norm=spec.group.norm if spec.group else None,
        test=_test_set(data),
    )


def _cnn(spec: ProblemSpec, data: Dataset) -> Builder:
    return partial(problems.cnn, data.X, labels_of(data), test=_test_set(data))


def _test_set(data: Dataset) -> tuple[Any, Any] | None:
    return (data.test.X, labels_of(data.test)) if data.test else None


def _own(spec: ProblemSpec, data: Dataset) -> Builder:
    function = load_plugin(spec.type)

    def build(**weights: Any) -> Problem:
        try:
            problem = function(data.X, data.y, **weights, **spec.options)
        except Exception as error:
            raise InputError(describe_failure(error, plugin_file(spec.type))) from error
        if not isinstance(problem, Problem):
            raise InputError(f"{spec.type} should return a Problem, not {type(problem).__name__}")
        return problem

    return build


_BUILDERS: dict[str, Callable[[ProblemSpec, Dataset], Builder]] = {
    "logistic": partial(_regression, problems.logistic, two_classes),
    "least-squares": partial(_regression, problems.least_squares, real_targets),
    "poisson": partial(_regression, problems.poisson, counts),
    "huber": partial(_regression, problems.huber, real_targets),
    "covariance": _covariance,
    "mrf": _mrf,
    "multitask": _multitask,
    "cnn": _cnn,
    "polynomial": lambda spec, data: partial(problems.polynomial, data.X),
}
