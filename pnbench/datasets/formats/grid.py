"""A table as rows of text cells, whatever file it comes from."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple


class Row(NamedTuple):
    line: int
    cells: list[str]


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

    def place(self, line: int) -> str:
        return f"{self.source}, {self.unit} {line}"
