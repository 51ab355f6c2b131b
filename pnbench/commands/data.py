"""`pnbench data`."""

import numpy as np
from scipy import sparse

from pnbench.datasets.catalogue import CATALOGUE
from pnbench.datasets.fetch import as_found, find_local
from pnbench.datasets.loading import load
from pnbench.datasets.spec import DatasetSpec, label_text
from pnbench.errors import InputError, unknown
from pnbench.planning.dataset_choice import from_command_line
from pnbench.terminal import say
from pnbench.validation import validated

_MOST_CLASSES = 25


def show_catalogue() -> None:
    for name, entry in CATALOGUE.items():
        is_here = all(find_local(name, remote) for remote in entry.files)
        place = "rebuilt" if as_found(DatasetSpec(name=name)).rebuilt else "here"
        shape = "{} × {}".format(*entry.shape)
        say(f"{name:18} {shape:>16}  {place if is_here else 'download':9} {entry.credit}")


def fetch_datasets(names: list[str]) -> None:
    for name in names:
        if name not in CATALOGUE:
            raise InputError(unknown("data set", name, CATALOGUE))
    for name in names:
        data, _ = load(spec := as_found(DatasetSpec(name=name)))
        say("{}: ready, {} × {}".format(spec.title, *data.X.shape))


def describe_dataset(text: str) -> None:
    spec = as_found(validated(DatasetSpec, from_command_line(text)))
    data, content = load(spec)
    facts = {
        "name": spec.title,
        "shape": "{} × {}".format(*data.X.shape) + (", a covariance" if data.is_covariance else ""),
        "nonzeros": f"{data.nonzeros}, stored {'sparse' if sparse.issparse(data.X) else 'dense'}",
        "values": f"{data.X.min():.10g} to {data.X.max():.10g}, sum {data.X.sum():.10g}",
    }
    if data.y is not None:
        labels, counts = np.unique(data.y, return_counts=True)
        pairs = zip(map(label_text, labels.tolist()), counts, strict=True)
        listed = ", ".join(f"{label} ({count})" for label, count in pairs)
        facts["labels"] = listed if len(labels) <= _MOST_CLASSES else f"{len(labels)} distinct"
    if spec.name:
        facts["credit"] = CATALOGUE[spec.name].credit
    for key, value in (facts | {"hash": content}).items():
        say(f"{key:9} {value}")
