"""`pnbench reproduce`: every experiment whose data are at hand, and an index over them."""

import time
from pathlib import Path

from pnbench.api.running import results_root
from pnbench.planning.config import load_config, shipped_configs
from pnbench.planning.plan import plan_runs
from pnbench.plots.render import render
from pnbench.plots.report import Rendered, index_html, tally
from pnbench.runners.study import Settings, run_study
from pnbench.storage import write_atomically
from pnbench.terminal import say

PAPERS = ("irpn", "lhac", "pnopt", "sep-qn", "opda")
_DOWNLOAD_LIMIT = 100_000_000
# With many data sets at hand the default would take far longer than a quarter of an hour.
_ALLOWED_SECONDS = 14 * 60


def experiments() -> list[str]:
    of_papers = [
        name for paper in PAPERS for name in shipped_configs() if name.startswith(f"{paper}/")
    ]
    return ["quickstart", *of_papers, "all-solvers"]


def reproduce_all(out: Path | None, full: bool) -> int:
    out = out or results_root(full)
    deadline = None if full else time.monotonic() + _ALLOWED_SECONDS
    limit = None if full else _DOWNLOAD_LIMIT
    rendered, postponed = [], []
    for name in experiments():
        if deadline and time.monotonic() > deadline:
            postponed.append(name)
            continue
        say(f"== {name}")
        file = load_config(name, full)
        settings = Settings(out / name, skip_missing=True, download_limit=limit, deadline=deadline)
        run_study(file, plan_runs(file), settings)
        rendered.append(render(out / name))
    write_atomically(out / "index.html", index_html(rendered, postponed))
    _conclude(rendered, postponed)
    say(f"Open {out / 'index.html'}; each experiment's figures and tables are in its folder there.")
    return int(any(one.setbacks("failed") for one in rendered))


def _conclude(rendered: list[Rendered], postponed: list[str]) -> None:
    affected: dict[tuple[str, str], dict[str, None]] = {}
    for one in rendered:
        for _, status, reason, _ in one.setbacks("skipped", "failed"):
            affected.setdefault((status, reason), {})[one.results.manifest.name] = None
    for (status, reason), names in affected.items():
        say(f"{'Not run' if status == 'skipped' else 'Failed'} in {', '.join(names)}: {reason}")
    if postponed:
        say(f"Not run for want of time; repeat the command to go on: {', '.join(postponed)}")
    counts = ", ".join(f"{count} {outcome}" for outcome, count in sorted(tally(rendered).items()))
    say(f"The papers' claims, on their own data: {counts}")
