"""Skipping runs that would tell nothing new: repetitions, and runs of another experiment.

A run whose time a claim judges is never skipped. It must take turns with its rivals, or a drift in
the machine's speed would decide the verdict.
"""

import json
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pnbench.errors import PnbenchError
from pnbench.planning.plan import Run
from pnbench.results.format import Row, RunRecord
from pnbench.results.outputs import Outputs
from pnbench.results.reading import StoredRun
from pnbench.results.store import Store
from pnbench.runners.provenance import code_digest
from pnbench.runners.records import run_record
from pnbench.runners.reuse import CODE_FOLDERS
from pnbench.runners.tasks.timed_run import RunTask
from pnbench.system.storage import digest, write_json
from pnbench.verdicts.claims import Claim
from pnbench.verdicts.measures import is_measured, measures_of

_COUNTS = ("status", "iterations", "inner_iterations", "evaluations")
_NAMING_FIELDS = ("case", "dataset", "variant", "label", "series", "searched", "repetition")


def claims_about(run: Run, claims: list[Claim]) -> list[Claim]:
    """Return the claims whose checks involve this run's solver and variant."""
    names = {run.method.label, run.method.series, run.method.short_name}
    return [
        claim
        for claim in claims
        if names & {*claim.check.solvers, *getattr(claim.check, "rivals", [])}
        if not claim.check.variants or {run.case.group, run.case.variant} & {*claim.check.variants}
    ]


def is_timed(run: Run, claims: list[Claim]) -> bool:
    """Tell whether this run's time matters. In an experiment without claims it always does."""
    measures = (getattr(claim.check, "measure", "") for claim in claims_about(run, claims))
    return not claims or any(map(is_measured, measures))


def counts_alone(config: Outputs) -> bool:
    """Tell whether no claim, figure or table of a config involves time or memory."""
    if config.figures is None or config.tables is None or not config.claims:
        return False
    described = [*config.figures, *config.tables, *(claim.check for claim in config.claims)]
    return not any(is_measured(measure) for one in described for measure in measures_of(one))


def is_needless(run: Run, earlier: list[StoredRun], claims: list[Claim]) -> bool:
    """Tell whether this repetition could change no verdict, given the `earlier` ones."""
    if not earlier or is_timed(run, claims):
        return False
    if any(one.case.redrawn for one in earlier):
        return False
    if not claims_about(run, claims):
        return True
    if any(one.record.is_random for one in earlier):
        return False
    if not run.perturbation:
        return True
    # A verdict must not rest on rounding, so one perturbed repetition has to agree.
    counts = {
        repr([one.at(level)[count] for level in one.case.levels for count in _COUNTS])
        for one in earlier
    }
    return len(earlier) > 1 and len(counts) == 1


def conditions_of(run: Run) -> str:
    """Return a hash of the settings that decide a run's iterates, leaving out labels."""
    case, method = run.case, run.method
    return digest(
        case.dataset.model_dump(exclude={"label"}),
        case.problem.model_dump(),
        (case.start.model_dump(), case.start_seed, case.threads),
        (case.stop.model_dump(exclude={"tolerances"}), case.stop.tolerances[-1:]),
        (method.name, method.options | method.defaults, run.seeds, run.perturbation),
    )


@dataclass(frozen=True)
class SharedRuns:
    """An index from a run's settings to the experiment under `root` that has stored it."""

    root: Path

    def offer(self, task: RunTask, folder: Path, stem: str) -> None:
        """Enter a stored run in the index."""
        place = [folder.relative_to(self.root).as_posix(), stem]
        write_json(self._entry(task, task.needs_time), place)

    def find(self, task: RunTask) -> tuple[RunRecord, list[Row]] | None:
        """Return the record and trace of an equal run, if another experiment has one.

        A run that was done only for its counts may have shared the machine, so it is not returned
        to a task that needs the time.
        """
        found = self._read(task, with_time=True)
        return found if found or task.needs_time else self._read(task, with_time=False)

    def _read(self, task: RunTask, with_time: bool) -> tuple[RunRecord, list[Row]] | None:
        with suppress(OSError, ValueError, TypeError, PnbenchError):
            experiment, stem = json.loads(self._entry(task, with_time).read_bytes())
            if not task.keeps_solution and (found := Store(self.root / experiment).reusable(stem)):
                own = run_record(task.run, found[0].status, "")
                names = {field: getattr(own, field) for field in _NAMING_FIELDS}
                # Lost time is kept by tolerance, and the two may list different ones.
                other = {"taken_from": experiment, "lost_seconds": []}
                return found[0].model_copy(update=names | other), found[1]
        return None

    def _entry(self, task: RunTask, with_time: bool) -> Path:
        given = task.content, task.sources, task.prepared.reference, task.prune_at, with_time
        key = digest(conditions_of(task.run), given, code_digest(*CODE_FOLDERS))
        return self.root / ".shared" / f"{key[:32]}.json"
