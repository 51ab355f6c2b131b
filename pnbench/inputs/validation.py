"""Turning pydantic's findings into one sentence."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from pnbench.errors import InputError, unknown

Place = tuple[str | int, ...]
Model = TypeVar("Model", bound=BaseModel)


class PlacedError(InputError):
    """An input error that knows which key of a config it is about."""

    def __init__(self, place: Place, cause: str) -> None:
        super().__init__(f"{place_name(place)}: {cause}" if place else cause)
        self.place = place
        self.cause = cause

    def under(self, *parents: str | int) -> "PlacedError":
        return PlacedError((*parents, *self.place), self.cause)

    def __reduce__(self) -> tuple[type, tuple[Place, str]]:
        return PlacedError, (self.place, self.cause)


class Section(BaseModel):
    """A mapping in a config. Unknown keys are errors."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        # A worker validates few of these, so it need not build all their validators.
        defer_build=True,
    )

    def __init__(self, /, **values: object) -> None:
        fields = type(self).model_fields.items()
        refuse_unknown_keys(values, (field.alias or name for name, field in fields))
        super().__init__(**values)


def listed(given: Any) -> Any:
    """Wrap a single value in a list, so that a config may give either."""
    return given if isinstance(given, list | tuple) else [given]


def refuse_unknown_keys(given: Iterable[str], valid: Iterable[str], kind: str = "key") -> None:
    valid = list(valid)
    for key in given:
        if key not in valid:
            raise PlacedError((key,), unknown(kind, key, valid))


def first_finding(error: ValidationError) -> PlacedError:
    # A union reports once for each member; the deepest finding is about the intended one.
    findings = error.errors()
    lead = findings[0]["loc"][:1]
    finding = max((f for f in findings if f["loc"][:1] == lead), key=lambda f: len(f["loc"]))
    place = tuple(part for part in finding["loc"] if not _names_a_type(part))
    raised = finding.get("ctx", {}).get("error")
    if isinstance(raised, PlacedError):
        return raised.under(*place)
    if isinstance(raised, Exception):
        return PlacedError(place, str(raised))
    if finding["type"] == "missing":
        return PlacedError(place, "this key is required")
    if finding["type"] in ("model_type", "dict_type", "model_attributes_type"):
        return PlacedError(place, f"should be a mapping of keys, not {finding['input']!r:.60}")
    if finding["type"] == "union_tag_invalid":
        kinds = finding["ctx"]["expected_tags"].replace("'", "").split(", ")
        return PlacedError(place, unknown("kind", finding["ctx"]["tag"], kinds))
    cause = finding["msg"].removeprefix("Input ")
    return PlacedError(place, f"{cause[0].lower()}{cause[1:]}, not {finding['input']!r:.60}")


def _names_a_type(part: str | int) -> bool:
    return isinstance(part, str) and (
        "[" in part or part.startswith("constrained-") or part in ("int", "float", "str", "bool")
    )


def place_name(place: Place) -> str:
    return "".join(f"[{p}]" if isinstance(p, int) else f".{p}" for p in place).lstrip(".")


def validated(model: type[Model], given: Any) -> Model:
    try:
        return model.model_validate(given)
    except ValidationError as error:
        raise first_finding(error) from None


@contextmanager
def placed(place: Place, sources: Sequence[tuple[dict[str, Any], Place]] = ()) -> Iterator[None]:
    """Blame an error on the first source that sets the key in question, else on `place`."""
    try:
        yield
    except (ValidationError, PlacedError) as error:
        finding = first_finding(error) if isinstance(error, ValidationError) else error
        key = finding.place[0] if finding.place else None
        blamed = next((where for mapping, where in sources if key in mapping), place)
        raise finding.under(*blamed) from None
    except InputError as error:
        raise PlacedError(place, str(error)) from None
