"""Finding each of a baseline's solvers in new results, on the same problem."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pnbench.errors import InputError, unknown
from pnbench.results.baseline import (
    Extract,
    Key,
    Setting,
    extract,
    read_baseline,
    runs_by_key,
    seed_of,
    with_todays_choices,
)
from pnbench.results.labels import as_labelled
from pnbench.results.reading import Results, StoredRun
from pnbench.verdicts.regression.changes import Change, Comparison
from pnbench.verdicts.regression.measuring import ROUNDING, Rules, compare_runs

_BUDGETS = ("max_iterations", "max_passes")
_RENEW = "if that is meant, renew the baseline with --update"


@dataclass(frozen=True)
class Slack:
    """The share by which a cost may grow: in general, and for the solvers that are named."""

    general: float
    named: Mapping[str, float] = field(default_factory=dict)

    def __str__(self) -> str:
        named = "".join(f", {share:.0%} for {name}" for name, share in self.named.items())
        return f"with a slack of {self.general:.0%}{named}"

    def of(self, run: StoredRun) -> float:
        return next((self.named[n] for n in _names(run) if n in self.named), self.general)

    def require_known(self, runs: list[StoredRun]) -> None:
        known = {name for run in runs for name in _names(run)}
        for name in self.named.keys() - known:
            raise InputError(f"--slack: {unknown('solver', name, known)}")


def compare_with_baseline(results: Results, folder: Path, slack: Slack) -> list[Comparison]:
    """Compare each solver of a baseline with its new runs, and list the solvers that are new."""
    labels, stored = {run.series for run in results.manifest.runs}, read_baseline(folder)
    relabelled = {(*key[:2], as_labelled(key[2], labels)): one for key, one in stored.items()}
    baseline = with_todays_choices(
        relabelled if len(relabelled) == len(stored) else stored, results
    )
    slack = replace(
        slack, named={as_labelled(n, labels): share for n, share in slack.named.items()}
    )
    slack.require_known(results.runs)
    current, seed = runs_by_key(results), seed_of(results)
    new = {key: extract(runs, seed) for key, runs in current.items() if key not in baseline}
    comparisons = []
    for key, before in baseline.items():
        found, changes = key if key in current else _renamed(key, before, new), []
        if found is None:
            others = [other[2] for other in new if other[:2] == key[:2]]
            hint = f"; if it is now called {others[0]!r}, use --update" if others else ""
            comparisons.append(
                Comparison(key, before, None, [Change("worse", f"this run is missing{hint}")])
            )
            continue
        if new.pop(found, None):
            changes.append(Change("changed", f"it was renamed from {_renaming(key, found)}"))
        after = extract(current[found], seed, before.tolerances)
        if difference := _other_problem(before, after):
            changes.append(Change("worse", f"the problem has changed ({difference}); {_RENEW}"))
        else:
            rules = Rules(slack.of(current[found][0]), len(baseline))
            changes += compare_runs(before, after, rules)
        comparisons.append(Comparison(found, before, after, changes))
    cause = "it is not in the baseline, or has no finished run there, so it was not checked"
    unchecked = [Change("changed", cause)]
    return comparisons + [Comparison(key, None, one, unchecked) for key, one in new.items()]


def _names(run: StoredRun) -> list[str]:
    solver = run.record.solver
    return [run.record.label, run.record.series, solver.rpartition("/")[2], solver.split(":")[-1]]


def _renamed(key: Key, before: Extract, new: dict[Key, Extract]) -> Key | None:
    """Return the one new key that has the same solver and options on the same case."""
    if not (old := before.setting):
        return None
    found = [
        other
        for other, one in new.items()
        if one.setting and (one.setting.solver, one.setting.options) == (old.solver, old.options)
        if other[:2] == key[:2] or not _other_problem(before, one)
    ]
    found = [other for other in found if other[:2] == key[:2]] or found
    return found[0] if len(found) == 1 else None


def _renaming(old: Key, new: Key) -> str:
    return ", ".join(repr(was) for was, now in zip(old, new, strict=True) if was != now)


def _other_problem(before: Extract, after: Extract) -> str:
    """Say how the two problems differ, or return the empty string if they are the same."""
    assert after.setting
    if not before.setting:
        return _other_optimum(before, after, after.setting)
    old, new = before.setting, after.setting
    # A budget matters only where it ended a run. Results before version 0.3.0 do not state it.
    is_cut = any(run.rows[-1]["status"] == "budget" for run in before.runs.values())
    ignored = [name for name in _BUDGETS if not is_cut or name not in old.conditions]
    if differences := _differences(old.conditions, new.conditions, ignored):
        return differences
    differences = _differences(old.description, new.description, [])
    if not (old.optimum and new.optimum):
        return differences
    accuracy = ROUNDING + old.optimum.accuracy + new.optimum.accuracy
    if abs(new.optimum.value - old.optimum.value) <= accuracy * abs(old.optimum.value):
        return ""
    return differences or f"optimum {old.optimum.value:.12g} → {new.optimum.value:.12g}"


def _other_optimum(before: Extract, after: Extract, setting: Setting) -> str:
    """Judge by the objective alone, since the baseline does not describe its problem."""
    for repetition in sorted(before.runs.keys() & after.runs.keys()):
        old, new = before.runs[repetition].rows[-1], after.runs[repetition].rows[-1]
        # A residual gives no bound on the objective, so it gets the widest margin that is of use.
        share = old["tolerance"] ** (1 if setting.metric == "gap" else 0.5)
        margin = (2 * share + ROUNDING) * abs(old["objective"])
        if old["status"] == "converged" and new["objective"] < old["objective"] - margin:
            return f"optimum {old['objective']:.12g} → {new['objective']:.12g}"
    return ""


def _differences(old: dict[str, Any], new: dict[str, Any], ignored: list[str]) -> str:
    pairs = {key: (old.get(key) or None, new.get(key) or None) for key in old | new}
    return ", ".join(
        f"{key} {_shown(was)} → {_shown(now)}"
        for key, (was, now) in pairs.items()
        if key not in ignored and not _is_same(was, now)
    )


def _is_same(was: Any, now: Any) -> bool:
    if isinstance(was, float) and isinstance(now, float):
        return math.isclose(was, now, rel_tol=ROUNDING)
    return bool(was == now)


def _shown(value: Any) -> str:
    return f"{value:.10g}" if isinstance(value, float) else f"{value or 'none'!s:.60}"
