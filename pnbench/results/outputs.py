"""How a config describes its figures, its tables, and what its paper published and claims."""

from collections.abc import Collection, Iterator
from pathlib import PurePath
from typing import Annotated, Literal, Self, TypeVar

from pydantic import BeforeValidator, Field

from pnbench.errors import unknown
from pnbench.inputs.validation import Place, PlacedError, Section, listed
from pnbench.results.format import TRACE_COLUMNS
from pnbench.results.labels import as_labelled
from pnbench.results.style import Style, keys_for
from pnbench.system.storage import slug
from pnbench.verdicts.claims import Claim, Names

Cost = Literal["iterations", "inner_iterations", "evaluations", "passes", "seconds"]

_MEASURES = {
    *TRACE_COLUMNS,
    *("outer", "inner", "inner_steps", "inner_per_iteration", "seconds_per_iteration"),
    *("relative_residual", "peak_memory_mb", "test_error", "test_accuracy", "sparsity", "x1", "x2"),
    *("error_ratio", "step_length", "dennis_more", "subproblem_error"),
}
_NAMING_KEYS = {
    **dict.fromkeys(("solvers", "rivals", "control", "of"), "solver"),
    **dict.fromkeys(("measure", "measures", "y", "column", "given"), "measure"),
    "variants": "variant",
}

_Naming = TypeVar("_Naming", bound=Section)


class Selection(Section):
    """A choice of solvers, by label or name, and of variants. An empty list selects all."""

    solvers: Names = []
    variants: Names = []


def selects(variants: list[str], group: str, variant: str) -> bool:
    """Tell whether a list names a variant or the group that it belongs to, or is empty."""
    return not variants or group in variants or variant in variants


class Output(Selection):
    name: str
    title: str = ""


class Curves(Output):
    """A panel for each case, x and y."""

    kind: Literal["curves"] = "curves"
    x: Annotated[list[Cost], BeforeValidator(listed)] = ["seconds"]
    #: Columns of the trace, inner_steps or error_ratio; by default the stopping metric.
    y: Names = []
    log_x: bool = False


class Scaling(Output):
    kind: Literal["scaling"]
    x: Literal["samples", "features", "terms"]
    y: Names = ["seconds", "seconds_per_iteration"]
    tolerance: float | None = None


class Profile(Output):
    kind: Literal["profile"]
    measure: Cost = "seconds"
    #: By default each of a case's tolerances is a problem of its own.
    tolerance: Annotated[float, Field(ge=0)] | None = None


class Weights(Output):
    kind: Literal["weights"]
    features: Annotated[int, Field(ge=1)] = 60


class Trajectory(Output):
    kind: Literal["trajectory"]


class ToleranceTable(Output):
    """A row for each tolerance and measure, and a column for each solver."""

    kind: Literal["tolerances"] = "tolerances"
    measures: Names = ["iterations", "seconds"]
    #: Mean and standard deviation over the repetitions, in place of the median.
    spread: bool = False
    #: Each value as a multiple of the least in its row.
    ratios: bool = False


class DatasetTable(Output):
    kind: Literal["datasets"]


class SpeedTable(Output):
    """One solver's time against the fastest of the others."""

    kind: Literal["speed"]
    of: str


def _kind_or(default: str) -> BeforeValidator:
    return BeforeValidator(
        lambda given: {"kind": default, **given} if isinstance(given, dict) else given
    )


Figure = Annotated[
    Curves | Scaling | Profile | Weights | Trajectory,
    Field(discriminator="kind"),
    _kind_or("curves"),
]
Table = Annotated[
    ToleranceTable | DatasetTable | SpeedTable, Field(discriminator="kind"), _kind_or("tolerances")
]


class Published(Section):
    """A paper's numbers on one catalogued set: by solver and measure, one for each tolerance."""

    dataset: str
    variant: str = ""
    tolerances: list[float]
    values: dict[str, dict[str, list[float | None]]]


class Outputs(Section):
    title: str = ""
    paper: str = ""
    #: Assumptions and departures from the paper, shown in the report.
    notes: Names = []
    figures: list[Figure] | None = None
    tables: list[Table] | None = None
    style: Style = Style()
    published: list[Published] = []
    #: The catalogued sets that the paper used here, or the labels of those made by its recipe.
    paper_data: Names = []
    #: The sets that we chose for claims that name none, such as theorems. They count as its data.
    chosen_data: Names = []
    claims: list[Claim] = []

    @property
    def counted_data(self) -> list[str]:
        """List the data sets on which a verdict counts for or against the paper."""
        return [*self.paper_data, *self.chosen_data]

    @property
    def needs_solutions(self) -> bool:
        return any(isinstance(figure, Weights) for figure in self.figures or [])

    def check_names(
        self,
        solvers: set[str],
        variants: set[str],
        has_own_scores: bool,
        exempt: Collection[str] = (),
    ) -> None:
        """Refuse a name that matches nothing, which would otherwise show as an empty output."""
        valid = {"solver": solvers, "variant": variants, "measure": _MEASURES}
        for place, selection in self._selections():
            if place[0] in exempt:
                continue
            for key, kind in _NAMING_KEYS.items():
                for name in listed(getattr(selection, key, [])):
                    if name not in valid[kind] and not (kind == "measure" and has_own_scores):
                        raise PlacedError((*place, key), unknown(kind, name, valid[kind]))
        known = {key for name in solvers for key in keys_for(name, PurePath(name).name)}
        for name in self.style.solvers if "style" not in exempt else ():
            if name not in known:
                raise PlacedError(("style", "solvers", name), unknown("solver", name, solvers))
        for key in ("figures", "tables"):
            names = [slug(output.name) for output in getattr(self, key) or []]
            for index, name in enumerate(names):
                if name in names[:index]:
                    raise PlacedError((key, index, "name"), "an earlier one has this file name")

    def check_tolerances(self, of_cases: list[list[float]]) -> None:
        """Refuse a profile at a tolerance that is tighter than the one at which all runs stop."""
        tightest = min(min(tolerances, default=0) for tolerances in of_cases)
        for index, figure in enumerate(self.figures or []):
            if isinstance(figure, Profile) and (figure.tolerance or tightest) < tightest:
                cause = f"every run stops at {tightest:g}; add this one to stop.tolerances"
                raise PlacedError(("figures", index, "tolerance"), cause)

    def relabelled(self, labels: Collection[str]) -> Self:
        """Return a copy that names each solver by the spelling that is among these labels."""

        def respelled(section: _Naming) -> _Naming:
            changes: dict[str, str | list[str]] = {}
            for key in (key for key, kind in _NAMING_KEYS.items() if kind == "solver"):
                if given := getattr(section, key, None):
                    names = [as_labelled(name, labels) for name in listed(given)]
                    changes[key] = names if isinstance(given, list) else names[0]
            return section.model_copy(update=changes)

        return self.model_copy(
            update={
                "figures": self.figures and [respelled(figure) for figure in self.figures],
                "tables": self.tables and [respelled(table) for table in self.tables],
                "claims": [c.model_copy(update={"check": respelled(c.check)}) for c in self.claims],
            }
        )

    def _selections(self) -> Iterator[tuple[Place, Section]]:
        for key in ("figures", "tables"):
            for index, output in enumerate(getattr(self, key) or []):
                yield (key, index), output
        for claim in self.claims:
            yield ("claims", claim.position, "check"), claim.check
            if claim.caveat:
                yield ("claims", claim.position, "caveat"), claim.caveat
