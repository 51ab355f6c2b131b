"""Writing everything that a results folder's config describes."""

import io
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from pnbench.errors import InputError
from pnbench.plots import table_data, table_text
from pnbench.plots.curve_layout import plots_of, plotted_points
from pnbench.plots.figures import (
    draw_curves,
    draw_profile,
    draw_scaling,
    draw_trajectories,
    draw_weights,
)
from pnbench.plots.rendered import Rendered, table_specs
from pnbench.plots.rendered import figure_specs as figure_specs
from pnbench.plots.report import report_html
from pnbench.plots.style import RC, plain
from pnbench.plots.table_data import Sheet
from pnbench.results.outputs import Curves
from pnbench.results.reading import Results, read_manifest
from pnbench.results.store import lock_folder
from pnbench.system.storage import slug, write_atomically
from pnbench.verdicts.judging import verdicts
from pnbench.verdicts.measures import is_measured, measures_of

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
    "csv": table_text.as_csv,
}
_LEDGER = ".drawn"


def render(folder: Path) -> Rendered:
    # Refuse a folder that is not ours before leaving a lock file in it.
    read_manifest(folder)
    lock = lock_folder(folder)
    try:
        return _render(Results(folder))
    finally:
        lock.release()


def drawn(folder: Path) -> Rendered:
    """Do as `render` does, unless the folder's figures are up to date already."""
    report, results = folder / "report.html", Results(folder)
    if not report.exists() or report.stat().st_mtime < (folder / "manifest.json").stat().st_mtime:
        return render(folder)
    if damage := results.damage():
        raise InputError(damage)
    paths = {s.name: folder / f"figures/{slug(s.name)}.png" for s in figure_specs(results)}
    return _rendered(results, {name: p.read_bytes() for name, p in paths.items() if p.exists()})


def _render(results: Results) -> Rendered:
    if damage := results.damage():
        raise InputError(damage)
    files: dict[str, str | bytes] = {}
    images = {}
    with matplotlib.rc_context(RC), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        for spec in figure_specs(results):
            if figure := draw_figure(results, spec):
                images[spec.name] = files[f"figures/{slug(spec.name)}.png"] = _image(figure, "png")
                # The layout is done, and doing it again would take as long as the drawing.
                figure.set_layout_engine("none")
                files[f"figures/{slug(spec.name)}.pdf"] = _image(figure, "pdf")
                if isinstance(spec, Curves):
                    points = plotted_points(plots_of(results, spec))
                    files[f"figures/{slug(spec.name)}.csv"] = points
    rendered = _rendered(results, images)
    for sheet in rendered.standing_sheets + rendered.sheets:
        for suffix, write in _TABLE_FORMATS.items():
            files[f"tables/{slug(sheet.name)}.{suffix}"] = write(sheet)
    if rendered.verdicts:
        files["verdicts.csv"] = table_text.as_csv(table_data.verdict_sheet(rendered.verdicts))
    files["report.html"] = report_html(rendered)
    _replace_drawn(results, files)
    return rendered


def _rendered(results: Results, images: dict[str, bytes]) -> Rendered:
    tables = table_specs(results)
    described = [sheet for table in tables if (sheet := _TABLES[table.kind](results, table))]
    standing = [*filter(None, [table_data.search_sheet(results), table_data.optima_sheet(results)])]
    return Rendered(results, verdicts(results), described, standing, images)


def draw_figure(results: Results, spec: Any) -> Figure | None:
    with matplotlib.rc_context(RC):
        if figure := _FIGURES[spec.kind](results, spec):
            _stamp(figure, results.cautions(any(map(is_measured, measures_of(spec)))))
    return figure


def _stamp(figure: Figure, cautions: list[str]) -> None:
    """Write the cautions into a figure, which may be passed on without its report."""
    if cautions:
        width = int(13 * figure.get_figwidth())
        lines = [figure.get_suptitle(), *(plain(f"Caution: {text}", width) for text in cautions)]
        figure.suptitle("\n".join(filter(None, lines)), fontsize=10)
        figure.set_figheight(figure.get_figheight() + 0.3 * len(cautions))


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
