"""`pnbench run`."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pnbench.api.running import plan, run
from pnbench.api.running import results_root as results_root
from pnbench.commands.stored import draw_results
from pnbench.planning.plan import Run
from pnbench.runners.search import search_key, searches_in
from pnbench.system.terminal import say, warn


@dataclass(frozen=True)
class Request:
    config: str
    out: Path | None = None
    datasets: list[str] = field(default_factory=list)
    solvers: list[str] = field(default_factory=list)
    full: bool = False
    dry_run: bool = False
    figures: bool = True
    threads: int | None = None
    add_solvers: list[str] = field(default_factory=list)


def run_config(request: Request, **settings: Any) -> int:
    """Run the config, and return the exit status."""
    choices: dict[str, Any] = {
        key: getattr(request, key)
        for key in ("datasets", "solvers", "full", "threads", "add_solvers")
    }
    if request.dry_run:
        _list_runs(plan(request.config, **choices)[1])
        return 0
    try:
        study = run(request.config, request.out, figures=False, **choices, **settings)
    except KeyboardInterrupt:
        warn("interrupted; finished runs are kept, and the same command does the rest")
        raise
    if request.figures:
        draw_results(study.folder)
    counts = ", ".join(f"{count} {what}" for what, count in study.counts.items() if count)
    say(f"{study.name}: {counts}. Results are in {study.folder}")
    lacks_some = study.counts["skipped"] and not settings.get("skip_missing")
    return int(bool(study.counts["failed"] or lacks_some))


def _list_runs(planned: list[Run]) -> None:
    runs, searches = searches_in(planned)
    counts = Counter(map(search_key, runs))
    searched = {search_key(run) for run in runs if run.method.search}
    for (dataset, variant, series), count in counts.items():
        tuned = ", after a search" if (dataset, variant, series) in searched else ""
        say(f"{', '.join(filter(None, [dataset, variant]))}: {series} × {count}{tuned}")
    say(f"{len(runs)} runs" + (f", and the trials of {len(searches)} searches" if searches else ""))
