"""How a file was read, kept with its data so that it can be said, and followed by a test file."""

from dataclasses import dataclass, field

_MOST_NAMED = 8


@dataclass(frozen=True)
class Reading:
    """A record of how a file was read. Its columns count from 0, and in messages from 1."""

    form: str
    names: list[str] | None = None
    width: int = 0
    label: int | None = None
    label_was_chosen: bool = False
    #: Each column that is left out, with the reason.
    dropped: list[tuple[int, str]] = field(default_factory=list)
    header_line: int | None = None
    decimal: str = "."
    #: The array that holds the labels, where no column does.
    label_array: str | None = None
    transposed: bool = False
    #: The features of a test file whose columns are in another order than the training file's.
    reordered: list[int] | None = None

    @property
    def left_out(self) -> list[int]:
        """List the columns that are not features: those that were dropped, and the label."""
        dropped = [column for column, _ in self.dropped]
        return dropped if self.label is None else [*dropped, self.label]

    @property
    def features(self) -> list[int]:
        """List the feature columns. The list is not stored, as it may have millions."""
        left_out = set(self.left_out)
        return self.reordered or [c for c in range(self.width) if c not in left_out]

    @property
    def used(self) -> list[int]:
        """List the feature columns, followed by the label's."""
        return [*self.features, *([] if self.label is None else [self.label])]

    def column(self, index: int) -> str:
        name = self.names[index] if self.names else ""
        return f"column {index + 1}" + (f" {name!r}" if name else "")

    def in_words(self) -> dict[str, str]:
        remarks = [self.form, "decimal commas" * (self.decimal == ",")]
        words = {
            "format": ", ".join(
                filter(None, [*remarks, "a sample in each column" * self.transposed])
            )
        }
        if self.names:
            shown = ", ".join(self.names[:_MOST_NAMED]) + ", …" * (len(self.names) > _MOST_NAMED)
            words["header"] = f"line {self.header_line}: {shown}" if self.header_line else shown
        elif self.width:
            words["header"] = "none"
        if self.label_array:
            words["label"] = f"the array {self.label_array!r}"
        elif self.label is not None:
            advice = "" if self.label_was_chosen else ", by default; label_column chooses another"
            words["label"] = self.column(self.label) + advice
        elif self.width:
            words["label"] = "none"
        if self.width or self.dropped:
            listed = [f"{self.column(c)} ({why})" for c, why in self.dropped]
            words["dropped"] = ", ".join(listed) or "none"
        return words
