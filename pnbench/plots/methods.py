"""What a report says of a study's set-up: its data, its solvers' options and its seeds."""

from pathlib import PurePath
from typing import Any

from pnbench.plots.tuning import tuning_notes
from pnbench.results.format import CaseRecord
from pnbench.results.outputs import Output
from pnbench.results.reading import Results
from pnbench.verdicts.measures import is_time, measures_of, threads_in_words

_NORMALISATIONS = {
    "rows": "each row scaled to length 1",
    "standardize": "each column centred, and scaled to variance 1",
    "range": "each column mapped to [0, 1]",
    "signed-range": "each column mapped to [−1, 1]",
    "max": "all entries divided by the largest in size",
}


def data_in_words(results: Results) -> list[tuple[str, dict[str, str]]]:
    """Describe each data set once for each way in which it was read and prepared."""
    found: list[tuple[str, dict[str, str]]] = []
    # Each repetition may have a draw of its own, and the first stands for all.
    firsts = {(c.dataset, c.variant): c for c in reversed(results.manifest.cases.values())}
    for case in reversed(firsts.values()):
        words = case.facts.get("read", {}) | {"prepared": _preparation(case)}
        if "read" in case.facts and (case.dataset, words) not in found:
            found.append((case.dataset, words))
    return found


def solvers_in_words(results: Results) -> list[tuple[str, str]]:
    """List each solver with all of its options, once for each set of them."""
    found: dict[tuple[str, str], None] = {}
    for run in results.manifest.runs:
        options = {key: value for key, value in run.options.items() if key != "folder"}
        if run.search:
            options[run.search.option] = "tuned"
        listed = ", ".join(f"{key} = {_shown(value)}" for key, value in options.items())
        name = results.label_of(run.series)
        found[name, f"{run.solver}, with {listed}" if listed else run.solver] = None
    return [*found]


def seeds_in_words(results: Results) -> str:
    manifest = results.manifest
    seed, count = (
        manifest.config.get("seed", 0),
        1 + max((r.repetition for r in manifest.runs), default=0),
    )
    which = f"k = 0 to {count - 1}" if count > 1 else "k = 0"
    sentences = [f"Repetition k gives its solver NumPy's default_rng([{seed}, k]), for {which}."]
    if manifest.trials:
        sentences.append(f"A search's trials get default_rng([{seed}, 0, 1]).")
    if starts := [case.start for case in manifest.cases.values() if "normal" in case.start]:
        redrawn = " + k" * any(start.get("redraw") for start in starts)
        sentences.append(f"A random start is drawn from the seed {seed}{redrawn}.")
    if manifest.config.get("perturb"):
        sentences.append("Repetition k also changes the weights by k·1e-15 of themselves.")
    return " ".join(sentences)


def _preparation(case: CaseRecord) -> str:
    data, steps = case.data, []
    if case.generated:
        recipe = {"seed": 0} | data.get("generate", {})
        steps.append("generated with " + ", ".join(f"{k} = {_shown(v)}" for k, v in recipe.items()))
    steps += ["rebuilt from the raw material"] * case.rebuilt + ["transposed"] * (
        "transpose" in data
    )
    if "classes" in data:
        steps.append("the classes {} against {}".format(*map(_shown, data["classes"])))
    if "threshold" in data:
        steps.append(f"targets cut into two classes at {_shown(data['threshold'])}")
    steps += [f"the first {data[key]} {key}" for key in ("rows", "columns") if key in data]
    if split := data.get("split"):
        seed = f"the seed {split.get('seed', 0)} plus the repetition"
        steps.append(f"{split['per_class']} training rows of each class, drawn from {seed}")
    steps.append(_NORMALISATIONS.get(data.get("normalize", ""), "not scaled"))
    return "; ".join(steps)


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return " ".join(map(_shown, value))
    if isinstance(value, str):
        return PurePath(value).name if PurePath(value).is_absolute() else value
    return f"{value:.10g}" if isinstance(value, float) else str(value).lower()


def method_notes(results: Results, spec: Output) -> list[str]:
    """Return a figure's or a table's sentences on tuning and, if it shows times, on threads."""
    threads = results.manifest.threads
    # A solver may use fewer threads than it is allowed.
    words = threads_in_words(threads) if threads == 1 else f"at most {threads_in_words(threads)}"
    on_threads = [f"Times are for {words}."] * any(map(is_time, measures_of(spec)))
    return tuning_notes(results, results.panels(spec)) + on_threads
