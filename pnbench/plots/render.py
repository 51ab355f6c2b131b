"""Writing everything that a results folder's config describes."""

import io
import logging
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from pnbench.errors import InputError, unknown
from pnbench.plots import table_data, table_text
from pnbench.plots.figure_files import PAGE_INCHES, as_float, points_csv
from pnbench.plots.figures import (
    draw_curves,
    draw_profile,
    draw_scaling,
    draw_trajectories,
    draw_weights,
)
from pnbench.plots.latex_table import as_tabular
from pnbench.plots.methods import method_notes
from pnbench.plots.rendered import Rendered, table_specs
from pnbench.plots.rendered import figure_specs as figure_specs
from pnbench.plots.report import (
    is_part_of_reproduction,
    report_html,
    reproduction_above,
    share_library,
)
from pnbench.plots.style import settings_of
from pnbench.plots.table_data import Sheet
from pnbench.plots.tuning import search_sheet
from pnbench.results.outputs import ToleranceTable
from pnbench.results.reading import Results, read_manifest
from pnbench.results.store import lock_folder
from pnbench.results.style import Style, keys_for
from pnbench.system.storage import slug, write_atomically
from pnbench.system.terminal import warn
from pnbench.verdicts.judging import verdicts
from pnbench.verdicts.measures import measures_of

_FIGURES: dict[str, Callable[[Results, Any], Figure | None]] = {
    "curves": draw_curves,
    "scaling": draw_scaling,
    "weights": draw_weights,
    "trajectory": draw_trajectories,
    "profile": draw_profile,
}
_TABLES: dict[str, Callable[[Results, Any], Sheet | None]] = {
    "tolerances": table_data.tolerance_sheet,
    "datasets": table_data.dataset_sheet,
    "speed": table_data.speed_sheet,
}
_TABLE_FORMATS = {
    "md": table_text.as_markdown,
    "tex": table_text.as_latex,
    "tabular.tex": as_tabular,
    "csv": table_text.as_csv,
}
_LEDGER = ".drawn"


def render(folder: Path, style: Style | None = None, root: Path | None = None) -> Rendered:
    """Write a results folder's figures, tables and report.

    `root` is the folder of the reproduction that it is part of, which is otherwise looked for.
    """
    # Refuse a folder that is not ours before leaving a lock file in it.
    read_manifest(folder)
    lock = lock_folder(folder)
    try:
        results = Results(folder)
        if style:
            warn_of_unknown_solvers(results, style)
            results = results.in_style(style)
        return _render(results, root or reproduction_above(results))
    finally:
        lock.release()


def drawn(folder: Path, root: Path | None = None) -> Rendered:
    """Do as `render` does, unless the folder's figures are up to date already."""
    report, results = folder / "report.html", Results(folder)
    if not report.exists() or report.stat().st_mtime < (folder / "manifest.json").stat().st_mtime:
        return render(folder, root=root)
    if root and not is_part_of_reproduction(report, root):
        return render(folder, root=root)
    if damage := results.damage():
        raise InputError(damage)
    paths = {s.name: folder / f"figures/{slug(s.name)}.png" for s in figure_specs(results)}
    return _rendered(results, {name: p.read_bytes() for name, p in paths.items() if p.exists()})


def warn_of_unknown_solvers(results: Results, style: Style) -> None:
    """Name the solvers that a style has and the study lacks. One style may serve many studies."""
    runs = results.manifest.runs
    known = {key for run in runs for key in keys_for(run.series, run.solver)}
    for name in (name for name in style.solvers if name not in known):
        warn(f"the style is not applied to an {unknown('solver', name, known)}")


def _render(results: Results, root: Path | None) -> Rendered:
    if damage := results.damage():
        raise InputError(damage)
    names = [*map(results.label_of, dict.fromkeys(run.series for run in results.manifest.runs))]
    for name in dict.fromkeys(name for name in names if names.count(name) > 1):
        warn(f"the style gives several solvers the label {name}")
    files: dict[str, str | bytes] = {}
    images = {}
    with _drawing(results):
        for spec in figure_specs(results):
            if not (figure := _FIGURES[spec.kind](results, spec)):
                continue
            name = f"figures/{slug(spec.name)}"
            images[spec.name] = files[f"{name}.png"] = _image(figure, "png")
            if results.style == Style():
                # A second layout is as slow as the drawing. A style's texts may differ in a PDF.
                figure.set_layout_engine("none")
            files[f"{name}.pdf"] = _image(figure, "pdf")
            files[f"{name}.csv"] = points_csv(results, spec)
            files[f"{name}.tex"] = as_float(results, spec, *figure.get_size_inches())
            if results.style != Style() and _is_clipped(figure):
                warn(f"{name}.pdf is too small for its text; enlarge it, or lower font_size")
            elif results.style.width and (inches := figure.get_figheight()) > PAGE_INCHES + 2:
                advice = "give it more `width` or `columns`, or fewer panels"
                warn(f"{name}.pdf is {inches:.0f} inches high, so a page must shrink it; {advice}")
        rendered = _rendered(results, images)
        files["report.html"] = report_html(rendered, root)
    for sheet in rendered.standing_sheets + rendered.sheets:
        for suffix, write in _TABLE_FORMATS.items():
            files[f"tables/{slug(sheet.name)}.{suffix}"] = write(sheet)
    if rendered.verdicts:
        files["verdicts.csv"] = table_text.as_csv(table_data.verdict_sheet(rendered.verdicts))
    _replace_drawn(results, files)
    if root:
        share_library(root)
    return rendered


