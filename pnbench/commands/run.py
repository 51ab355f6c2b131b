"""`pnbench run`."""

from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pnbench.commands.stored import draw_results
from pnbench.planning.config import load_config
from pnbench.planning.plan import Run, plan_runs
from pnbench.runners.search import search_key, searches_in
from pnbench.runners.study import Settings, run_study
from pnbench.storage import slug
from pnbench.terminal import say, warn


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


def run_config(request: Request, **settings: Any) -> int:
    """Run the config, and return the exit status."""
    file = load_config(request.config, request.full)
    if request.threads:
        file = replace(file, config=file.config.model_copy(update={"threads": request.threads}))
    runs = plan_runs(file, request.datasets, request.solvers)
    if request.dry_run:
        _list_runs(runs)
        return 0
    # Other data get a folder of their own, so that they never pass for the config's.
    other_data = f"-{slug(runs[0].case.dataset.title)}" if request.datasets else ""
    out = request.out or results_root(request.full) / f"{file.name}{other_data}"
    chosen = Settings(out, **settings)
    try:
        tally = run_study(file, runs, chosen)
    except KeyboardInterrupt:
        warn("interrupted; finished runs are kept, and the same command does the rest")
        raise
    if request.figures:
        draw_results(out)
    counts = ", ".join(f"{count} {what}" for what, count in vars(tally).items() if count)
    say(f"{file.name}: {counts}. Results are in {out}")
    return int(bool(tally.failed or (tally.skipped and not chosen.skip_missing)))


def results_root(full: bool) -> Path:
    return Path("results/full" if full else "results")


def _list_runs(planned: list[Run]) -> None:
    runs, searches = searches_in(planned)
    counts = Counter(search_key(run) for run in runs)
    for (dataset, variant, series), count in counts.items():
        tuned = ", after a search" if (dataset, variant, series) in searches else ""
        say(f"{', '.join(filter(None, [dataset, variant]))}: {series} × {count}{tuned}")
    say(f"{len(runs)} runs" + (f", and the trials of {len(searches)} searches" if searches else ""))
