"""Expanding the lists in a mapping into every combination of their values."""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any

from pnbench.validation import Place, PlacedError

MAX_RUNS = 100_000

# Under these keys a list is the value itself.
_WHOLE = {"classes", "indices", "values", "cross_validate", "drop_columns", "keep_columns"}


def expand(mapping: dict[str, Any]) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    """Each combination, and the values that set it apart."""
    axes = list(_axes(mapping, ()))
    if (size := math.prod(len(values) for _, values in axes)) > MAX_RUNS:
        raise PlacedError((), f"this grid has {size} points; the limit is {MAX_RUNS} runs")
    for values in product(*(values for _, values in axes)):
        point = mapping
        for (place, _), value in zip(axes, values, strict=True):
            for key in reversed(place):
                value = {key: value}
            point = merged(point, value)
        yield point, {str(place[-1]): v for (place, _), v in zip(axes, values, strict=True)}


def merged(base: dict[str, Any], overlay: dict[str, Any]) -> dict[str, Any]:
    """`base` with the keys of `overlay`; mappings merge, and anything else is replaced."""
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
