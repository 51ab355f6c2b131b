"""How a config names a data set: where it comes from, how to read it, how to prepare it."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from pnbench.datasets.limits import MAX_FEATURES
from pnbench.inputs.validation import Section, listed

Size = Annotated[int, Field(ge=1, le=MAX_FEATURES)]
Label = float | str
Columns = Annotated[list[int | str], BeforeValidator(listed)]


class Generate(Section):
    kind: Literal["classification", "regression", "counts", "covariance", "mrf"] = "classification"
    samples: Size = 1000
    features: Size = 100
    #: The share of entries that are nonzero.
    density: Annotated[float, Field(gt=0, le=1)] = 1.0
    #: Of neighbouring features in a dense set.
    correlation: Annotated[float, Field(ge=0, lt=1)] = 0.5
    states: Annotated[int, Field(ge=2)] = 3
    edge_probability: Annotated[float, Field(ge=0, le=1)] = 0.3
    seed: Annotated[int, Field(ge=0)] = 0
    #: Each repetition draws the set anew, from the seed plus its number.
    redraw: bool = False


class Split(Section):
    """A split that draws training rows at random from each class, and tests on the rest."""

    per_class: Size
    seed: Annotated[int, Field(ge=0)] = 0


class DatasetSpec(Section):
    name: str | None = None
    path: str | None = None
    generate: Generate | None = None
    #: A small table without labels, written out in the config.
    values: list[list[float]] | None = None
    #: The name in the outputs.
    label: str | None = None
    test: str | None = None
    #: Made again from the raw material. A file in a folder `rebuilt` is marked so unasked.
    rebuilt: bool = False

    features: Size | None = None
    #: By default a LIBSVM file counts from 0 only if it uses that index.
    zero_based: bool = False
    #: A header's name, a number from 1 (negative from the end), "first", "last" or "none".
    label_column: int | str | None = None
    #: Names, or numbers from 1. An empty list leaves out nothing, not even an identifier.
    drop_columns: Columns | None = None
    #: Columns to keep as features though they look like identifiers.
    keep_columns: Columns | None = None
    header: bool | None = None
    #: Of a workbook; by default the first that is not empty.
    sheet: str | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    #: The array of a .npz or .mat file that holds the samples.
    variable: str | None = None

    #: The positive labels, then the negative ones or "rest".
    classes: tuple[Label | list[Label], Label | list[Label]] | None = None
    #: Makes two classes of a real target: above this value or not.
    threshold: float | Literal["median"] | None = None
    rows: Size | None = None
    columns: Size | None = None
    transpose: bool = False
    split: Split | None = None
    normalize: Literal["none", "rows", "standardize", "range", "signed-range", "max"] = "none"

    @model_validator(mode="before")
    @classmethod
    def _from_bare_name(cls, given: Any) -> Any:
        return {"name": given} if isinstance(given, str) else given

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (
            sum(source is not None for source in (self.name, self.path, self.generate, self.values))
            != 1
        ):
            raise ValueError("a data set needs exactly one of name, path, generate and values")
        if self.values is not None and (
            len({len(row) for row in self.values}) != 1 or not self.values[0]
        ):
            raise ValueError("the rows of values should be equally long, and not empty")
        return self

    def redrawn_parts(self) -> dict[str, Split | Generate]:
        """Return the parts of the description that each repetition draws anew."""
        recipe = self.generate if self.generate and self.generate.redraw else None
        return {key: part for key, part in (("split", self.split), ("generate", recipe)) if part}

    @property
    def class_names(self) -> list[str]:
        return [",".join(map(label_text, listed(side))) for side in self.classes or ()]

    @property
    def title(self) -> str:
        """Return the name in the outputs, which marks generated, rebuilt and sliced data."""
        if self.generate:
            size = f"{self.generate.samples}×{self.generate.features}"
            title = self.label or f"{self.generate.kind} {size}"
            title = title if "generated" in title.lower() else f"generated {title}"
        else:
            title = self.label or self.name or Path(self.path or "values").name
        if self.rebuilt and "rebuilt" not in title.lower():
            title += " (rebuilt)"
        if self.classes and not self.label:
            title += " ({} vs {})".format(*self.class_names)
        cut = [f"{n} {what}" for n, what in ((self.rows, "rows"), (self.columns, "columns")) if n]
        return f"{title} [first {', '.join(cut)}]" if cut else title


def label_text(label: object) -> str:
    """Write a label briefly, but with every digit that tells it from another."""
    return str(label).removesuffix(".0") if isinstance(label, float) else str(label)
