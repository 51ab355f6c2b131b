"""The keys of a config."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from pnbench.inputs.validation import PlacedError, Section, listed, placed
from pnbench.planning.grids import MAX_RUNS
from pnbench.results.labels import spellings
from pnbench.results.outputs import Outputs
from pnbench.timing.stopping import Stop
from pnbench.verdicts.claims import Names


def _named(given: Any) -> Any:
    return {"name": given} if isinstance(given, str) else given


# Entries stay mappings here, because a list inside one is a grid that is expanded first.
Entries = Annotated[
    list[Annotated[dict[str, Any], BeforeValidator(_named)]],
    BeforeValidator(listed),
    Field(min_length=1),
]
Repetitions = Annotated[int, Field(ge=1, le=MAX_RUNS)]


class OwnKeys(Section):
    """What a data set's entry may change about the experiment."""

    problem: dict[str, Any] = Field(default_factory=dict)
    repetitions: Repetitions | None = None


class Start(Section):
    #: The standard deviation of a seeded normal starting point.
    normal: Annotated[float, Field(gt=0)] | None = None
    values: list[float] | None = None
    #: Each repetition draws the normal point anew.
    redraw: bool = False


class Variant(Section):
    """Changes to the experiment, each of which is run on every data set."""

    label: str = ""
    problem: dict[str, Any] = Field(default_factory=dict)
    data: dict[str, Any] = Field(default_factory=dict)
    #: Restricts the variant to these of the config's data sets.
    only: Annotated[list[str], BeforeValidator(listed)] | None = None
    start: Start | None = None
    stop: dict[str, Any] = Field(default_factory=dict)
    solvers: Entries | None = None
    #: Options for every solver that has them.
    options: dict[str, Any] = Field(default_factory=dict)


class Search(Section):
    """The grid from which an option is tuned, and the cases on which its value is chosen."""

    option: str = "step"
    values: Annotated[list[float | int], Field(min_length=2)]
    #: What the best value spends least of.
    cost: Literal["passes", "seconds", "iterations", "evaluations"] = "passes"
    #: Whether the grid is extended at its edges, and refined around its best value.
    refine: bool = True
    #: Whether each case gets a value of its own, or all cases get the same.
    scope: Literal["case", "all"] = "case"
    #: Data sets on which the one value is chosen, in place of those that are reported.
    datasets: Entries | None = None
    #: Restricts a config's search to these solvers, by label or name.
    solvers: Names = []

    @model_validator(mode="before")
    @classmethod
    def _with_implied_scope(cls, given: Any) -> Any:
        if not isinstance(given, dict) or not given.get("datasets"):
            return given
        if given.get("scope") == "case":
            raise PlacedError(
                ("scope",), "tuning on other `datasets` gives one value for all cases"
            )
        return {"scope": "all", **given}


class Config(Outputs):
    #: A file or a shipped config whose keys this one inherits; it is resolved before validation.
    extends: None = None
    #: Words for the marks <name> in any text, so that one base can serve several experiments.
    fill: dict[str, bool | int | float | Annotated[str, Field(max_length=200)]] = Field(
        default_factory=dict
    )
    problem: dict[str, Any]
    datasets: Entries
    solvers: Entries
    #: These join the solvers of every variant, and every figure and table.
    add_solvers: Entries | None = None
    stop: Stop = Stop()
    start: Start = Start()
    variants: Annotated[list[Variant], Field(min_length=1)] = [Variant()]
    search: Search | None = None
    repetitions: Repetitions = 1
    #: Repetitions change the weights in their last digits, to show what rounding does to counts.
    perturb: bool = False
    seed: Annotated[int, Field(ge=0)] = 0
    threads: Annotated[int, Field(ge=1, le=1024)] = 1
    #: Whether to certify F* when the stopping metric does not need it.
    reference: bool = True
    #: A new process for each run, so that its peak memory owes nothing to earlier ones.
    fresh_workers: bool = False
    #: Give up a solver that is far slower than the two fastest of its case, and do not repeat it.
    race: bool = False
    #: Keys that replace those above under --full.
    full: dict[str, Any] = Field(default_factory=dict)

    @property
    def solver_entries(self) -> list[dict[str, Any]]:
        """List the entry of every solver, with the added ones and those of the variants."""
        of_variants = (entry for variant in self.variants for entry in variant.solvers or [])
        return [*self.solvers, *(self.add_solvers or []), *of_variants]

    def as_written(self) -> dict[str, Any]:
        """Return the keys of one file that means the same, and needs no other config."""
        return self.model_dump(mode="json", exclude_defaults=True, exclude={"full", "fill"})

    def with_forms_spelled_out(self) -> "Config":
        """Return the config with one claim for each form of a solver that a claim is about.

        Wherever it names a solver by another version's label, the solver's own label is put in.
        """
        labels = {str(entry.get("label")) for entry in self.solver_entries}
        claims, known = [], {name for label in labels for name in spellings(label)}
        for position, claim in enumerate(self.claims):
            with placed(("claims", position)):
                claims += claim.for_each_form(known, position)
        return self.model_copy(update={"claims": claims}).relabelled(labels)
