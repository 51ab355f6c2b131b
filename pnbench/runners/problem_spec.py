"""How a config states a problem."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from pnbench.errors import unknown
from pnbench.plugins import is_plugin
from pnbench.runners.formula import check_formula
from pnbench.validation import PlacedError, Section

_PENALTIES = {"l1", "l2"}
#: The keys that each type of problem takes.
TYPES = {
    "logistic": _PENALTIES,
    "least-squares": _PENALTIES,
}


def _checked_weight(weight: float | str) -> float | str:
    if isinstance(weight, str):
        check_formula(weight)
    elif weight < 0:
        raise ValueError(f"should be zero or more, not {weight:g}")
    return weight


Weight = Annotated[float | str, AfterValidator(_checked_weight)]


class ProblemSpec(Section):
    type: str
    l1: Weight = 0.0
    l2: Weight = 0.0
    #: Keywords for a user's own builder.
    options: dict[str, Any] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _keys_suit_the_type(self) -> Self:
        if self.type not in TYPES and not is_plugin(self.type):
            raise PlacedError(("type",), unknown("problem type", self.type, TYPES))
        taken = TYPES.get(self.type, {"l1", "l2", "options"})
        for key in sorted(self.model_fields_set - taken - {"type"}):
            cause = f"a {self.type} problem takes only {', '.join(sorted(taken))}"
            raise PlacedError((key,), cause)
        return self

    def weights(self) -> dict[str, float | str]:
        """The weights that the config sets, as numbers or formulas."""
        return {key: getattr(self, key) for key in sorted(_PENALTIES & self.model_fields_set)}
