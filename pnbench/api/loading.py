"""A results folder as data frames and figures. It needs no solver and no data."""

import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pnbench.errors import InputError, unknown
from pnbench.results.csv_files import columns_of
from pnbench.results.labels import as_labelled
from pnbench.results.reading import Results, StoredRun
from pnbench.results.summary import SUMMARY_COLUMNS
from pnbench.system.environment import user_path

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


def load(folder: str | os.PathLike[str]) -> "Study":
    """Open a results folder. This needs no solver and no data, and writes nothing.

    Parameters
    ----------
    folder : str or path-like
        A folder that `run` wrote, in this release or an earlier one.

    Returns
    -------
    Study
        The stored results.

    Examples
    --------
    >>> import pnbench
    >>> config = {
    ...     "problem": {"type": "logistic", "l1": 0.01},
    ...     "datasets": [{"generate": {"samples": 50, "features": 5}}],
    ...     "solvers": ["irpn"],
    ...     "stop": {"tolerances": [1e-6]},
    ... }
    >>> folder = pnbench.run(config, "results/example", figures=False).folder
    >>> int(pnbench.load(folder).trace("irpn").iterations[0])
    0
    """
    return Study(user_path(folder))


class Study:
    """The stored results of a config, as `run` and `load` return them.

    Attributes
    ----------
    summary : pandas.DataFrame
        A row for each run and tolerance, as in summary.csv.
    verdicts : pandas.DataFrame
        A row for each claim, as in verdicts.csv.
    cautions : list of str
        What a reader should know before trusting the results.
    figure_names : list of str
        The names that `figure` takes.
    folder : pathlib.Path
        The results folder.
    counts : dict
        After `run`, how many runs ran, were reused, failed and were skipped.
    """

    def __init__(self, folder: Path, counts: dict[str, int] | None = None) -> None:
        self.folder = folder
        #: After `run`: how many runs ran, were reused, failed and were skipped.
        self.counts = counts or {}
        self._results = Results(folder)
        self.name = self._results.manifest.name
        if damage := self._results.damage():
            raise InputError(damage)
        # Read now, since a later run in this folder replaces the files.
        self._runs = self._results.runs

    def __repr__(self) -> str:
        return f"<{self.name}: {len(self._runs)} runs in {self.folder}>"

    @cached_property
    def summary(self) -> "pd.DataFrame":
        """The rows of summary.csv."""
        rows = self._results.summary()
        return _frame(rows, columns_of(rows, SUMMARY_COLUMNS))

    @cached_property
    def verdicts(self) -> "pd.DataFrame":
        """The rows of verdicts.csv."""
        from pnbench.plots.table_data import verdict_sheet
        from pnbench.verdicts.judging import verdicts

        sheet = verdict_sheet(verdicts(self._results))
        return _frame([[cell.text for cell in row] for row in sheet.rows], sheet.header)

    @property
    def cautions(self) -> list[str]:
        """What a reader should know before trusting the results."""
        return self._results.cautions()

    def trace(
        self,
        label: str | None = None,
        dataset: str | None = None,
        variant: str | None = None,
        repetition: int = 0,
    ) -> "pd.DataFrame":
        """Return one run's trace. Give as many arguments as it takes to single the run out.

        Parameters
        ----------
        label, dataset, variant : str, optional
            The solver's label or name, the data set and the variant, as the summary has them.
        repetition : int, default 0
            The repetition, counted from 0.

        Returns
        -------
        pandas.DataFrame
            A row for each iterate. The start is iteration 0.
        """
        runs = self._runs
        wanted = {"label": label, "dataset": dataset, "variant": variant, "repetition": repetition}
        for key, value in wanted.items():
            if value is not None:
                runs = _matching(runs, key, value)
        for key in wanted:
            if len(choices := sorted({repr(getattr(run.record, key)) for run in runs})) > 1:
                raise InputError(f"{len(runs)} runs match; choose a {key}: {', '.join(choices)}")
        if not runs or not runs[0].trace:
            raise InputError(
                f"there is no trace: {runs[0].record.reason if runs else 'nothing ran'}"
            )
        return _frame(runs[0].trace)

    @property
    def figure_names(self) -> list[str]:
        from pnbench.plots.render import figure_specs

        return [spec.name for spec in figure_specs(self._results)]

    def figure(
        self,
        name: str | None = None,
        style: str | os.PathLike[str] | Mapping[str, Any] | None = None,
    ) -> "Figure":
        """Draw one of the config's figures anew.

        Parameters
        ----------
        name : str, optional
            One of `figure_names`. By default it is the first.
        style : str, path-like or dict, optional
            A style file or its content, whose settings replace those of the config's `style`.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, which may be changed, resized and saved. Its PDF has no Type 3 fonts.
        """
        from pnbench.plots.render import draw_figure, figure_specs, warn_of_unknown_solvers

        results = self._results
        if style is not None:
            from pnbench.planning.style_file import read_style

            warn_of_unknown_solvers(results, own := read_style(style))
            results = results.in_style(own)
        specs = {spec.name: spec for spec in figure_specs(self._results)}
        name = next(iter(specs), "") if name is None else name
        if name not in specs:
            raise InputError(unknown("figure", name, specs))
        if (figure := draw_figure(results, specs[name])) is None:
            raise InputError(f"none of the runs that {name!r} shows has a trace")
        return figure


def _matching(runs: list[StoredRun], key: str, value: object) -> list[StoredRun]:
    found = [run for run in runs if getattr(run.record, key) == value]
    if not found and key == "label":
        name = as_labelled(str(value), {run.record.series for run in runs})
        found = [r for r in runs if name in (r.record.label, r.record.series, r.record.solver)]
    if not found:
        raise InputError(unknown(key, value, {str(getattr(run.record, key)) for run in runs}))
    return found


def _frame(rows: list[Any], columns: list[str] | None = None) -> "pd.DataFrame":
    import pandas as pd

    frame = pd.DataFrame(rows, columns=columns)
    counts = [c for c in ("iterations", "inner_iterations", "nonzeros") if c in frame]
    return frame.astype({c: "int64" for c in counts if frame[c].notna().all()})
