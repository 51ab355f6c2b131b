"""From a data set and a problem's description to the problem."""

from collections.abc import Callable
from typing import Any

import numpy as np

from pnbench import problems
from pnbench.datasets.dataset import Dataset
from pnbench.datasets.labels import real_targets, two_classes
from pnbench.errors import InputError
from pnbench.plugins import describe_failure, load_plugin, plugin_file
from pnbench.problems import Problem
from pnbench.problems.matrix import DataMatrix
from pnbench.runners.formula import evaluate
from pnbench.runners.problem_spec import ProblemSpec

Builder = Callable[..., Problem]


def build_problem(spec: ProblemSpec, data: Dataset) -> tuple[Problem, dict[str, float]]:
    """The problem, and its weights as numbers."""
    build = _BUILDERS.get(spec.type, _own)(spec, data)
    samples, features = data.X.shape

    def lambda_max() -> float:
        loss = build().loss
        return float(np.abs(loss.gradient(loss.start())).max())

    values = {"N": lambda: samples, "D": lambda: features, "lambda_max": lambda_max}
    values |= {"n": values["N"], "p": values["D"]}
    weights = {key: evaluate(formula, values) for key, formula in spec.weights().items()}
    return build(**weights), weights


def _regression(spec: ProblemSpec, data: Dataset) -> Builder:
    is_logistic = spec.type == "logistic"
    make = problems.logistic if is_logistic else problems.least_squares
    # The readers have checked the numbers, so the matrix need not be read again.
    X, y = DataMatrix(data.X), two_classes(data) if is_logistic else real_targets(data)
    return lambda **weights: make(X, y, **weights)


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
    "logistic": _regression,
    "least-squares": _regression,
}
