"""How a config states a paper's claims: in words, and as a check of a generic kind."""

import math
import re
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, ConfigDict, Field

from pnbench.inputs.validation import PlacedError, Section, listed

Names = Annotated[list[str], BeforeValidator(listed)]
Required = Annotated[Names, Field(min_length=1)]

#: The least ratio that is a win, since a tie is none.
OVER_ONE = math.nextafter(1, 2)


_THEOREM = re.compile(r"(Theorem|Lemma|Proposition|Corollar)")


class Check(Section):
    solvers: Required
    variants: Names = []

    @property
    def names(self) -> list[str]:
        """List every solver that the check involves."""
        return [*self.solvers, *getattr(self, "rivals", []), *getattr(self, "control", [])]


class Controlled(Check):
    """A check of how a solver converges, which shows nothing unless its controls fail it."""

    control: Names = []


class Measured(Check):
    """A check of a measure of which less is better."""

    measure: str = "seconds"
    #: By default the tightest; "end" is the last iterate, whatever it met.
    at: Annotated[list[float | Literal["end"]], BeforeValidator(listed)] = []


class Beats(Measured):
    """The check that every solver needs less than every rival divided by `factor`."""

    kind: Literal["beats"]
    rivals: Required
    factor: Annotated[float, Field(gt=0)] = 1
    across: Literal["all", "most"] = "all"

    @property
    def limits(self) -> tuple[float, None]:
        """Return the lower and upper limits on a rival's measure over a solver's."""
        return OVER_ONE if self.factor == 1 else self.factor, None


class Similar(Measured):
    kind: Literal["similar"]
    rivals: Required
    factor: Annotated[float, Field(gt=1)]

    @property
    def limits(self) -> tuple[float, float]:
        """Return the lower and upper limits on a rival's measure over a solver's."""
        return 1 / self.factor, self.factor


class Widens(Measured):
    """The lead over the rivals is greater in the second of two variants than in the first."""

    kind: Literal["widens"]
    rivals: Required
    variants: Annotated[Names, Field(min_length=2, max_length=2)]


class NearPublished(Measured):
    """The check that a value is within a share of the published one, or within a slack."""

    kind: Literal["published"]
    within: Annotated[float, Field(ge=0)] = 0
    slack: Annotated[float, Field(ge=0)] = 0


class Reaches(Measured, Controlled):
    kind: Literal["reaches"]


class Rate(Controlled):
    """The check that the stopping metric converges at one of the given rates."""

    model_config = ConfigDict(serialize_by_alias=True)

    kind: Literal["rate"]
    is_: Annotated[
        list[Literal["superlinear", "linear", "sublinear"]],
        BeforeValidator(listed),
        Field(alias="is", min_length=1),
    ]
    #: A column of the trace that a theorem assumes to tend to zero. Other runs are left out.
    given: Names = Field(default=[], max_length=1)


class Bounded(Check):
    at_least: float | None = None
    at_most: float | None = None

    @property
    def limits(self) -> tuple[float | None, float | None]:
        """Return the lower and upper limits. If neither is set, the lower one is zero."""
        return 0 if self.at_least is None and self.at_most is None else self.at_least, self.at_most


class Order(Bounded, Controlled):
    """The fitted order of convergence of the stopping metric."""

    kind: Literal["order"]


class Decay(Bounded, Controlled):
    """The fitted exponent p with which the stopping metric falls as 1/x^p."""

    kind: Literal["decay"]
    x: Literal["iterations", "inner_iterations"] = "iterations"


class Slope(Bounded):
    """The log-log slope of the measure against a size."""

    kind: Literal["slope"]
    x: Literal["samples", "features", "terms"]
    measure: str = "seconds"


class UnitSteps(Controlled):
    """The check that the line search accepts the full step throughout the end of a run."""

    kind: Literal["unit_steps"]
    #: The share of those steps that must be full ones.
    at_least: Annotated[float, Field(gt=0, le=1)] = 1


