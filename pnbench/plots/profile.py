"""Performance profiles (Dolan and Moré 2002)."""

import numpy as np
from matplotlib.figure import Figure

from pnbench.numerics.arrays import Vector
from pnbench.plots.style import axis_name, finish, line_styles, plain
from pnbench.results.outputs import Profile
from pnbench.results.reading import Panel, Results


def performance_ratios(panels: list[Panel], measure: str) -> dict[str, Vector]:
    """Return each series' cost over the best, by case and tolerance; a miss is infinite."""
    names = list(dict.fromkeys(one.record.series for panel in panels for one in panel.series))
    rows = []
    for panel in panels:
        for tolerance in panel.case.tolerances:
            costs = {one.record.series: one.median(measure, tolerance) for one in panel.series}
            row = np.nan_to_num(
                [costs.get(name, np.inf) for name in names], nan=np.inf, posinf=np.inf
            )
            # A problem that its start solves ranks nobody.
            if row.min() > 0:
                rows.append(row / row.min() if np.isfinite(row.min()) else row)
    return dict(zip(names, np.array(rows).T, strict=True)) if rows else {}


def draw_profile(results: Results, spec: Profile) -> Figure | None:
    ratios = performance_ratios(results.panels(spec), spec.measure)
    if not ratios:
        return None
    every = np.concatenate([*ratios.values()])
    widest = 1.5 * every[np.isfinite(every)].max(initial=2)
    figure = Figure(figsize=(7, 3.8), layout="constrained")
    axes, styles, legend = figure.add_subplot(), line_styles(results), {}
    for name, own in ratios.items():
        steps = np.concatenate([[1], np.sort(own[np.isfinite(own)]), [widest]])
        shares = np.mean(own <= steps[:, None], axis=1)
        legend[name] = styles[name].line()
        marked = slice(1, -1, max(1, len(steps) // 6))
        axes.plot(steps, shares, drawstyle="steps-post", markevery=marked, **legend[name])
    axes.set(xscale="log", xlim=(0.95, widest), ylim=(-0.02, 1.02))
    axes.set(xlabel=f"{axis_name(spec.measure).removesuffix(' (s)')} over the best solver's")
    axes.set(ylabel="share of problems solved")
    title = f"{len(every) // len(ratios)} problems: each case at each tolerance"
    if rebuilt := {p.case.whole_dataset for p in results.panels(spec) if p.case.rebuilt}:
        title += f", with {', '.join(sorted(rebuilt))}"
    axes.set_title(plain(title, 80))
    return finish(figure, spec.title, legend)
