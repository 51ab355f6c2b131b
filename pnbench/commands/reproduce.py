"""`pnbench reproduce`: every experiment whose data are at hand."""

from pathlib import Path

from pnbench.plots.render import render
from pnbench.runners.config import load_config, shipped_configs
from pnbench.runners.plan import plan_runs
from pnbench.runners.study import Settings, run_study
from pnbench.terminal import say

PAPERS = ("irpn", "lhac", "pnopt", "sep-qn", "opda")
_DOWNLOAD_LIMIT = 100_000_000


def experiments() -> list[str]:
    shipped = shipped_configs()
    return ["quickstart", *(name for p in PAPERS for name in shipped if name.startswith(f"{p}/"))]


def reproduce_all(out: Path, full: bool) -> int:
    rendered = []
    for name in experiments():
        say(f"== {name}")
        file = load_config(name, full)
        limit = None if full else _DOWNLOAD_LIMIT
        run_study(
            file, plan_runs(file), Settings(out / name, skip_missing=True, download_limit=limit)
        )
        rendered.append(render(out / name))
    runs = [
        (one.results.manifest.name, run) for one in rendered for run in one.results.manifest.runs
    ]
    for name, reason in dict.fromkeys(
        (n, run.reason) for n, run in runs if run.status == "skipped"
    ):
        say(f"Not run, {name}: {reason}")
    failures = [(name, run) for name, run in runs if run.status == "failed"]
    for name, run in failures:
        say(f"Failed, {name}: {run.label} on {run.dataset}: {run.reason}")
    say(f"Figures and tables are in {out}")
    return int(bool(failures))
