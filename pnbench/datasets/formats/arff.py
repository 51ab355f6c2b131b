"""The reader of Weka's ARFF files, as a grid of cells. A sparse file stays sparse.

SciPy's reader takes no sparse rows. liac-arff refuses some of what Weka allows, and fills them in.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from pnbench.datasets.formats.cells import value_of
from pnbench.datasets.formats.grid import Grid, Row, SparseCells
from pnbench.datasets.formats.streams import line_chunks
from pnbench.datasets.spec import DatasetSpec
from pnbench.errors import InputError

# Blanks and commas separate tokens. A lone quote is a token too, so that it can be refused.
_TOKEN = re.compile(
    r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+"|[^\0- ,{}%'"][^\0- ,{}%]*+|%.*|[{}'"]"""
)
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t"}
_EMPTY_CELL = re.compile(r"^\s*,|,\s*,")
_SPARSE_ROW = re.compile(rb"(?:^|[\r\n])[ \t]*\{")
_NUMERIC = re.compile(r"(numeric|real|integer)([\[(].*)?")


@dataclass(frozen=True)
class _Attribute:
    name: str
    #: The value that a sparse row means by leaving the attribute out.
    default: str
    #: The values that a nominal attribute may take.
    values: frozenset[str] | None = None


class _Malformed(Exception):
    """A line breaks the format. The caller adds the file and the line."""


def arff_grid(path: Path, spec: DatasetSpec) -> Grid:
    """Read the header of an ARFF file, and return its rows as a grid.

    Parameters
    ----------
    path : pathlib.Path
        The file, which may be compressed.
    spec : DatasetSpec
        The data set's options, none of which concerns this format.

    Returns
    -------
    Grid
        The attributes as column names, and the instances as rows, which are read on demand.
    """
    attributes, header_lines = _read_header(path)
    parser = _RowParser(attributes)

    def rows() -> Iterator[Row]:
        count = 0
        for number, line in islice(_lines(path), header_lines, None):
            try:
                if tokens := _tokens(line):
                    yield Row(count := count + 1, parser.parse(line, tokens))
            except _Malformed as error:
                raise _located(path, number, error) from None

    is_sparse = any(_SPARSE_ROW.search(chunk) for chunk in line_chunks(path))
    names = [attribute.name for attribute in attributes]
    return Grid(str(path), "ARFF", rows, names, unit="data row", is_sparse=is_sparse)


def _lines(path: Path) -> Iterator[tuple[int, str]]:
    return enumerate((line.decode() for text in line_chunks(path) for line in text.splitlines()), 1)


def _located(path: Path, line: int, cause: object) -> InputError:
    return InputError(f"{path}, line {line}: not valid ARFF: {cause}")


def _tokens(line: str) -> list[str]:
    """Split a line, without any comment. Quoted tokens keep their quotes."""
    tokens: list[str] = _TOKEN.findall(line)
    if tokens and tokens[-1][0] == "%":
        tokens.pop()
    if "'" in tokens or '"' in tokens:
        raise _Malformed("a quotation mark is not closed")
    return tokens


def _text(token: str) -> str:
    """Return what a token stands for, which for a missing value is the empty cell."""
    if token[0] not in "'\"":
        return "" if token == "?" else token
    return re.sub(r"\\(.)", lambda found: _ESCAPES.get(found[1], found[1]), token[1:-1]).strip()


def _read_header(path: Path) -> tuple[list[_Attribute], int]:
    """Return the attributes, and the number of the line that says @data."""
    attributes: list[_Attribute] = []
    number = 0
    for number, line in _lines(path):
        # The relation's name is never used, so whatever it holds does no harm.
        if line.lstrip().lower().startswith("@relation"):
            continue
        try:
            keyword, *rest = _tokens(line) or [""]
            if keyword.lower() == "@data" and attributes and not rest:
                return attributes, number
            if keyword.lower() == "@attribute":
                attributes.append(_attribute(rest))
            elif keyword:
                wanted = "@attribute, or @data on a line of its own" if attributes else "@attribute"
                raise _Malformed(f"expected {wanted}, found {line.strip()!r:.60}")
        except _Malformed as error:
            raise _located(path, number, error) from None
    raise _located(path, number, "the file ends before @data")


def _attribute(tokens: list[str]) -> _Attribute:
    if len(tokens) < 2:
        raise _Malformed("an attribute needs a name and a type")
    name, kind = _text(tokens[0]), tokens[1].lower()
    if kind == "{":
        if "}" not in tokens:
            raise _Malformed(f"the values of {name!r:.40} lack their closing brace")
        values = [*map(_text, tokens[2 : tokens.index("}")])]
        return _Attribute(name, values[0] if values else "", frozenset(["", *values]))
    # As in Weka, a range or a date's pattern after the type is passed over.
    if _NUMERIC.fullmatch(kind):
        return _Attribute(name, "0")
    if kind in ("string", "date"):
        return _Attribute(name, "")
    if kind == "relational":
        raise _Malformed(f"{name!r:.40} is relational, and pnbench reads only flat tables")
    known = "numeric, real, integer, string, date or a list in braces"
    raise _Malformed(f"the type of {name!r:.40} is {tokens[1]!r:.40}, and should be {known}")


class _RowParser:
    def __init__(self, attributes: list[_Attribute]) -> None:
        self._attributes = attributes
        self._defaults = [attribute.default for attribute in attributes]
        self._nonzero_defaults = {c: v for c, v in enumerate(self._defaults) if value_of(v) != 0}

    def parse(self, line: str, tokens: list[str]) -> list[str] | SparseCells:
        if len(tokens) > 3 and tokens[-3] == "{" and tokens[-1] == "}":
            if value_of(tokens[-2]) != 1:
                raise _Malformed(
                    f"the row has the weight {tokens[-2]:.20}, which pnbench cannot use"
                )
            tokens = tokens[:-3]
        if tokens[0] == "{":
            return self._sparse(tokens)
        if len(tokens) != len(self._attributes):
            hint = "; a missing value is written as ?" if _EMPTY_CELL.search(line) else ""
            raise _Malformed(f"{len(tokens)} values for {len(self._attributes)} attributes{hint}")
        return [self._cell(column, token) for column, token in enumerate(tokens)]

    def _sparse(self, tokens: list[str]) -> SparseCells:
        if tokens[-1] != "}" or len(tokens) % 2:
            raise _Malformed("a sparse row should be pairs of an index and a value, in braces")
        given: dict[int, str] = {}
        for index, token in zip(tokens[1:-1:2], tokens[2:-1:2], strict=True):
            if not (index.isdecimal() and len(index) < 18 and int(index) < len(self._defaults)):
                raise _Malformed(
                    f"the index {index!r:.20} is not from 0 to {len(self._defaults) - 1}"
                )
            if int(index) in given:
                raise _Malformed(f"duplicate index {index}")
            given[int(index)] = self._cell(int(index), token)
        return SparseCells(self._nonzero_defaults | given, self._defaults)

    def _cell(self, column: int, token: str) -> str:
        attribute, text = self._attributes[column], _text(token)
        if token in ("{", "}") or (attribute.values is not None and text not in attribute.values):
            raise _Malformed(f"{text!r:.40} is not a declared value of {attribute.name!r:.40}")
        return text
