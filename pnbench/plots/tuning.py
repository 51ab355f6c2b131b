"""Saying how options were tuned: in a caption, and in the table of the searches."""

from pnbench.plots.table_data import Cell, Sheet
from pnbench.results.format import CaseRecord, RunRecord
from pnbench.results.reading import Panel, Results
from pnbench.verdicts.findings import enumerated


def search_sheet(results: Results) -> Sheet | None:
    found = {}
    for panel in results.panels():
        for record in (one.record for one in panel.series):
            if not record.search:
                continue
            case, tried = panel.title, [one.record for one in panel.tried[record.label]]
            if record.search.scope == "all":
                case, tried = "all cases", _trials_of(results, record)
            values = sorted({one.searched or 0 for one in tried})
            found[case, record.series] = record, record.search, values
    if not found:
        return None
    options = dict.fromkeys(search.option for _, search, _ in found.values())
    rows = [
        [
            *(Cell(case), Cell(results.label_of(record.series))),
            Cell(f"{search.option} = " * (len(options) > 1) + f"{record.searched:g}"),
            Cell("yes" if record.searched in (values[0], values[-1]) else "no"),
            Cell(", ".join(f"{value:g}" for value in values)),
        ]
        for (case, _), (record, search, values) in found.items()
    ]
    costs = " or ".join(dict.fromkeys(search.cost for _, search, _ in found.values()))
    notes = [
        f"Best: the least {costs} to the tightest tolerance; if none gets there, the lowest final "
        "objective."
    ]
    if any(search.scope == "all" for _, search, _ in found.values()):
        notes.append("Over several cases, the fewest misses decide, and then the geometric mean.")
    if results.manifest.trials:
        notes.append("The trials had a seed of their own, and no result counts them.")
    best = f"Best {'value' if len(options) > 1 else next(iter(options))}"
    header = ["Case", "Solver", best, "At the grid's edge", "Tried"]
    return Sheet(
        "search", "Search", header, rows, 2, notes + tuning_notes(results, results.panels())
    )


def tuning_notes(results: Results, panels: list[Panel]) -> list[str]:
    """Return a sentence on each way in which the solvers of these panels were tuned."""
    shown = {one.record.series: one for panel in panels for one in panel.series}
    tuned = {s.record.series: s for panel in panels for s in panel.series if s.record.search}
    ways: dict[tuple[str, str], list[RunRecord]] = {}
    for series in tuned.values():
        record = series.record
        assert record.search
        if record.search.scope == "all":
            how = f"once for all cases, {_where(results, record)}"
        else:
            is_redrawn = series.case.redrawn and results.manifest.trials
            data = "another draw of its data" if is_redrawn else "the data that are reported"
            how = f"for each case, on {data}"
        ways.setdefault((record.search.option, how), []).append(record)
    notes = []
    for (option, how), records in ways.items():
        names = enumerated([results.label_of(record.series) for record in records])
        if how.startswith("once"):
            values = enumerated([f"{record.searched:g}" for record in records])
            how += f". The {'values are' if records[1:] else 'value is'} {values}"
        elif len(records) == len(shown) > 2:
            names = "every solver"
        notes.append(f"The option {option} of {names} was tuned {how}.")
    return notes


def _trials_of(results: Results, record: RunRecord) -> list[RunRecord]:
    trials = results.manifest.trials
    return [one for one in trials if (one.series, one.search) == (record.series, record.search)]


def _where(results: Results, record: RunRecord) -> str:
    """Say on which data a value was chosen, and whether any of them are reported too."""
    cases = results.manifest.cases
    reported = [cases[run.case] for run in results.manifest.runs if run.trace]
    used = {
        (c.dataset, c.data_hash): c for c in (cases[t.case] for t in _trials_of(results, record))
    }
    both = [key for key, case in used.items() if any(_shares_rows(case, r) for r in reported)]
    titles = {case.dataset for case in reported}
    # Two files in different folders may have one title.
    names = {
        key: f"another {key[0]}" if key[0] in titles and key not in both else key[0] for key in used
    }
    every = enumerated([*dict.fromkeys(names.values())])
    if len(both) == len(used):
        is_all = {*names.values()} == titles
        return (
            "on the data that are reported"
            if is_all
            else f"on {every}, whose data are reported too"
        )
    if not both:
        return f"on {every}, used for tuning alone"
    return (
        f"on {every}, of which the data of {enumerated([names[k] for k in both])} are reported too"
    )


def _shares_rows(one: CaseRecord, other: CaseRecord) -> bool:
    """Tell whether two cases come from the same source, and not from disjoint classes of it."""
    if one.data_hash != other.data_hash:
        return False
    classes = [
        {label for side in sides for label in (side if isinstance(side, list) else [side])}
        for sides in (case.data.get("classes", ["rest"]) for case in (one, other))
    ]
    return "rest" in classes[0] | classes[1] or bool(classes[0] & classes[1])
