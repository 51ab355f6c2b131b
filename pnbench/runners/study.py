"""Running a whole config: reuse what is stored, run the rest, and write the results."""

from contextlib import closing
from dataclasses import dataclass

from pnbench.errors import MissingDataError
from pnbench.planning.config import ConfigFile
from pnbench.planning.plan import Run
from pnbench.results.store import Store
from pnbench.runners import provenance
from pnbench.runners.dispatch import Settings
from pnbench.runners.preflight import Survey
from pnbench.runners.progression import Progression
from pnbench.runners.snapshot import Snapshot
from pnbench.runners.tasks.file_bundle import plugin_sources
from pnbench.runners.workers.cluster import DaskExecutor, SchedulerLostError
from pnbench.runners.workers.executors import Executor, LocalExecutor
from pnbench.solvers.registry import users_code
from pnbench.system.terminal import inform, warn


@dataclass(frozen=True)
class Tally:
    """The numbers of runs of a study, by what became of them."""

    ran: int
    reused: int
    failed: int
    skipped: int


def run_study(
    file: ConfigFile, runs: list[Run], settings: Settings, executor: Executor | None = None
) -> Tally:
    """Run the planned runs, or reuse stored ones, and write the results folder."""
    study = Progression(file, runs, settings)
    # A caller's own executor runs code that the folder cannot hold, such as other revisions.
    snapshot = None if executor else Snapshot(file, runs)
    reasons = list(dict.fromkeys(filter(None, study.absences)))
    if all(study.absences) and not settings.skip_missing:
        raise MissingDataError("\n".join(reasons))
    for reason in reasons:
        warn(f"not run: {reason}")
    if file.notice:
        inform(file.notice)
    _say_what_was_read(study.runs, study.surveys)
    with (
        Store(settings.out) as store,
        closing(executor or _executor(file, study.runs, settings)) as executor,
    ):

        def publish() -> None:
            manifest = study.manifest()
            manifest, files = snapshot.completed(manifest) if snapshot else (manifest, {})
            store.publish(manifest, study.traces(), files)

        store.claim(study.manifest())
        try:
            study.run(executor, store)
        except (KeyboardInterrupt, SchedulerLostError):
            publish()
            raise
        publish()
    statuses = [record.status for record in study.records()]
    skipped = statuses.count("skipped")
    return Tally(
        len(statuses) - study.reused - skipped, study.reused, statuses.count("failed"), skipped
    )


def _say_what_was_read(runs: list[Run], surveys: dict[str, Survey]) -> None:
    read = {run.case.dataset.title: surveys[run.case.key].facts.get("read") for run in runs[::-1]}
    for title, words in reversed(read.items()):
        if words:
            inform(f"{title}: " + "; ".join(f"{key} {text}" for key, text in words.items()))


def _executor(file: ConfigFile, runs: list[Run], settings: Settings) -> Executor:
    threads, fresh = file.config.threads, file.config.fresh_workers
    if settings.scheduler:
        methods = {(run.case.group, run.method.series): run.method for run in runs}.values()
        codes = [users_code(method.name, method.options) for method in methods]
        sources = plugin_sources([run.case.problem.type for run in runs], codes)
        return DaskExecutor(settings.scheduler, threads, fresh, sources)
    cores = provenance.usable_cores()
    if settings.jobs * threads > cores:
        warn(f"{settings.jobs} × {threads} threads share {cores} cores, which will distort timings")
    elif settings.jobs > 1:
        warn("parallel jobs share caches and memory bandwidth, which disturbs timings")
    return LocalExecutor(settings.jobs, threads, fresh, settings.deadline)