def _rendered(results: Results, images: dict[str, bytes]) -> Rendered:
    tables = table_specs(results)
    described = [sheet for table in tables if (sheet := _sheet(results, table))]
    standing = [_ratio_sheet(results), search_sheet(results), table_data.optima_sheet(results)]
    taken = {slug(table.name) for table in tables}
    standing_sheets = [sheet for sheet in standing if sheet and sheet.name not in taken]
    return Rendered(results, verdicts(results), described, standing_sheets, images)


def _sheet(results: Results, spec: Any) -> Sheet | None:
    sheet = _TABLES[spec.kind](results, spec)
    if not sheet or spec.kind == "datasets":
        return sheet
    return replace(sheet, notes=sheet.notes + method_notes(results, spec))


def _ratio_sheet(results: Results) -> Sheet | None:
    """Return each solver's costs over the best one's, if several ran towards a tolerance."""
    if not any(len(panel.series) > 1 and panel.case.tolerances for panel in results.panels()):
        return None
    shown = [
        name for spec in figure_specs(results) + table_specs(results) for name in measures_of(spec)
    ]
    # A study of counts alone may have run several solvers at a time.
    measures = ["passes", "seconds"] if "seconds" in shown or not shown else ["passes"]
    title = "Cost relative to the best solver"
    return _sheet(
        results, ToleranceTable(name="ratios", title=title, measures=measures, ratios=True)
    )


def draw_figure(results: Results, spec: Any) -> Figure | None:
    with _drawing(results):
        return _FIGURES[spec.kind](results, spec)


def as_svg(results: Results, spec: Any) -> bytes:
    """Return a figure as SVG, in which the same results always give the same bytes."""
    content = io.BytesIO()
    with _drawing(results), matplotlib.rc_context({"svg.hashsalt": "pnbench"}):
        if figure := _FIGURES[spec.kind](results, spec):
            figure.savefig(content, format="svg", metadata={"Date": None})
    return content.getvalue()


@contextmanager
def _drawing(results: Results) -> Iterator[None]:
    """Apply the style, and turn what matplotlib has against its settings into one message."""
    said: set[str] = set()

    def once(record: logging.LogRecord) -> bool:
        is_new = record.getMessage() not in said
        said.add(record.getMessage())
        return is_new

    # It reports a missing font for every text.
    (fonts := logging.getLogger("matplotlib.font_manager")).addFilter(once)
    try:
        with matplotlib.rc_context(settings_of(results.style)), warnings.catch_warnings():
            warnings.filterwarnings(
                "ignore", "Glyph .* missing from|constrained_layout not applied"
            )
            yield
    except (KeyError, RuntimeError, ValueError) as error:
        if not results.style.matplotlib:
            raise
        lines = str(error).strip().splitlines() or [""]
        cause = next((line for line in lines if line.startswith("!")), lines[0])
        raise InputError(
            f"style.matplotlib: matplotlib cannot draw with these settings: {cause}"
        ) from error
    finally:
        fonts.removeFilter(once)


def _is_clipped(figure: Figure) -> bool:
    inked, (width, height) = figure.get_tightbbox(), figure.get_size_inches()
    return bool(max(-inked.x0, -inked.y0, inked.x1 - width, inked.y1 - height) > 0.01)


def _image(figure: Figure, form: str) -> bytes:
    content = io.BytesIO()
    figure.savefig(content, format=form, metadata={"CreationDate": None} if form == "pdf" else None)
    return content.getvalue()


def _replace_drawn(results: Results, files: dict[str, str | bytes]) -> None:
    """Write the files, and remove those of our own that today's results no longer yield."""
    ledger = results.folder / _LEDGER
    earlier = ledger.read_text("utf-8", "replace").splitlines() if ledger.is_file() else []
    if "report.html" not in earlier:
        # A copy may lack the hidden ledger, and then the report shows that we drew here.
        earlier = list(files) if _is_our_report(results.folder / "report.html") else []
    for name in sorted(set(files) - set(earlier)):
        if (results.folder / name).exists():
            raise InputError(f"{results.folder / name}: pnbench did not write it; move it away")
    write_atomically(ledger, "\n".join({*earlier, *files}))
    for name, content in files.items():
        write_atomically(results.folder / name, content)
    for name in set(earlier) - set(files):
        results.path(name).unlink(missing_ok=True)
    write_atomically(ledger, "\n".join(files))


def _is_our_report(path: Path) -> bool:
    return path.is_file() and b"<dt>pnbench</dt>" in path.read_bytes()
