"""Reading a style, and checking it against what matplotlib accepts."""

import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pnbench.datasets.formats.streams import decode
from pnbench.errors import InputError, unknown
from pnbench.inputs.validation import PlacedError, validated
from pnbench.planning.document import Document
from pnbench.planning.yaml_reader import read_yaml
from pnbench.results.labels import MATHEMATICS
from pnbench.results.style import Style
from pnbench.system.environment import user_path


def read_style(given: str | os.PathLike[str] | Mapping[str, Any]) -> Style:
    """Return the style in a YAML file, or in a mapping with paths from the working folder."""
    if isinstance(given, Mapping):
        document = Document("the style", json.loads(json.dumps(dict(given), default=str)))
    else:
        document = read_yaml(user_path(given))
    if isinstance(document.content, dict) and "style" in document.content:
        # The file is a config, or has been cut from one.
        document = document.section("style")
    try:
        return resolved(validated(Style, document.content), Path(document.source).resolve().parent)
    except PlacedError as error:
        raise document.locate(error) from None


def resolved(style: Style, folder: Path) -> Style:
    """Check a style, and replace the path of a style sheet by the sheet's settings."""
    from matplotlib.colors import is_color_like  # matplotlib is slow to import.
    from matplotlib.markers import MarkerStyle
    from matplotlib.mathtext import MathTextParser
    from matplotlib.style import available

    for name, own in style.solvers.items():
        if "color" in own.model_fields_set and not is_color_like(own.color):
            cause = f"{own.color!r} is no colour" if own.color else "this is empty"
            raise PlacedError(
                ("solvers", name, "color"), f'{cause}; write black, or "#1f77b4" in quotes'
            )
        for source in MATHEMATICS.findall(own.label or ""):
            try:
                MathTextParser("path").parse(f"${source}$")
            except ValueError:
                cause = f"matplotlib cannot set ${source}$; see its mathtext for what it can"
                raise PlacedError(("solvers", name, "label"), cause) from None
        markers = {str(marker) for marker in MarkerStyle.markers if isinstance(marker, str)}
        if own.marker is not None and own.marker not in markers:
            raise PlacedError(("solvers", name, "marker"), unknown("marker", own.marker, markers))
    if not isinstance(sheet := style.matplotlib, str):
        for key, value in sheet.items():
            if fault := _fault(key, value):
                raise PlacedError(("matplotlib", key), fault)
        return style
    if (path := folder / user_path(sheet)).is_file():
        return style.model_copy(update={"matplotlib": _read_sheet(path)})
    if sheet not in available:
        cause = f"{path}: no such file, and {unknown('style sheet', sheet, available)}"
        raise PlacedError(("matplotlib",), cause)
    return style


def _read_sheet(path: Path) -> dict[str, str]:
    """Read a style sheet's settings as text, which a results folder can store.

    matplotlib's reader gives objects, and only logs a mistyped key.
    """
    settings = {}
    for number, line in enumerate(decode(path.read_bytes()).splitlines(), 1):
        if text := re.sub(r'("[^"]*")|#.*', lambda found: found[1] or "", line).strip():
            key, _, value = (part.strip() for part in text.partition(":"))
            settings[key] = value[1:-1] if re.fullmatch(r'"[^"]*"', value) else value
            if fault := _fault(key, settings[key]):
                raise InputError(f"{path}, line {number}: {fault}")
    return settings


def _fault(key: str, value: Any) -> str:
    """Say what matplotlib has against a setting, or return the empty string."""
    from matplotlib import RcParams

    if key not in RcParams.validate:
        return unknown("setting", key, RcParams.validate).partition("; choose")[0]
    try:
        RcParams.validate[key](value)
    except (ValueError, TypeError) as error:
        return str(error)
    return ""
