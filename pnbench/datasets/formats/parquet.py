"""The reader of Parquet files, and of folders of them as Spark writes them, as a grid of cells."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pnbench.datasets.formats.cells import cell_text
from pnbench.datasets.formats.grid import Grid, Row
from pnbench.datasets.formats.libraries import blaming, library
from pnbench.datasets.formats.streams import open_bytes
from pnbench.datasets.limits import check_expansion
from pnbench.datasets.spec import DatasetSpec
from pnbench.errors import InputError

_CELLS_PER_BATCH = 2**14


def parquet_parts(folder: Path) -> list[Path]:
    """List the Parquet files of a folder, without markers such as _SUCCESS and checksums.

    Parameters
    ----------
    folder : pathlib.Path
        A folder of Parquet files, which may be partitioned into subfolders named `column=value`.

    Returns
    -------
    list of pathlib.Path
        The files in the order of their names.

    Raises
    ------
    InputError
        If the folder holds anything else, or nothing.
    """
    parts = []
    for path in sorted(folder.glob("[!._]*")):
        if path.is_dir() and "=" in path.name:
            parts += parquet_parts(path)
        elif _is_parquet(path):
            parts.append(path)
        else:
            cause = f"only a folder of Parquet files is read, and {path.name} is none"
            raise InputError(f"{folder}: this is a folder, not a data file; {cause}")
    if not parts:
        raise InputError(f"{folder}: this is a folder, not a data file, and it holds no data")
    return parts


def _is_parquet(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(4) == b"PAR1"


def parquet_grid(path: Path, spec: DatasetSpec) -> Grid:
    """Read a Parquet file, or a folder of them, as a grid.

    Parameters
    ----------
    path : pathlib.Path
        The file or the folder. The columns that a folder is partitioned by come last.
    spec : DatasetSpec
        The data set's options, none of which concerns this format.

    Returns
    -------
    Grid
        The table, with any pandas index named as row names.
    """
    parquet = library("pyarrow.parquet", path, "a Parquet file")
    with blaming(path, "Parquet"):
        table = _read_folder(path) if path.is_dir() else _read_file(path, parquet)
        index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    # A pandas index holds row names, whatever it is called.
    names = [f"__index_level_{index.index(n)}__" if n in index else n for n in table.column_names]

    def rows() -> Iterator[Row]:
        line = 0
        for batch in table.to_batches(max(1, _CELLS_PER_BATCH // max(len(names), 1))):
            with blaming(path, "Parquet"):
                columns = [column.to_pylist() for column in batch.columns]
            for values in zip(*columns, strict=True):
                yield Row(line := line + 1, [*map(cell_text, values)])

    def typed(first_line: int, width: int, texts: set[int]) -> pd.DataFrame:
        columns = {
            c: [*map(cell_text, column.to_pylist())] if c in texts else _numbers(column.to_numpy())
            for c, column in enumerate(table.columns)
        }
        return pd.DataFrame(columns, range(1, len(table) + 1), copy=False)

    return Grid(str(path), "Parquet", rows, names, unit="row", typed=typed)


def _numbers(column: Any) -> Any:
    """Convert a column to doubles. One of dates or of objects raises a TypeError."""
    return column.astype(np.float64, casting="same_kind", copy=False)


def _read_file(path: Path, parquet: Any) -> Any:
    with open_bytes(path) as file:
        content = parquet.ParquetFile(io.BytesIO(file.read()))
    check_expansion(path, _bytes_as_doubles(content.metadata), path.stat().st_size)
    return content.read()


def _read_folder(folder: Path) -> Any:
    datasets, parts = library("pyarrow.dataset", folder, "a Parquet folder"), parquet_parts(folder)
    whole = datasets.dataset(
        [*map(str, parts)], format="parquet", partitioning="hive", partition_base_dir=str(folder)
    )
    fragments = list(whole.get_fragments())
    for fragment in fragments:
        # pyarrow would keep the first file's columns, and drop any others in silence.
        if set(fragment.physical_schema.names) != set(fragments[0].physical_schema.names):
            raise InputError(f"{fragment.path}: its columns are not those of {parts[0].name}")
    expanded = sum(_bytes_as_doubles(fragment.metadata) for fragment in fragments)
    check_expansion(folder, expanded, sum(part.stat().st_size for part in parts))
    return whole.to_table()


def _bytes_as_doubles(metadata: Any) -> int:
    return int(8 * metadata.num_rows * metadata.num_columns)
