"""`pnbench data`."""

from scipy import sparse

from pnbench.datasets.catalogue import CATALOGUE
from pnbench.datasets.description import describe
from pnbench.datasets.fetch import as_found, find_local
from pnbench.datasets.loading import load
from pnbench.datasets.spec import DatasetSpec
from pnbench.errors import InputError, unknown
from pnbench.inputs.plugins import is_plugin
from pnbench.inputs.validation import validated
from pnbench.planning.dataset_choice import from_command_line, read_for
from pnbench.planning.problem_spec import TYPES
from pnbench.system.terminal import say, say_entry


def show_catalogue() -> None:
    for name, entry in CATALOGUE.items():
        is_here = all(find_local(name, remote) for remote in entry.files)
        place = "rebuilt" if as_found(DatasetSpec(name=name)).rebuilt else "here"
        shape = "{} × {}".format(*entry.shape)
        say_entry(f"{name:18} {shape:>16}  {place if is_here else 'download':9} ", entry.credit)


def fetch_datasets(names: list[str]) -> None:
    for name in names:
        if name not in CATALOGUE:
            raise InputError(unknown("data set", name, CATALOGUE))
    for name in names:
        data, _ = load(spec := as_found(DatasetSpec(name=name)))
        say("{}: ready, {} × {}".format(spec.title, *data.X.shape))


def describe_dataset(text: str, problem: str | None = None) -> None:
    entry = from_command_line(text)
    own = entry.pop("problem", None)
    problem = problem or (own.get("type") if isinstance(own, dict) else None)
    if problem and problem not in TYPES and not is_plugin(problem):
        raise InputError(unknown("problem type", problem, TYPES))
    spec = as_found(validated(DatasetSpec, read_for(problem, entry)))
    data, content = load(spec)
    facts = {
        "name": spec.title,
        **describe(data, spec, problem),
        "nonzeros": f"{data.nonzeros}, stored {'sparse' if sparse.issparse(data.X) else 'dense'}",
        "values": f"{data.X.min():.10g} to {data.X.max():.10g}, sum {data.X.sum():.10g}",
    }
    if spec.name:
        facts["credit"] = CATALOGUE[spec.name].credit
    for key, value in (facts | {"hash": content}).items():
        say(f"{key:9} {value}")
