"""An experiment's results with what has been made of them."""

import re
import shlex
from collections import Counter
from dataclasses import dataclass
from typing import Any

from pnbench.plots.table_data import Sheet
from pnbench.results.outputs import Curves, DatasetTable, ToleranceTable, selects
from pnbench.results.reading import Results
from pnbench.system.storage import slug
from pnbench.verdicts.claims import Claim
from pnbench.verdicts.findings import called
from pnbench.verdicts.judging import Verdict
from pnbench.verdicts.measures import measures_of

DEFAULT_FIGURE = Curves(name="convergence", x=["seconds", "iterations"])
_DEFAULT_TABLE = ToleranceTable(name="summary")
_EVERY_RUN = {"name": "every-run", "title": "Every run"}
_ITEM = re.compile(r"\b(?:Figure|Table) \d+")
_PLACE = re.compile(r"(?:Figure|Table|Theorem) \d+(?:\.\d+)?(?:\(\w\))?")


def figure_specs(results: Results) -> list[Any]:
    return _specs(results, results.outputs.figures, DEFAULT_FIGURE)


def table_specs(results: Results) -> list[Any]:
    return _specs(results, results.outputs.tables, _DEFAULT_TABLE)


def _specs(results: Results, listed: list[Any] | None, default: Any) -> list[Any]:
    if listed is None:
        return [default]
    is_name_free = all(slug(spec.name) != _EVERY_RUN["name"] for spec in listed)
    if listed and is_name_free and _hides_runs(results):
        return [*listed, default.model_copy(update=_EVERY_RUN)]
    return listed


def _hides_runs(results: Results) -> bool:
    """Tell whether the listed figures and tables, made for other runs, miss some of these."""
    figures, tables = results.outputs.figures, results.outputs.tables
    if figures is None or tables is None:
        return False
    specs = [spec for spec in [*figures, *tables] if not isinstance(spec, DatasetTable)]
    named = {name for spec in specs for name in (*spec.solvers, *spec.variants)}
    planned = set()
    for run in results.runs:
        planned |= {run.record.solver, run.record.label, run.record.series}
        planned |= {run.case.group, run.case.variant}
    # A config's own outputs name only what it runs, and what they leave out is meant.
    if named <= planned:
        return False
    return set().union(*(_selected(results, spec) for spec in specs)) != _selected(results, None)


def _selected(results: Results, spec: Any) -> set[tuple[str, str]]:
    panels = results.panels(spec)
    return {(one.record.variant, one.record.label) for panel in panels for one in panel.series}


@dataclass(frozen=True)
class Rendered:
    results: Results
    verdicts: list[Verdict]
    #: The tables that the config describes, and those that every report has.
    sheets: list[Sheet]
    standing_sheets: list[Sheet]
    #: PNG images by name.
    images: dict[str, bytes]

    @property
    def has_traces(self) -> bool:
        return any(run.trace for run in self.results.runs)

    @property
    def exhibits(self) -> tuple[list[Any], list[Any]]:
        """Return the figures and tables that the experiment is about, and then the rest."""
        figures = [spec for spec in figure_specs(self.results) if spec.name in self.images]
        every = [*figures, *self.sheets]
        item = _ITEM.search(self.results.outputs.title)
        named = [one for one in every if item and re.match(rf"{item[0]}(?!\d)", one.title)]
        # What the title names may not have run, and another numbered item is no substitute.
        main = named or [one for one in every if not (item and _ITEM.match(one.title))][:1]
        return main, [one for one in every if not any(one is other for other in main)]

    def exhibit_of(self, claim: Claim) -> Any:
        """Return the figure or the table that best shows a claim's runs, or None."""
        check, shown = claim.check, {sheet.name: sheet for sheet in self.sheets}
        names, measure = [*check.solvers, *getattr(check, "rivals", [])], measures_of(check)
        candidates = [
            (spec, spec) for spec in figure_specs(self.results) if spec.name in self.images
        ]
        candidates += [(shown[s.name], s) for s in table_specs(self.results) if s.name in shown]
        ranked = []
        for exhibit, spec in candidates:
            runs = sum(
                len(called(panel, names))
                for panel in self.results.panels(spec)
                if selects(check.variants, panel.case.group, panel.case.variant)
            )
            if runs and not isinstance(spec, DatasetTable):
                item = _PLACE.match(spec.title)
                is_cited = bool(item and re.search(rf"{re.escape(item[0])}(?!\d)", claim.where))
                ranked.append(((is_cited, runs, bool({*measure} & {*measures_of(spec)})), exhibit))
        return max(ranked, key=lambda pair: pair[0])[1] if ranked else None

    def remedy(self, reason: str) -> str:
        """Return the command that does the runs which were skipped, or failed, for a reason."""
        manifest = self.results.manifest
        runs = [run for run in manifest.runs if run.reason == reason and not run.is_left_for_later]
        steps = []
        for run in runs:
            case = manifest.cases[run.case]
            if package := run.missing_package:
                install = re.search(r"(pip|apt) install [^,]+", reason)
                steps.append(install[0] if install else f"pip install {package}")
            elif not case.data_hash and (name := case.source or case.sliced_from):
                steps.append(f"pnbench data fetch {shlex.quote(name)}")
        return " && ".join([*dict.fromkeys(steps), self.command])

    @property
    def command(self) -> str:
        """Return the command that made these results, as far as the manifest tells."""
        manifest = self.results.manifest
        name = manifest.name if self.results.outputs.paper else str(self.results.folder)
        return shlex.join(manifest.command or ["pnbench", "run", name])

    def setbacks(self, *statuses: str) -> list[tuple[str, str, str, int]]:
        """List the runs with these statuses, as their name, status, reason and number."""
        counts = Counter(
            (
                run.dataset + ("" if run.status == "skipped" else f": {run.label}"),
                run.status,
                run.reason,
            )
            for run in self.results.manifest.runs
            if run.status in statuses
        )
        return [(*key, count) for key, count in counts.items()]
