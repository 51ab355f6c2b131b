"""A user's plain function as a solver."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Any, ClassVar, Literal

from numpy.random import Generator
from pydantic import Field

from pnbench.errors import InputError
from pnbench.inputs.imports import Code
from pnbench.inputs.plugins import code_of, load_object
from pnbench.numerics.arrays import Vector
from pnbench.problems import Problem
from pnbench.problems.matrices.data_matrix import Layout
from pnbench.solvers.adapters.base import Adapter
from pnbench.solvers.adapters.stepping import (
    iteration_limits,
    steps_from_callback,
    steps_from_reruns,
)
from pnbench.solvers.base import Positive, Step, Traits
from pnbench.solvers.peers.reruns import ladder
from pnbench.solvers.untimed import off_the_clock, private_copy

#: A function with a parameter of one of these names is given its repetition's random numbers.
_RANDOM = ("rng", "seed")
ITERATION_LIMITS_PER_DECADE = 20


@dataclass(frozen=True)
class Function(Adapter):
    """A function fit(problem, x0, callback). Keys that are not listed here go to it as options."""

    path_key: ClassVar = "call"

    #: As "file.py:name" or "package.module:name"; from Python, also the function itself.
    call: str | Callable[..., Any]
    options: dict[str, Any] = field(default_factory=dict)
    #: What its third argument is if it takes no callback, and solves anew for each value.
    reruns: Literal["tolerance", "iterations"] | None = None
    first_tolerance: Positive = 1.0
    #: The reruns for each factor of ten: by default 2 in the tolerance, and 20 in the iterations.
    per_decade: Annotated[int, Field(ge=1, le=1000)] | None = None
    layout: Layout = "any"

    @property
    def traits(self) -> Traits:
        return Traits((), self.layout, sampled=bool(self.reruns), unit_free=True)

    def title(self) -> str:
        return self.call.rpartition(":")[2] if isinstance(self.call, str) else "function"

    def code(self) -> Code:
        return code_of(self.call) if isinstance(self.call, str) else Code(None)

    def declared_options(self) -> dict[str, Any]:
        return {name: parameter.default for name, parameter in self.declared_parameters().items()}

    def declared_parameters(self) -> dict[str, inspect.Parameter]:
        named = (p for p in self._parameters[3:] if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD))
        return {parameter.name: parameter for parameter in named}

    def takes(self, option: str) -> bool:
        return super().takes(option) or any(p.kind == p.VAR_KEYWORD for p in self._parameters)

    def iterate(self, problem: Problem, x: Vector, rng: Generator) -> Iterator[Step]:
        fit, options = self._function, self._keywords(rng)
        if not self.reruns:
            own = private_copy(problem)
            return steps_from_callback(lambda back: fit(own, x.copy(), back, **options), problem, x)
        limits: Iterator[float] = ladder(self.first_tolerance, self.per_decade or 2)
        if self.reruns == "iterations":
            limits = iteration_limits(self.per_decade or ITERATION_LIMITS_PER_DECADE)
        state = rng.bit_generator.state

        latest: list[Problem] = []

        def rerun(counted: Problem, limit: float) -> Any:
            with off_the_clock():
                # Each rerun must follow the same random path.
                rng.bit_generator.state = state
                # A copy is kept until the next is due, so that freeing it is off the clock too.
                latest.clear()
                latest.append(private_copy(counted))
            return fit(latest[0], x.copy(), limit, **options)

        return steps_from_reruns(rerun, problem, limits)

    def _keywords(self, rng: Generator) -> dict[str, Any]:
        declared, options = self._declared, dict(self.options)
        for name, value in options.items():
            # A config may write a whole number as 5.0, or as 1e3.
            if type(declared.get(name)) is int and isinstance(value, float) and value.is_integer():
                options[name] = int(value)
        for name in declared.keys() & _RANDOM - options.keys():
            options[name] = rng if name == "rng" else int(rng.integers(2**31 - 1))
        return options

    @cached_property
    def _declared(self) -> dict[str, Any]:
        return self.declared_options()

    @cached_property
    def _function(self) -> Callable[..., Any]:
        return load_object(self.call) if isinstance(self.call, str) else self.call

    @cached_property
    def _parameters(self) -> list[inspect.Parameter]:
        function = self._function
        try:
            signature = inspect.signature(function)
            signature.bind_partial(None, None, None)
        except (TypeError, ValueError):
            third = self.reruns or "callback"
            cause = f"{self.title()} should be a function of (problem, x0, {third}, …)"
            raise InputError(cause) from None
        return list(signature.parameters.values())
