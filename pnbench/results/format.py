"""The records in a results folder."""

import math
import re
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from pydantic import BaseModel, Field, model_validator

LEFT_FOR_LATER = "the time allowed was spent; repeat the command to go on"
FORMAT_VERSION = 1
#: The repetition of a search's trials, which have a seed and a draw of the data of their own.
TRIAL = -1
#: The folder, within a results folder, of all that a rerun needs.
RERUN = "rerun"
STORED_CONFIG = f"{RERUN}/config.yaml"
STORED_CONFIG_HEAD = "# pnbench wrote this config for `pnbench run DIR --out OTHER`."

Status: TypeAlias = Literal["converged", "budget", "stalled", "diverged", "failed", "skipped"]
#: One iterate of a trace: the columns below, and any scores of the problem's own.
Row: TypeAlias = dict[str, Any]

TRACE_COLUMNS = (
    *("iterations", "inner_iterations", "evaluations", "passes", "seconds"),
    *("objective", "residual", "gap", "nonzeros"),
)

_MISSING_PACKAGE = re.compile(r"needs (?:R with )?(?:the package )?([\w.]+): .*\binstall\b")
# An objective is itself computed to a few units in the last place.
_ROUNDING = 1e-15
BOUND_ROUNDING = 1e-12
#: No rounding puts an objective this share below a sound bound, even in single precision.
REFUTING_EXCESS = 1e-6
BELOW_BOUND = (
    "an objective fell below the certified lower bound, so the certificate is false: "
    "the loss or the penalty is not convex, or its code has a fault"
)


@dataclass(frozen=True)
class Reference:
    """Bounds on the optimum, lower_bound ≤ F* ≤ value, from a dual and a primal point."""

    value: float
    lower_bound: float
    solver: str
    timed_out: bool = False

    @property
    def accuracy(self) -> float:
        """Return the relative duality gap, below which a measured gap means nothing."""
        if not self.value or not math.isfinite(self.value - self.lower_bound):
            return math.inf
        gap = (self.value - self.lower_bound) / abs(self.value)
        # A bound above an attained value, by more than rounding, proves nothing.
        return math.inf if gap < -BOUND_ROUNDING else max(gap, -gap, _ROUNDING)

    def gap(self, objective: float) -> float:
        return (objective - self.value) / abs(self.value)


def meets(row: Row, metric: str, tolerance: float, accuracy: float | None) -> bool:
    if metric != "gap":
        return bool(row[metric] <= tolerance)
    is_provable = accuracy is not None and accuracy <= tolerance
    return bool(is_provable and -2 * tolerance - BOUND_ROUNDING <= row[metric] <= tolerance)


def is_below_bound(row: Row, accuracy: float | None) -> bool:
    """Tell whether a row's objective is clearly below the certified lower bound on the optimum."""
    return accuracy is not None and bool(row["gap"] < -accuracy - REFUTING_EXCESS)


def whole_title(dataset: str) -> str:
    """Return a data set's title without the part that says which slice of it was taken."""
    return dataset.partition(" [first")[0]


class CaseRecord(BaseModel):
    dataset: str
    #: The catalogued set that this is, whole; or the one that it is the first rows or columns of.
    source: str | None
    sliced_from: str | None
    generated: bool
    group: str
    variant: str
    data: dict[str, Any]
    data_hash: str | None
    problem: dict[str, Any]
    weights: dict[str, float]
    metric: str
    tolerances: list[float]
    facts: dict[str, Any]
    reference: Reference | None
    start: dict[str, Any] = Field(default_factory=dict)
    #: The limits on iterations and passes.
    budgets: dict[str, float | None] = Field(default_factory=dict)
    #: Once its runs are done, a hash of all that decided them.
    runs_key: str | None = None

    @property
    def rebuilt(self) -> bool:
        return bool(self.data.get("rebuilt"))

    @property
    def redrawn(self) -> bool:
        """Tell whether each repetition has data or a start of its own."""
        recipes = self.data.get("generate", {}), self.start
        return "split" in self.data or any(recipe.get("redraw") for recipe in recipes)

    @property
    def whole_dataset(self) -> str:
        return whole_title(self.dataset)

    @property
    def levels(self) -> list[float | None]:
        """Return the tolerances or, without any, None, which stands for the end of the run."""
        return [*self.tolerances] or [None]

    @property
    def accuracy(self) -> float | None:
        return self.reference.accuracy if self.reference else None


class Tuning(BaseModel):
    """How a search chose the value of an option. The fields are those of a config's `search`."""

    option: str = "step"
    cost: str = "passes"
    scope: str = "case"
    refine: bool = True


