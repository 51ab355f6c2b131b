"""How a config, or a style file, says what figures and tables look like."""

from collections.abc import Collection, Mapping
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationError, ValidatorFunctionWrapHandler, field_validator

from pnbench.inputs.validation import Section

Inches = Annotated[float, Field(ge=1, le=60)]
Length = Annotated[float, Field(gt=0, le=100)]


class SolverStyle(Section):
    """The changes to one solver's name and line. The words are matplotlib's."""

    label: Annotated[str, Field(min_length=1, max_length=200)] | None = None
    color: str | tuple[float, float, float] | None = None
    #: A name such as "--", or the lengths of the dashes and gaps.
    linestyle: (
        Literal["-", "--", "-.", ":", "solid", "dashed", "dashdot", "dotted"]
        | Annotated[list[Length], Field(min_length=2, max_length=10)]
        | None
    ) = None
    linewidth: Length | None = None
    marker: str | None = None

    @field_validator("linestyle", mode="wrap")
    @classmethod
    def _with_one_message(cls, given: Any, validate: ValidatorFunctionWrapHandler) -> Any:
        try:
            return validate(given)
        except ValidationError:
            choices = '"-", "--", "-." or ":", or the lengths of dashes and gaps'
            raise ValueError(f"should be {choices}, not {given!r:.60}") from None


class Style(Section):
    #: Of the whole figure, with its legend.
    width: Inches | None = None
    height: Inches | None = None
    font_size: Annotated[float, Field(ge=3, le=40)] | None = None
    #: The panels in a row. By default it is as many as fit, up to three.
    columns: Annotated[int, Field(ge=1, le=12)] | None = None
    #: Whether a figure holds its title and its note on tuning, which a caption can replace.
    titles: bool = True
    #: Whether a tuned solver's curve has those of the neighbouring values beside it.
    neighbours: bool = True
    #: The rcParams, or a style sheet. One in a file is replaced by its content when it is read.
    matplotlib: dict[str, Any] | str = Field(default_factory=dict)
    #: By a solver's label, its label without its grid's values, or its name.
    solvers: dict[str, SolverStyle] = Field(default_factory=dict)

    @field_validator("solvers", "matplotlib", mode="before")
    @classmethod
    def _empty_for_null(cls, given: Any) -> Any:
        return {} if given is None else given

    def under(self, top: "Style") -> "Style":
        """Return this style with all that `top` sets in its place."""
        changes = {key: getattr(top, key) for key in top.model_fields_set}
        if isinstance(self.matplotlib, dict) and isinstance(top.matplotlib, dict):
            changes["matplotlib"] = self.matplotlib | top.matplotlib
        changes["solvers"] = self.solvers | {
            name: _overlaid([self.solvers.get(name), own]) for name, own in top.solvers.items()
        }
        return self.model_copy(update=changes)

    def of_solvers(self, solvers: Mapping[str, str]) -> dict[str, SolverStyle]:
        """Return the style of each series, given the name of each series' solver.

        A label that serves several series is followed by what tells them apart.
        """
        found = {}
        for series, solver in solvers.items():
            styles = []
            for key in (key for key in keys_for(series, solver) if key in self.solvers):
                style = self.solvers[key]
                is_shared = sum(key in keys_for(*other) for other in solvers.items()) > 1
                if style.label and key != series and (is_shared or series.startswith(f"{key} (")):
                    rest = series.removeprefix(key) if series.startswith(key) else f" ({series})"
                    style = style.model_copy(update={"label": style.label + rest})
                styles.append(style)
            found[series] = _overlaid(styles)
        return found


def keys_for(series: str, solver: str) -> list[str]:
    """List the keys by which a style may mean a series, from the most general to the least."""
    return list(
        dict.fromkeys(
            [solver, series.partition(" (")[0], series.rpartition(" (")[0] or series, series]
        )
    )


def _overlaid(styles: Collection[SolverStyle | None]) -> SolverStyle:
    given = (style.model_dump(exclude_none=True) for style in styles if style)
    return SolverStyle.model_validate({key: value for one in given for key, value in one.items()})
