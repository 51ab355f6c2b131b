"""How a config states a paper's claims: in words, and as a check of a generic kind."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from pnbench.validation import Section, listed

Names = Annotated[list[str], BeforeValidator(listed)]
Required = Annotated[Names, Field(min_length=1)]


class Check(Section):
    solvers: Required
    variants: Names = []


class Measured(Check):
    """Less of the measure is better."""

    measure: str = "seconds"
    #: By default the tightest; "end" is the last iterate, whatever it met.
    at: Annotated[list[float | Literal["end"]], BeforeValidator(listed)] = []


class Beats(Measured):
    """Every solver needs less than every rival divided by `factor`."""

    kind: Literal["beats"]
    rivals: Required
    factor: Annotated[float, Field(gt=0)] = 1
    across: Literal["all", "most"] = "all"


class Similar(Measured):
    kind: Literal["similar"]
    rivals: Required
    factor: Annotated[float, Field(gt=1)]


class Widens(Measured):
    """The lead over the rivals is greater in the second of two variants than in the first."""

    kind: Literal["widens"]
    rivals: Required
    variants: Annotated[Names, Field(min_length=2, max_length=2)]


class NearPublished(Measured):
    """Within a share of the published value, or within an absolute slack of it."""

    kind: Literal["published"]
    within: Annotated[float, Field(ge=0)] = 0
    slack: Annotated[float, Field(ge=0)] = 0


class Reaches(Measured):
    kind: Literal["reaches"]


class Order(Check):
    """The fitted order of convergence of the stopping metric."""

    kind: Literal["order"]
    at_least: float = 0
    at_most: float | None = None


class Slope(Check):
    """The log-log slope of the measure against a size."""

    kind: Literal["slope"]
    x: Literal["samples", "features", "terms"]
    measure: str = "seconds"
    at_least: float = 0
    at_most: float | None = None


class Claim(Section):
    says: str
    where: str
    #: The paper's data sets that it is about; by default all of `paper_data`.
    datasets: Names = []
    #: A finding of ours, which is checked alike but is not the paper's.
    ours: bool = False
    check: Annotated[
        Beats | Similar | Widens | NearPublished | Reaches | Order | Slope,
        Field(discriminator="kind"),
    ]
