"""`pnbench compare`: a user's solver in the working tree against the same at a git revision."""

import filecmp
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from pnbench.commands.check import parse_slack, show_changes
from pnbench.errors import InputError, PnbenchError
from pnbench.inputs.imports import Code
from pnbench.inputs.plugins import PluginError
from pnbench.planning.config import ConfigFile, load_config
from pnbench.planning.plan import Run, plan_runs
from pnbench.results.baseline import extract, seed_of
from pnbench.results.reading import Results, StoredRun
from pnbench.runners.dispatch import Settings
from pnbench.runners.revisions import Copy, RevisionExecutor, in_turns
from pnbench.runners.study import run_study
from pnbench.solvers.registry import users_code
from pnbench.system.git import Repository
from pnbench.system.terminal import inform, warn
from pnbench.verdicts.regression.changes import Comparison
from pnbench.verdicts.regression.matching import Slack
from pnbench.verdicts.regression.measuring import Rules, compare_runs

# Both sides run on one machine, so rounding needs no allowance.
_SLACK = 0.1
_LEAST_REPETITIONS = 5


class UntestableError(PnbenchError):
    """A revision cannot be compared. `git bisect run` skips a commit on this exit status."""

    exit_status = 125


@dataclass(frozen=True)
class CompareRequest:
    config: str
    base: str
    out: Path | None
    report: Path | None
    datasets: list[str]
    solvers: list[str]
    add_solvers: list[str]
    repetitions: int | None
    slack: list[str]
    build: str | None


def compare_revisions(request: CompareRequest) -> int:
    """Run both revisions of each solver that lies in the repository, and return the exit status."""
    slack = parse_slack(request.slack, _SLACK)
    with _without_bytecode(), tempfile.TemporaryDirectory(prefix="pnbench-") as name:
        file, runs = _plan(request)
        repository, runs, codes = _own_runs(file, runs)
        if not (base := repository.commit(request.base)):
            advice = "a shallow clone may have to fetch it first"
            raise InputError(
                f"--base: {repository.root} has no revision {request.base!r}; {advice}"
            )
        scratch = Path(name).resolve()
        copies = _copies(repository, base, codes, scratch, request.build)
        out, config = request.out or scratch / "results", file.config
        executor = RevisionExecutor(copies, config.threads, config.fresh_workers)
        run_study(file, in_turns(runs, base), Settings(out, force=True), executor)
        comparisons = _comparisons(Results(out), base, slack)
    subject = f"The working tree was compared with {request.base} ({base}) on {file.name}, {slack}."
    report = request.report or (request.out and request.out / "comparison.md")
    return show_changes(comparisons, subject, report, has_times=True)


@contextmanager
def _without_bytecode() -> Iterator[None]:
    """Keep Python from writing into the working tree when it imports the user's modules."""
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        yield
    finally:
        sys.dont_write_bytecode = before


def _plan(request: CompareRequest) -> tuple[ConfigFile, list[Run]]:
    file = load_config(request.config, False)
    config = file.config
    changes = {
        "repetitions": request.repetitions or max(config.repetitions, _LEAST_REPETITIONS),
        "datasets": [{k: v for k, v in e.items() if k != "repetitions"} for e in config.datasets],
        # These are about the config's other solvers, which are not run.
        **{"race": False, "figures": None, "tables": None, "claims": [], "published": []},
    }
    file = replace(file, config=config.model_copy(update=changes))
    try:
        return file, plan_runs(file, request.datasets, request.solvers, request.add_solvers)
    except InputError as error:
        cause: BaseException | None = error
        while cause and not isinstance(cause, PluginError):
            cause = cause.__context__
        raise (UntestableError(str(error)) if cause else error) from None


def _own_runs(file: ConfigFile, runs: list[Run]) -> tuple[Repository, list[Run], list[Code]]:
    """Return the repository that holds the solvers' files, with those solvers' runs and code."""
    methods = {repr(run.method): run.method for run in runs}
    codes = {key: code for key, m in methods.items() if (code := users_code(m.name, m.options))}
    files = {key: [path.resolve() for path in code.files.values()] for key, code in codes.items()}
    for folder in dict.fromkeys([Path.cwd(), *(p.parent for ps in files.values() for p in ps)]):
        if repository := Repository.around(folder):
            known = repository.files()
            _refuse_installed(repository, known, [*codes.values()])
            if own := [key for key in codes if known.intersection(files[key])]:
                return (
                    repository,
                    [r for r in runs if repr(r.method) in own],
                    [codes[k] for k in own],
                )
    raise InputError(f"{file.name}: none of its solvers has files of yours in a git repository")


