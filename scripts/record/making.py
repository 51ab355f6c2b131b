"""Running whatever the record still lacks, and replacing the record once nothing is left."""

import time
from pathlib import Path

from pnbench.commands.reproduce import experiments_of
from pnbench.errors import InputError
from pnbench.planning.config import ConfigFile, load_config
from pnbench.planning.plan import plan_runs
from pnbench.reproduction.campaign import Campaign, settings_for
from pnbench.results.papers import Paper
from pnbench.runners.experiment import Experiment
from pnbench.system.git import Repository
from pnbench.system.terminal import say
from record.keeping import keep
from record.reading import RECORD, STAND_INS
from record.stand_ins import substituted

_OWN_RESULTS, _STAND_IN_RESULTS = Path("results/full"), Path("results/stand-ins")


def make(root: Path, papers: list[Paper], minutes: float | None) -> bool:
    """Do the papers' runs and renew their part of the record. Return False if time ran out.

    A stored run is reused only if its settings, data and code are those of the present commit.
    """
    commit = _clean_commit(root)
    deadline = None if minutes is None else time.monotonic() + 60 * minutes
    names = experiments_of([paper.folder for paper in papers])
    own = [load_config(name, full=True) for name in names]
    # Stand-ins get the default settings, since those of --full would take hours.
    stand_ins = [file for name in names if (file := substituted(load_config(name)))]
    waiting = _run(own, root / _OWN_RESULTS, deadline, full=True)
    waiting += _run(stand_ins, root / _STAND_IN_RESULTS, deadline, full=False)
    if waiting:
        say(f"Left for later: {'; '.join(waiting)}.")
        say("The record is unchanged. Repeat the command to go on.")
        return False
    if _clean_commit(root) != commit:
        raise InputError(f"{root}: the commit changed during the runs; repeat the command")
    for paper in papers:
        keep(paper, root / _OWN_RESULTS, root / RECORD / paper.folder, True, commit)
        keep(paper, root / _STAND_IN_RESULTS, root / STAND_INS / paper.folder, False, commit)
    return True


def _run(files: list[ConfigFile], out: Path, deadline: float | None, full: bool) -> list[str]:
    """Run these experiments until the deadline, and return what is left."""
    experiments = [Experiment(file, plan_runs(file), out / file.name) for file in files]
    campaign = Campaign(experiments, settings_for(out, None, deadline), full)
    campaign.show_plan()
    campaign.run()
    return [str(piece) for piece in campaign.waiting]


def _clean_commit(root: Path) -> str:
    """Return the commit that is checked out. Only the docs may differ from it."""
    repository = Repository.around(root)
    if not repository or not (commit := repository.commit("HEAD")):
        raise InputError(f"{root}: the record names its commit, so it needs a git checkout")
    for name in repository.changes():
        if not name.startswith(("docs/", "README.md")):
            raise InputError(f"{name}: commit this change first, since the record names its commit")
    return commit
