"""How a config states a problem."""

import math
from contextlib import suppress
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from pnbench.errors import unknown
from pnbench.inputs.plugins import is_plugin
from pnbench.inputs.validation import PlacedError, Section, listed
from pnbench.planning.formula import check_formula

_WEIGHTS = ("l1", "l2", "tv", "group")
_LINEAR = {*_WEIGHTS, "intercept", "path", "lower", "upper"}
#: The keys that each type of problem takes.
TYPES = {
    "logistic": _LINEAR,
    "least-squares": _LINEAR,
    "poisson": _LINEAR,
    "huber": {*_LINEAR, "delta"},
    "covariance": {"l1", "input", "start", "penalize_diagonal", "path"},
    "mrf": {"group", "l2", "states"},
    "multitask": {"l1", "l2", "group", "dirty", "cross_validate", "path"},
    "cnn": {"l1"},
    "polynomial": {"l1"},
}
#: Their data files have no label column.
UNLABELLED = ("covariance", "mrf", "polynomial")


def _checked_weight(weight: float | str) -> float | str:
    if isinstance(weight, str):
        check_formula(weight)
    elif weight < 0:
        raise ValueError(f"should be zero or more, not {weight:g}")
    return weight


def _without(infinity: float) -> BeforeValidator:
    """Return a validator that turns an infinite bound into None, which JSON can store."""

    def replaced(bound: Any) -> Any:
        if isinstance(bound, list):
            return [replaced(each) for each in bound]
        with suppress(ValueError):
            # YAML spells it `.inf`, which reaches us as text.
            return None if float(str(bound).lower().replace(".inf", "inf")) == infinity else bound
        return bound

    return BeforeValidator(replaced)


Bound = float | list[float | None] | None
Weight = Annotated[float | str, AfterValidator(_checked_weight)]
Candidates = Annotated[list[Annotated[float, Field(ge=0)]], BeforeValidator(listed)]


class GroupSpec(Section):
    weight: Weight
    size: Annotated[int, Field(ge=1)] | None = None
    #: With `size`: this many windows, evenly spaced, which may overlap.
    count: Annotated[int, Field(ge=1, le=10**6)] | None = None
    indices: list[list[int]] | None = None
    norm: Annotated[Literal["2", "inf"], BeforeValidator(str)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_bare_weight(cls, given: Any) -> Any:
        return given if isinstance(given, dict | GroupSpec) else {"weight": given}


class CrossValidation(Section):
    """The candidate weights, of which every pair is tried on the training rows alone."""

    l1: Candidates = Field(default=[0.0], min_length=1, max_length=100)
    group: Candidates = Field(default=[0.0], min_length=1, max_length=100)
    folds: Annotated[int, Field(ge=2, le=100)] = 3


class ProblemSpec(Section):
    type: str
    l1: Weight = 0.0
    l2: Weight = 0.0
    tv: Weight = 0.0
    group: GroupSpec | None = None
    #: Unpenalised, and the last entry of x.
    intercept: bool = False
    #: One bound for all columns or one for each, where None is no bound.
    lower: Annotated[Bound, _without(-math.inf)] = None
    upper: Annotated[Bound, _without(math.inf)] = None
    #: The threshold of Huber's loss.
    delta: Annotated[float, Field(gt=0)] = 1.0
    #: Time so many l1 weights in one call, from lambda_max down to `l1`; or, with 1, `l1` alone.
    path: Annotated[int, Field(ge=1, le=1000)] | None = None
    #: What a covariance problem's data are; by default a square matrix is a covariance.
    input: Literal["covariance", "samples"] | None = None
    #: Of a covariance problem. By default extreme variances give it another start, and other units.
    start: Literal["identity"] | None = None
    penalize_diagonal: bool = True
    states: Annotated[int, Field(ge=2)] | None = None
    dirty: bool = False
    cross_validate: CrossValidation | None = None
    #: Keywords for a user's own builder.
    options: dict[str, Any] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _keys_suit_the_type(self) -> Self:
        if self.type not in TYPES and not is_plugin(self.type):
            raise PlacedError(("type",), unknown("problem type", self.type, TYPES))
        taken = TYPES.get(self.type, {"l1", "l2", "tv", "options"})
        for key in sorted(self.model_fields_set - taken - {"type"}):
            cause = f"a {self.type} problem takes only {', '.join(sorted(taken))}"
            raise PlacedError((key,), cause)
        if (
            isinstance(self.lower, float)
            and isinstance(self.upper, float)
            and self.lower > self.upper
        ):
            cause = f"the bounds cross: lower is {self.lower:g} and upper is {self.upper:g}"
            raise PlacedError(("lower",), cause)
        if group := self.group:
            layouts = sum(layout is not None for layout in (group.size, group.indices))
            if self.type in ("mrf", "multitask") and (layouts or group.count):
                raise PlacedError(("group",), f"a {self.type} problem makes its own groups")
            if self.type not in ("mrf", "multitask") and layouts != 1:
                raise PlacedError(("group",), "give a weight with either size or indices")
            if self.type == "mrf" and group.norm == "inf":
                raise PlacedError(("group", "norm"), "an mrf problem uses the 2-norm")
        return self

    def weights(self) -> dict[str, float | str]:
        """Return the penalty weights that the config sets, as numbers or formulas."""
        given = {key: getattr(self, key) for key in _WEIGHTS if key in self.model_fields_set}
        return {key: getattr(w, "weight", w) for key, w in given.items() if w is not None}

    def with_weights(self, l1: float, group: float) -> "ProblemSpec":
        groups = (self.group or GroupSpec(weight=0)).model_copy(update={"weight": group})
        return self.model_copy(update={"l1": l1, "group": groups, "cross_validate": None})
