"""Expanding the lists in a mapping into every combination of their values."""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any

from pnbench.inputs.validation import Place, PlacedError

MAX_RUNS = 100_000
#: Each point of a grid has a copy of the values that all points share.
MAX_EXPANDED_CHARACTERS = 10**8

# Under these keys a list is the value itself.
_WHOLE = {"classes", "indices", "values", "cross_validate", "drop_columns", "keep_columns"}


def expand(mapping: dict[str, Any]) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    """Yield each combination, and the values that set it apart."""
    Tally().add(mapping)
    axes = list(_axes(mapping, ()))
    for values in product(*(values for _, values in axes)):
        point = mapping
        for (place, _), value in zip(axes, values, strict=True):
            for key in reversed(place):
                value = {key: value}
            point = merged(point, value)
        yield point, {str(place[-1]): v for (place, _), v in zip(axes, values, strict=True)}


class Tally:
    """A running total of the sizes of grids, which refuses too many without expanding them."""

    def __init__(self) -> None:
        self._runs = self._characters = 0

    def add(self, mapping: dict[str, Any], runs_per_point: int = 1, beside: object = "") -> None:
        """Count a grid. `beside` is whatever else each of its points holds."""
        points = _size(mapping)
        self._runs += points * runs_per_point
        if self._runs > MAX_RUNS:
            cause = f"with this entry the grids make more than the limit of {MAX_RUNS} runs"
            raise PlacedError((), cause)
        self._characters += points * runs_per_point * (_longest_point(mapping) + len(str(beside)))
        if self._characters > MAX_EXPANDED_CHARACTERS:
            cause = f"written out run by run, the grids pass {MAX_EXPANDED_CHARACTERS} characters"
            raise PlacedError((), f"{cause}, which is the limit; shorten their longest values")


def _size(value: Any, key: str = "") -> int:
    """Return the number of points. An empty list counts as one, and is refused by `expand`."""
    if key in _WHOLE or not isinstance(value, dict | list):
        return 1
    if isinstance(value, list):
        return max(len(value), 1)
    return math.prod(_size(item, key) for key, item in value.items())


def _longest_point(value: Any, key: str = "") -> int:
    """Return about how many characters the longest point of a grid has."""
    if key in _WHOLE or not isinstance(value, dict | list):
        return len(str(value))
    if isinstance(value, list):
        return max((len(str(item)) for item in value), default=0)
    return sum(len(key) + _longest_point(item, key) for key, item in value.items())


def merged(base: dict[str, Any], overlay: dict[str, Any]) -> dict[str, Any]:
    """Overlay one mapping on another. Mappings within merge, and anything else is replaced."""
    result = dict(base)
    for key, value in overlay.items():
        both_map = isinstance(value, dict) and isinstance(base.get(key), dict)
        result[key] = merged(base[key], value) if both_map else value
    return result


def describe(values: dict[str, Any]) -> str:
    return ", ".join(f"{key}={_text(value)}" for key, value in values.items())


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _axes(mapping: dict[str, Any], place: Place) -> Iterator[tuple[Place, list[Any]]]:
    for key, value in mapping.items():
        if key in _WHOLE:
            continue
        if value == []:
            raise PlacedError((*place, key), "an empty list leaves nothing to run")
        if isinstance(value, list):
            yield (*place, key), value
        elif isinstance(value, dict):
            yield from _axes(value, (*place, key))
