"""A table as rows of text cells, whatever file it comes from."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pnbench.errors import PnbenchError


class SparseCells(Sequence[str]):
    """The cells of a sparse row. Those that are not stored count as zero."""

    def __init__(self, stored: dict[int, str], zeros: list[str]) -> None:
        """Keep the stored cells, and each column's way to write zero, as "0" or "false"."""
        self.stored, self._zeros = stored, zeros

    def __len__(self) -> int:
        return len(self._zeros)

    def __getitem__(self, column: Any) -> Any:
        if isinstance(column, slice):
            return [self[c] for c in range(len(self))[column]]
        return self.stored.get(column, self._zeros[column])


class Row(NamedTuple):
    line: int
    cells: Sequence[str]

    def stored(self) -> Iterable[tuple[int, str]]:
        """Return the columns with their cells, without those that a sparse row leaves out."""
        cells = self.cells
        return cells.stored.items() if isinstance(cells, SparseCells) else enumerate(cells)


@dataclass(frozen=True)
class Grid:
    source: str
    #: The kind of file, in words.
    form: str
    #: Goes through the rows that are not empty, from the start each time.
    rows: Callable[[], Iterator[Row]]
    #: The column names, where the format states them apart from the rows.
    names: list[str] | None = None
    #: The ways to read the last comment above the rows, which may be their header.
    comments: list[Row] = field(default_factory=list)
    #: What a row's number counts.
    unit: str = "line"
    #: Whether its rows may be sparse, so that its matrix should be too.
    is_sparse: bool = False
    #: Is added to every refusal, to say how another part of the file can be chosen.
    hint: str = ""
    #: Reads all data at once, given their first line, their width, and the columns that are
    #: wanted as text. It returns a data frame that is indexed by line, or raises a ValueError.
    typed: Callable[[int, int, set[int]], Any] | None = None

    def frame(self, first_line: int, width: int, texts: set[int]) -> Any:
        """Return what `typed` reads, or None if it takes the cells to read or explain the table."""
        try:
            return self.typed(first_line, width, texts) if self.typed else None
        except PnbenchError:
            raise
        except (ValueError, TypeError):
            return None

    def place(self, line: int) -> str:
        return f"{self.source}, {self.unit} {line}"
