"""Finding the planned data on a worker, which may keep them in another place than the command."""

import os
from itertools import product
from pathlib import Path

from pnbench.datasets.cache import content_hash
from pnbench.datasets.dataset import Dataset
from pnbench.datasets.loading import load
from pnbench.datasets.spec import DatasetSpec
from pnbench.errors import InputError, MissingDataError
from pnbench.system.environment import data_folders


def load_planned(spec: DatasetSpec, content: str) -> Dataset:
    """Load the copy of a data set whose hash is `content`."""
    paths = spec.model_dump(include={"path", "test"}, exclude_none=True)
    for chosen in product(*(_copies(Path(path)) for path in paths.values())):
        here = spec.model_copy(update=dict(zip(paths, chosen, strict=True)))
        # A namesake need not even be readable.
        if list(paths) != ["path"] or content_hash(Path(chosen[0])) == content:
            data, found = load(here)
            if found == content:
                return data
    source = spec.path or spec.title
    raise InputError(f"{source}: the worker's copy differs from the planned data")


def _copies(path: Path) -> list[str]:
    """Return the places where the file exists: at its path, or within a PNBENCH_DATA folder."""
    endings = [Path(*path.parts[start:]) for start in range(1, len(path.parts))]
    places = [path, *(folder / ending for folder in data_folders() for ending in endings)]
    if not (found := [str(place) for place in dict.fromkeys(places) if os.access(place, os.R_OK)]):
        raise MissingDataError(f"{path}: the worker has it neither there nor in its PNBENCH_DATA")
    return found
