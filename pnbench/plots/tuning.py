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
    ways: dict[tuple[str, str], list[str]] = {}
    for name, series in tuned.items():
        record, label = series.record, results.label_of(name)
        assert record.search
        if record.search.scope == "all":
            how, label = (
                f"once for all cases, {_where(results, record)}",
                f"{label} ({record.searched:g})",
            )
        else:
            is_redrawn = series.case.redrawn and results.manifest.trials
            data = "another draw of its data" if is_redrawn else "the data that are reported"
            how = f"for each case, on {data}"
        ways.setdefault((record.search.option, how), []).append(label)
    return [
        f"The option {option} of "
        + (
            "every solver"
            if len(labels) == len(shown) > 2 and "once" not in how
            else enumerated(labels)
        )
        + f" was tuned {how}."
        for (option, how), labels in ways.items()
    ]


def _trials_of(results: Results, record: RunRecord) -> list[RunRecord]:
    trials = results.manifest.trials
    return [one for one in trials if (one.series, one.search) == (record.series, record.search)]


def _where(results: Results, record: RunRecord) -> str:
    """Say on which data a value was chosen, and whether any of them are reported too."""
    cases = results.manifest.cases
    reported = [cases[run.case] for run in results.manifest.runs if run.trace]
    used = {cases[t.case].dataset: cases[t.case] for t in _trials_of(results, record)}
    both = [name for name, case in used.items() if any(_shares_rows(case, r) for r in reported)]
    if len(both) == len(used):
        is_all = set(used) == {case.dataset for case in reported}
        if is_all:
            return "on the data that are reported"
        return f"on {enumerated([*used])}, whose data are reported too"
    if not both:
        return f"on {enumerated([*used])}, used for tuning alone"
    return f"on {enumerated([*used])}, of which the data of {enumerated(both)} are reported too"


def _shares_rows(one: CaseRecord, other: CaseRecord) -> bool:
    """Tell whether two cases come from the same source, and not from disjoint classes of it."""
    if one.data_hash != other.data_hash:
        return one.dataset == other.dataset
    classes = [
        {label for side in sides for label in (side if isinstance(side, list) else [side])}
        for sides in (case.data.get("classes", ["rest"]) for case in (one, other))
    ]
    return "rest" in classes[0] | classes[1] or bool(classes[0] & classes[1])
