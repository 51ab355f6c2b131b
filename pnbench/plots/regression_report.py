"""The regression check as Markdown for a pull request, with overlaid curves beside it."""

import io
import math
import re
from itertools import groupby
from pathlib import Path
from urllib.parse import quote

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pnbench.plots.canvas import finish, panel_grid
from pnbench.plots.style import RC, axis_name
from pnbench.results.baseline import Extract
from pnbench.system.storage import slug, write_atomically
from pnbench.system.terminal import printable
from pnbench.verdicts.regression.changes import Change, Comparison, conclusion

_MOST_PICTURES, _MOST_SOLVERS = 24, 10
_SECTIONS = {
    "worse": "Regressions",
    "better": "Improvements",
    "changed": "Smaller changes",
    "undecided": "Undecided",
}
_HEAD = "| Case | Solver | Measure | Before | After | Ratio |\n|---|---|---|--:|--:|--:|"
_ALONG = (
    'A cost "along the trace" is the geometric mean of the costs to every level of error that the '
    "baseline passed."
)
_BRACKETS = " Brackets hold a ratio's confidence interval, widened for the number of comparisons."
_SIDES = "Each solver has one colour: wide and pale before, and thin after."


def write_report(path: Path, comparisons: list[Comparison], subject: str, has_times: bool) -> None:
    """Write the report to `path`, and a picture for each case beside it."""
    every = [(one, change) for one in comparisons for change in one.changes]
    parts = [f"## {conclusion(comparisons)}", _text(subject)]
    for outcome, title in _SECTIONS.items():
        if rows := [_row(*pair) for pair in every if pair[1].outcome == outcome]:
            parts += [f"### {title}", "\n".join([_HEAD, *rows])]
    if rows := [_row(*pair) for pair in every if pair[1].outcome == "same"]:
        summary = f"<summary>{len(rows)} measures have not changed.</summary>"
        parts += [f"<details>{summary}", "\n".join([_HEAD, *rows]), "</details>"]
    parts.append(_ALONG + _BRACKETS * any(change.interval for _, change in every))
    parts += ["### Convergence", _SIDES, *_pictures(path, comparisons, has_times)]
    write_atomically(path, "\n\n".join(parts) + "\n")


def _row(one: Comparison, change: Change) -> str:
    turn = "" if change.repetition is None else f"(repetition {change.repetition})"
    measure = " ".join(filter(None, [change.what, change.where, turn]))
    numbers = (*change.values, change.ratio) if change.has_numbers else ("", "", "")
    return "| " + " | ".join(map(_text, [_case(one), one.key[2], measure, *numbers])) + " |"


def _case(one: Comparison) -> str:
    return ", ".join(filter(None, one.key[:2]))


def _text(text: str) -> str:
    """Keep a user's words from being read as Markdown or HTML."""
    return re.sub(r"([\\`*_<>\[\]|&$~])", r"\\\1", printable(text)).replace("\n", " ")


def _pictures(path: Path, comparisons: list[Comparison], has_times: bool) -> list[str]:
    """Draw the cases, those with a regression first, and return the Markdown that shows them."""
    drawn = sorted((one for one in comparisons if _traced(one.after)), key=_case)
    cases = [sorted(group, key=_urgency) for _, group in groupby(drawn, _case)]
    cases.sort(key=lambda case: _urgency(case[0]))
    parts = []
    for number, case in enumerate(cases[:_MOST_PICTURES], 1):
        name, content = f"{path.stem}-{number}-{slug(_case(case[0]))[:60]}.png", io.BytesIO()
        with mpl.rc_context(RC):
            _overlay(case[:_MOST_SOLVERS], has_times).savefig(content, format="png", dpi=110)
        write_atomically(path.with_name(name), content.getvalue())
        parts.append(f"![{_text(_case(case[0]))}]({quote(name)})")
    if len(cases) > _MOST_PICTURES or any(len(case) > _MOST_SOLVERS for case in cases):
        parts.append(
            f"At most {_MOST_PICTURES} cases are drawn, with {_MOST_SOLVERS} solvers each."
        )
    if any(one.before and not _traced(one.before) for one in comparisons):
        parts.append("The baseline has no traces to draw. Renew it with `--update` to store them.")
    return parts


def _urgency(one: Comparison) -> tuple[bool, bool]:
    return not one.is_worse, all(change.outcome == "same" for change in one.changes)


def _traced(one: Extract | None) -> bool:
    return bool(one and any(run.trace for run in one.runs.values()))


def _overlay(case: list[Comparison], has_times: bool) -> Figure:
    ends = [
        run.trace[-1] for one in case if one.after for run in one.after.runs.values() if run.trace
    ]
    work = "evaluations" if not any(row["passes"] > 0 for row in ends) else "passes"
    costs = [cost for cost in ("iterations", work) if any(row[cost] > 0 for row in ends)]
    costs += ["seconds"] * (has_times or not costs)
    figure, panels = panel_grid(len(costs), 3)
    legend = {
        "before": {"color": "#555555", "linewidth": 4, "alpha": 0.3},
        "after": {"color": "#555555", "linewidth": 1.2},
    }
    colours = mpl.colormaps["tab10"]
    for index, one in enumerate(case):
        legend[one.key[2] + " (worse)" * one.is_worse] = {"color": colours(index), "linewidth": 2}
        for axes, cost in zip(panels, costs, strict=True):
            for name, side in ("before", one.before), ("after", one.after):
                _draw(axes, side, cost, legend[name] | {"color": colours(index)})
    metric = next(one.after.setting.metric for one in case if one.after and one.after.setting)
    for axes, cost in zip(panels, costs, strict=True):
        lengths = [float(np.max(line.get_xdata())) for line in axes.lines]
        is_wide = bool(lengths) and max(lengths) > 8 * min(lengths)
        axes.set(xlabel=axis_name(cost), ylabel=f"least {metric} so far".replace("_", " "))
        axes.set(xscale="log" if is_wide else "linear", yscale="log" if lengths else "linear")
        axes.minorticks_off()
    return finish(figure, _case(case[0]), legend)


def _draw(axes: Axes, side: Extract | None, cost: str, style: dict[str, object]) -> None:
    """Draw the repetition with the median cost."""
    traces = [run.trace for run in (side.runs.values() if side else ()) if run.trace]
    traces = sorted((t for t in traces if t[-1].get(cost, 0) > 0), key=lambda t: t[-1][cost])
    points = [(row[cost], row["error"]) for row in traces[len(traces) // 2]] if traces else []
    if points := [(x, y) for x, y in points if 0 < y < math.inf and x >= 0]:
        axes.plot(*np.transpose(points), **style)  # type: ignore[arg-type]