class Bound(Controlled):
    """The check that the mean of a column at iteration k is at most constant·ratio^k / k^power."""

    kind: Literal["bound"]
    #: By default the stopping metric.
    column: Names = Field(default=[], max_length=1)
    constant: Annotated[float, Field(gt=0)] = 1
    ratio: Annotated[float, Field(gt=0, le=1)] = 1
    power: Annotated[float, Field(ge=0)] = 0
    #: The constant is a multiple of the column's value at the start.
    relative: bool = False
    #: Its name in a figure's legend.
    label: str = ""


class Caveat(Section):
    """An assumption of ours that a failed comparison would rest on, and so could not refute."""

    reason: str
    #: The comparisons that it covers. An empty list covers all.
    datasets: Names = []
    variants: Names = []
    at: Annotated[list[float], BeforeValidator(listed)] = []


def _as_caveat(given: Any) -> Any:
    return {"reason": given} if isinstance(given, str) else given


class Over(Section):
    """A setting that the paper omits, of which several values are run."""

    what: str
    #: Each variant, solver, rival or preparation of a data set is one value of the setting.
    by: Annotated[
        list[Literal["variants", "solvers", "rivals", "data"]],
        BeforeValidator(listed),
        Field(min_length=1),
    ] = ["variants"]


def _as_over(given: Any) -> Any:
    return {"what": given} if isinstance(given, str) else given


class Claim(Section):
    says: str
    where: str
    #: The paper's data sets that it is about; by default all of `paper_data`.
    datasets: Names = []
    #: A finding of ours, which is checked alike but is not the paper's.
    ours: bool = False
    #: States the claim once for each form F, about the solvers labelled "NAME (F)".
    forms: Names = Field(default=[], exclude=True, max_length=100)
    #: Further forms that we made, so that the claim about them is a finding of ours.
    our_forms: Names = Field(default=[], exclude=True, max_length=100)
    caveat: Annotated[Caveat | None, BeforeValidator(_as_caveat)] = None
    over: Annotated[Over | None, BeforeValidator(_as_over)] = None
    #: What a reader should know about the rule, which is shown beside the verdict.
    note: str = ""
    #: Which of `forms` it is about, once it has been stated for each.
    form: str = ""
    #: Its index in the config's list, for messages.
    _position: int = 0
    check: Annotated[
        Beats
        | Similar
        | Widens
        | NearPublished
        | Reaches
        | Rate
        | Order
        | Decay
        | Slope
        | UnitSteps
        | Bound,
        Field(discriminator="kind"),
    ]

    @property
    def position(self) -> int:
        return self._position

    @property
    def is_theorem(self) -> bool:
        """Tell whether it is a proved statement, with which runs can at best be consistent."""
        return not self.ours and bool(_THEOREM.match(self.where))

    def for_each_form(self, labels: set[str], position: int) -> list["Claim"]:
        forms = [*self.forms, *self.our_forms]
        claims = [self._in_form(form, labels) for form in forms] or [self.model_copy()]
        # One form may be that of the plain labels. A second one is a slip of the pen.
        plain = [f for f, one in zip(forms, claims, strict=False) if one.check == self.check]
        if len(plain) > 1:
            cause = f"no solver of this claim has a label that ends in ({') or ('.join(plain)})"
            raise PlacedError(("forms",), cause)
        if self.over and "rivals" in self.over.by and not hasattr(self.check, "rivals"):
            raise PlacedError(
                ("over", "by"), f"a check of the kind {self.check.kind} has no rivals"
            )
        for claim in claims:
            claim._position = position
        return claims

    def _in_form(self, form: str, labels: set[str]) -> "Claim":
        names = {
            key: [f"{name} ({form})" if f"{name} ({form})" in labels else name for name in given]
            for key in ("solvers", "rivals", "control")
            if (given := getattr(self.check, key, None))
        }
        says = (
            self.says.replace("<form>", form) if "<form>" in self.says else f"{self.says} ({form})"
        )
        check = self.check.model_copy(update=names)
        ours = self.ours or form in self.our_forms
        changes = {"says": says, "forms": [], "our_forms": [], "ours": ours, "check": check}
        return self.model_copy(update=changes | {"form": form})