def _refuse_installed(repository: Repository, known: set[Path], codes: list[Code]) -> None:
    """Refuse a solver that imports the repository's own package from an installed copy."""
    root = repository.root
    copies = {package for code in codes for package in code.copies}
    for package in sorted({package for code in codes for package in code.libraries}):
        endings = Path(package, "__init__.py"), Path(f"{package}.py")
        is_own = any(folder / endings[0] in known for folder in (root, root / "src"))
        if package in copies:
            is_own |= any(path.match(str(ending)) for path in known for ending in endings)
        shared = f"both revisions would use the installed copy of {package}"
        if is_own:
            raise UntestableError(f"{shared}; install it with `pip install -e`, or not at all")
        if package in copies:
            warn(shared)


def _refuse_unversioned(tree: Path, then: Path, known: set[Path], code: Code) -> None:
    """Refuse a solver that is an unchanged wrapper around files which git does not hold."""
    files = [path.resolve() for path in code.files.values()]
    versioned, shared = [p for p in files if p in known], [p for p in files if p not in known]
    if not shared:
        return
    cause = f"both revisions use {shared[0]}, which is not in the repository {tree}"
    old = then / versioned[0].relative_to(tree)
    if versioned == files[:1] and (not old.is_file() or filecmp.cmp(old, files[0], shallow=False)):
        raise UntestableError(f"{cause}, so they cannot differ")
    warn(cause)


def _copies(
    repository: Repository, base: str, codes: list[Code], scratch: Path, build: str | None
) -> dict[str, Copy]:
    """Copy the working tree and the commit `base`, and return the copies by revision."""
    tree, known = repository.root, repository.files()
    now, then = scratch / "tree" / tree.name, scratch / "base" / tree.name
    absent = repository.export(base, then)
    used = [path.resolve() for code in codes for path in code.files.values()]
    used = [path for path in used if path.is_relative_to(tree)]
    for submodule in (inner for inner in absent if any(p.is_relative_to(inner) for p in used)):
        raise UntestableError(
            f"the submodule {submodule} lacks the commit that {base} names; fetch it there"
        )
    for code in codes:
        _refuse_unversioned(tree, then, known, code)
    if not any((then / path.relative_to(tree)).exists() for path in used):
        raise UntestableError(
            f"the commit {base} has none of the solver's files, such as {used[0]}"
        )
    # Git ignores generated modules, such as a version file, and a wrapper may be newer than `base`.
    generated = [path for path in used if path not in known and path.suffix == ".py"]
    wrappers = [
        next(iter(code.files.values())).resolve() for code in codes if code.folder and code.files
    ]
    for path in [*known, *generated]:
        _copy(path, now / path.relative_to(tree))
    for path in dict.fromkeys(path for path in [*wrappers, *generated] if path in used):
        if not (target := then / path.relative_to(tree)).exists():
            inform(f"{path.relative_to(tree)} is not in {base}, so both use the working tree's")
            _copy(path, target)
    for folder, name in (now, "the working tree"), (then, base):
        # Its output is a diagnostic, and must not mix with the findings.
        if build and (status := subprocess.run(build, shell=True, cwd=folder, stdout=2).returncode):
            raise UntestableError(f"--build: the command ended with status {status} for {name}")
    found = {root.resolve() for code in codes for root in code.roots}
    roots = tuple(sorted(root for root in found if root.is_relative_to(tree)))
    return {"": Copy(tree, now, roots), base: Copy(tree, then, roots)}


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    if source.is_symlink() or source.is_file():
        shutil.copy2(source, target, follow_symlinks=False)


def _comparisons(results: Results, base: str, slack: Slack) -> list[Comparison]:
    series: dict[tuple[str, str, str], list[StoredRun]] = {}
    for run in results.runs:
        series.setdefault((run.record.dataset, run.record.variant, run.record.series), []).append(
            run
        )
    twins = {key: series.get((*key[:2], f"{key[2]} at {base}")) for key in series}
    pairs = {key: (old, series[key]) for key, old in twins.items() if old}
    slack.require_known([new[0] for _, new in pairs.values()])
    comparisons = []
    for key, (old, new) in pairs.items():
        for record in (run.record for run in old if run.record.status in ("failed", "skipped")):
            raise UntestableError(
                f"{record.label} did not run on {record.dataset}: {record.reason}"
            )
        before, after = (extract(runs, seed_of(results)) for runs in (old, new))
        rules = Rules(slack.of(new[0]), len(pairs), judges_time=True)
        comparisons.append(Comparison(key, before, after, compare_runs(before, after, rules)))
    return comparisons
