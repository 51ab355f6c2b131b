"""`pnbench reproduce`: every experiment whose data are at hand, and an index over them."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pnbench.api.running import results_root
from pnbench.errors import InputError, unknown
from pnbench.planning.config import load_config, shipped_configs
from pnbench.planning.plan import plan_runs
from pnbench.plots.render import drawn
from pnbench.plots.rendered import Rendered
from pnbench.plots.report import index_html, is_our_index, tally
from pnbench.reproduction.campaign import Campaign, settings_for
from pnbench.results import papers as known
from pnbench.runners.experiment import Experiment
from pnbench.system.storage import write_atomically
from pnbench.system.terminal import say, warn
from pnbench.verdicts.scoreboard import OUTCOMES

PAPERS = tuple(paper.folder for paper in known.PAPERS)
_DOWNLOAD_LIMIT = 100_000_000
_ALLOWED_SECONDS = 15 * 60
# Kept back for the last figures and the index: this share of the time, and at most so much.
_DRAWING_SHARE, _DRAWING_SECONDS = 0.1, 45


def experiments() -> list[str]:
    of_papers = [
        name for paper in PAPERS for name in shipped_configs() if name.startswith(f"{paper}/")
    ]
    return ["quickstart", *of_papers, "all-solvers"]


def reproduce_all(
    out: Path | None,
    full: bool,
    minutes: float | None = None,
    papers: Sequence[str] = (),
    dry_run: bool = False,
) -> int:
    out, deadline = out or results_root(full), _deadline(minutes, full)
    if out.exists() and not out.is_dir():
        raise InputError(f"{out}: this is a file; --out needs a folder")
    if (out / "index.html").exists() and not is_our_index(out / "index.html"):
        raise InputError(f"{out / 'index.html'}: pnbench did not write it; choose another --out")
    files = [load_config(name, full) for name in experiments_of(papers)]
    limit = None if full else _DOWNLOAD_LIMIT
    flags = [*["--full"] * full, *(["--out", str(out)] if out != results_root(full) else [])]
    for index, file in enumerate(files):
        paper = file.name.partition("/")[0]
        command = ["pnbench", "reproduce", *["--paper", paper] * (paper in PAPERS), *flags]
        files[index] = replace(file, command=command)
    every = [Experiment(file, plan_runs(file), out / file.name) for file in files]
    campaign = Campaign(every, settings_for(out, limit, deadline), full)
    campaign.show_plan()
    if dry_run:
        return 0
    try:
        campaign.run()
    except KeyboardInterrupt:
        warn("interrupted; finished runs are kept, and the same command does the rest")
        raise
    own = [drawn(out / file.name, out) for file in files]
    rendered, postponed = _with_earlier(own, out), [str(piece) for piece in campaign.waiting]
    write_atomically(out / "index.html", index_html(rendered, postponed))
    _conclude(own, postponed)
    say(f"Open {out / 'index.html'}; each experiment's figures and tables are in its folder there.")
    return int(any(one.setbacks("failed") for one in own))


def _deadline(minutes: float | None, full: bool) -> float | None:
    if minutes is not None and not minutes > 0:
        raise InputError(f"--minutes should be above zero, not {minutes:g}")
    seconds = 60 * minutes if minutes else math.inf if full else _ALLOWED_SECONDS
    # No thread can wait much longer than this.
    if seconds > 1e9:
        return None
    return time.monotonic() + seconds - min(_DRAWING_SHARE * seconds, _DRAWING_SECONDS)


def experiments_of(papers: Sequence[str]) -> list[str]:
    """List the experiments of these papers, or every experiment if no paper is named."""
    wanted = [word for text in papers for word in text.lower().replace(",", " ").split()]
    for word in wanted:
        if word not in PAPERS:
            raise InputError(f"--paper: {unknown('paper', word, PAPERS)}")
    return [name for name in experiments() if not wanted or name.partition("/")[0] in wanted]


def _with_earlier(own: list[Rendered], out: Path) -> list[Rendered]:
    """Add the experiments of other papers that earlier commands left in the folder."""
    found = {rendered.results.manifest.name: rendered for rendered in own}
    for name in experiments():
        if name not in found and (out / name / "manifest.json").exists():
            try:
                found[name] = drawn(out / name, out)
            except InputError as error:
                warn(f"left out of the index: {error}")
    return [found[name] for name in experiments() if name in found]


def _conclude(rendered: list[Rendered], postponed: list[str]) -> None:
    affected: dict[tuple[str, str], dict[str, None]] = {}
    for one in rendered:
        for run in one.results.manifest.runs:
            if run.status in ("skipped", "failed") and not run.is_left_for_later:
                affected.setdefault((run.status, run.reason), {})[one.results.manifest.name] = None
    for (status, reason), names in affected.items():
        say(f"{'Not run' if status == 'skipped' else 'Failed'} in {', '.join(names)}: {reason}")
    if postponed:
        advice = "repeat the command to go on, or give it more --minutes"
        say(f"Left for later ({advice}): {'; '.join(postponed)}")
    say("The papers' claims, on their own data:")
    for paper in known.PAPERS:
        if counts := tally([one for one in rendered if one.results.outputs.paper == paper.name]):
            say(f"  {paper.name}: " + ", ".join(f"{counts[o]} {o}" for o in OUTCOMES if counts[o]))
