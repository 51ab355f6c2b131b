"""Comparing results with a baseline by work done and accuracy reached, never by seconds."""

import math
from collections.abc import Iterator
from pathlib import Path

from pnbench.errors import InputError
from pnbench.results.csv_files import as_text, read_records, records_to_csv
from pnbench.results.format import FORMAT_VERSION, Row
from pnbench.results.reading import Results, read_manifest
from pnbench.system.storage import write_atomically, write_json

_NAMES = ("dataset", "variant", "label")
_NUMBERS = ("repetition", "tolerance", "iterations", "evaluations", "objective")
_COLUMNS = (*_NAMES, "status", *_NUMBERS)

# Rounding can tip a line search or a restart, after which two machines count differently.
_SPARE_COUNT = 2
_OBJECTIVE_SLACK = 1e-9


def find_regressions(results: Results, baseline: Path, slack: float) -> tuple[list[str], int]:
    """Return a sentence for each thing that got worse, and the number of baseline rows."""
    read_manifest(baseline)
    expected = read_records(baseline / "summary.csv", _COLUMNS, _NUMBERS)
    expected = [row for row in expected if row["status"] not in ("skipped", "failed")]
    if not expected:
        raise InputError(f"{baseline / 'summary.csv'}: the baseline has no finished run")
    expected = _with_todays_values(expected, results)
    current = {_key(row): row for row in results.summary()}
    # A later row of a run is at a tighter tolerance, so the last one describes its end.
    final = {_key(row)[:-1]: row for row in expected}
    findings = []
    for before in expected:
        is_final = final[_key(before)[:-1]] is before
        for finding in _compare(before, current.get(_key(before)), slack, is_final):
            names = ", ".join(before[name] for name in _NAMES if before[name])
            at = "" if math.isnan(before["tolerance"]) else f" at {before['tolerance']:g}"
            findings.append(f"{names}, repetition {before['repetition']:g}{at}: {finding}")
    return findings, len(expected)


def _with_todays_values(expected: list[Row], results: Results) -> list[Row]:
    """Relabel the baseline's tuned runs, so that they are compared with today's choices."""
    option = (results.manifest.config.get("search") or {}).get("option")
    runs = results.manifest.runs if results.manifest.trials else []
    chosen = {
        (as_text(run.dataset), as_text(run.variant), as_text(f"{run.series}, {option}")): run.label
        for run in runs
        if run.searched is not None
    }
    kept: list[Row] = []
    grids: dict[tuple[str, str, str], dict[str, list[Row]]] = {}
    for row in expected:
        search = row["dataset"], row["variant"], row["label"].rpartition("=")[0]
        rows = (
            grids.setdefault(search, {}).setdefault(row["label"], []) if search in chosen else kept
        )
        rows.append(row)
    for search, by_label in grids.items():
        # A baseline of version 0.1.0 holds every value of the grid.
        kept += [row | {"label": chosen[search]} for row in min(by_label.values(), key=_effort)]
    return kept


def _effort(rows: list[Row]) -> tuple[float, ...]:
    misses = sum(row["status"] != "converged" for row in rows)
    return misses, 0 if misses else sum(row["iterations"] for row in rows), rows[-1]["objective"]


def write_baseline(results: Results, baseline: Path) -> None:
    """Keep only what the check reads, so that a baseline says nothing about its machine."""
    is_taken = (baseline / "manifest.json").exists() or (baseline / "summary.csv").exists()
    if is_taken and not read_manifest(baseline).get("baseline"):
        raise InputError(f"{baseline}: this holds full results, which --update would replace")
    rows = [{column: row[column] for column in _COLUMNS} for row in results.summary()]
    if not results.manifest.complete or any(r["status"] in ("failed", "skipped") for r in rows):
        raise InputError(f"{results.folder}: a baseline needs every run, and none failed")
    write_json(baseline / "manifest.json", {"format_version": FORMAT_VERSION, "baseline": True})
    write_atomically(baseline / "summary.csv", records_to_csv(rows, _COLUMNS))


def _key(row: Row) -> tuple[object, ...]:
    tolerance = row["tolerance"]
    level = None if tolerance is None or math.isnan(tolerance) else tolerance
    return *(as_text(row[name]) for name in _NAMES), int(row["repetition"]), level


def _compare(before: Row, after: Row | None, slack: float, is_final: bool) -> Iterator[str]:
    if after is None:
        yield "this run is missing"
        return
    broke = after["status"] in ("failed", "skipped", "diverged")
    if after["status"] != before["status"] and (broke or before["status"] == "converged"):
        yield f"status {before['status']} → {after['status']} ({after['reason']})"
        return
    if before["status"] == "converged":
        for count in ("iterations", "evaluations"):
            if after[count] > (1 + slack) * before[count] + _SPARE_COUNT:
                yield f"{count} {before[count]:g} → {after[count]:g}"
    # A run that a slower machine cut off sooner has no comparable end.
    is_cut_sooner = after["status"] == "budget" and after["iterations"] < before["iterations"]
    if is_final and not broke and not is_cut_sooner:
        # Two runs that meet a tolerance may stop anywhere within it.
        within = 0.0 if math.isnan(before["tolerance"]) else before["tolerance"]
        allowed = (_OBJECTIVE_SLACK + within) * abs(before["objective"])
        if not after["objective"] <= before["objective"] + allowed:
            yield f"final objective {before['objective']:.12g} → {after['objective']:.12g}"
