"""Reading a user's file, whatever its format, into the cache."""

from pathlib import Path

from pnbench.datasets.cache import store_dataset, store_libsvm
from pnbench.datasets.formats.arff import arff_grid
from pnbench.datasets.formats.arrays import read_arrays
from pnbench.datasets.formats.delimited import delimited_grid
from pnbench.datasets.formats.detection import file_format
from pnbench.datasets.formats.parquet import parquet_grid
from pnbench.datasets.formats.tables import read_grid
from pnbench.datasets.formats.workbooks import excel_grid
from pnbench.datasets.reading import Reading
from pnbench.datasets.spec import DatasetSpec
from pnbench.errors import PnbenchError

_GRIDS = {
    "table": lambda path, spec: delimited_grid(path, spec.encoding),
    "xlsx": excel_grid,
    "parquet": parquet_grid,
    "arff": arff_grid,
}


def store_file(
    folder: Path, path: Path, spec: DatasetSpec, training: Reading | None = None
) -> None:
    """Parse a file into a cache folder. A test file is read as its `training` file was."""
    try:
        form = file_format(path)
        if form == "libsvm":
            store_libsvm(folder, path, spec.features, spec.zero_based)
        elif form in _GRIDS:
            store_dataset(folder, read_grid(_GRIDS[form](path, spec), spec, training))
        else:
            store_dataset(folder, read_arrays(path, form, spec, training=training))
    except MemoryError:
        raise PnbenchError(f"{path}: out of memory while reading it") from None