class RunRecord(BaseModel):
    case: str
    dataset: str
    variant: str
    solver: str
    label: str
    series: str
    searched: float | None
    search: Tuning | None = None
    options: dict[str, Any]
    repetition: int
    sampled: bool
    status: Status
    reason: str
    peak_memory_mb: float | None = None
    machine: dict[str, Any] | None = None
    jobs: int = 1
    #: On a cluster, the runs that shared its host.
    beside: list[str] = Field(default_factory=list)
    cpu_seconds: float | None = None
    #: Even when repeated, it was off the processor for over a tenth of its time.
    disturbed: bool = False
    #: The time taken from it on the way to each tolerance that it met, and last to its end.
    lost_seconds: list[float] = Field(default_factory=list)
    #: It was ended by `max_seconds`, or it was skipped because the command's time was spent.
    out_of_time: bool = False
    #: It drew random numbers, so its counts are one draw among many.
    random: bool | None = None
    #: What a reader should know before trusting its status.
    caution: str = ""
    has_minimiser: bool = True
    #: It met a false certificate, as its own objective or that of another run of its case shows.
    has_false_bound: bool = False
    #: What a benchopt solver spent in `set_objective` and `warm_up`, which is not in its trace.
    setup_seconds: float | None = None
    #: The hashes of the files that a user's code loaded, beyond those that its imports name.
    loaded_files: dict[str, str] = Field(default_factory=dict)
    #: Its trace's `iterations` only number its reruns. Releases before 0.3.0 did not say.
    counts_reruns: bool | None = None
    #: Whose code it is, in words, or the empty string for pnbench's own.
    implementer: str | None = None
    #: It was added to the config's solvers, and so is in every figure and table.
    added: bool = False
    #: The experiment in which it took place, if that was another.
    taken_from: str | None = None
    #: Paths within the folder.
    trace: str | None = None
    trace_hash: str | None = None
    solution: str | None = None
    solution_hash: str | None = None
    #: What the run printed.
    log: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_earlier_release(cls, stored: Any) -> Any:
        """Derive `out_of_time`, which releases before 0.3.0 stored only within `reason`."""
        if isinstance(stored, dict) and "out_of_time" not in stored:
            reason = str(stored.get("reason"))
            return {**stored, "out_of_time": "max_seconds" in reason or reason == LEFT_FOR_LATER}
        return stored

    @property
    def is_left_for_later(self) -> bool:
        """Tell whether the run was skipped only because the command's time was spent."""
        return self.status == "skipped" and self.out_of_time

    @property
    def missing_package(self) -> str | None:
        """Return the name of the package for want of which the run was skipped, if it was."""
        found = _MISSING_PACKAGE.search(self.reason) if self.status == "skipped" else None
        return found[1] if found else None

    @property
    def has_iterations(self) -> bool:
        """Tell whether the trace's `iterations` are the solver's own."""
        return not self.sampled or self.counts_reruns is False

    @property
    def is_random(self) -> bool:
        """Tell whether the run drew random numbers. For 0.1.0, guess it from the options."""
        if self.random is not None:
            return self.random
        return "batch_size" in self.options or self.options.get("order", "cyclic") != "cyclic"


class Recipe(BaseModel):
    """What it takes, beside the stored config, to run a study again from its results folder."""

    #: The hashes of the stored files, by their paths within the results folder.
    files: dict[str, str]
    #: The command's choices. A number is a position in the config, and a text is a label there.
    datasets: list[int | dict[str, Any]] = Field(default_factory=list)
    solvers: list[str | dict[str, Any]] = Field(default_factory=list)
    add_solvers: list[dict[str, Any]] = Field(default_factory=list)
    #: The inherited keys that may name solvers or variants which the config has replaced.
    outdated: list[str] = Field(default_factory=list)
    #: The folder to which the stored config's data files were relative.
    data_folder: str = ""
    #: Folders within the results folder, for code that was found through Python's import path, or
    #: that opened files.
    import_path: list[str] = Field(default_factory=list)
    working_folder: str | None = None
    #: The user's files that were too large to store.
    left_out: list[str] = Field(default_factory=list)


class Manifest(BaseModel):
    format_version: int = FORMAT_VERSION
    name: str
    created: str
    complete: bool
    pnbench: str
    commit: str | None
    #: A hash of all the code and libraries that can change a trace.
    code: str | None = None
    packages: dict[str, str]
    machine: dict[str, Any]
    threads: int
    #: The seed in PNBENCH_PERTURB, if that changed the problems in their last digits.
    perturbation: int | None = None
    config: dict[str, Any]
    cases: dict[str, CaseRecord]
    runs: list[RunRecord] = Field(default_factory=list)
    #: The runs by which searches chose their values. No summary or verdict counts them.
    trials: list[RunRecord] = Field(default_factory=list)
    #: The words of a command that does whatever the study still lacks.
    command: list[str] = Field(default_factory=list)
    #: Releases up to 0.3.0 stored none.
    recipe: Recipe | None = None

    @model_validator(mode="after")
    def _with_each_runs_search(self) -> "Manifest":
        """Fill in the tuned runs of releases up to 0.3.0, whose one search was the config's."""
        for run in self.runs_and_trials:
            if run.searched is not None and run.search is None:
                run.search = Tuning.model_validate(self.config.get("search") or {})
        return self

    @property
    def runs_and_trials(self) -> list[RunRecord]:
        return [*self.runs, *self.trials]
