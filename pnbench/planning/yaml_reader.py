"""Reading YAML as editors save it, keeping the line of every key for messages."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from pnbench.datasets.formats.streams import decode
from pnbench.errors import InputError
from pnbench.inputs.validation import Place
from pnbench.planning.document import Document, Origin

MAX_BYTES = 2**20
MAX_DEPTH = 30
#: Counted with every alias expanded.
MAX_VALUES, MAX_CHARACTERS = 200_000, 4 * MAX_BYTES

_INTEGER = re.compile(r"[-+]?\d{1,30}")
_FLOAT = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}


def read_yaml(path: Path) -> Document:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    if len(raw) > MAX_BYTES:
        raise InputError(f"{path}: a config may have at most {MAX_BYTES} bytes")
    return parse_yaml(decode(raw), str(path))


def parse_yaml(text: str, source: str) -> Document:
    text = re.sub(r"\r\n?", "\n", text).replace("\ufeff", "").replace("\xa0", " ").rstrip("\x1a\0")
    document = Document(source)
    try:
        root = _compose_with_tabs(text, source)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        line = mark.line + 1 if mark else 1
        raise InputError(f"{source}, line {line}: not valid YAML: {error.problem}") from error
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(
            f"{source}, line {line}: a control character; is this a config?"
        ) from error
    if root is None:
        raise InputError(f"{source}: the file is empty")
    document.content = _Builder(document).build(root, ())
    return document


def as_yaml(content: Any) -> str:
    """Write plain values as YAML that `parse_yaml` reads back unchanged."""

    class Dumper(yaml.SafeDumper):
        pass

    def text(dumper: Dumper, value: str) -> yaml.ScalarNode:
        # PyYAML follows YAML 1.1, in which 1e-4 is text that needs no quotes.
        style = '"' if _scalar(value) != value or not value.isprintable() else None
        return dumper.represent_scalar("tag:yaml.org,2002:str", value, style)

    Dumper.add_representer(str, text)
    options: Any = {"sort_keys": False, "allow_unicode": True, "default_flow_style": None}
    return str(yaml.dump(content, Dumper=Dumper, width=100, **options))


def _compose_with_tabs(text: str, source: str) -> Any:
    """Parse YAML, trying several widths for any tabs, which YAML itself forbids."""
    for width in (2, 4) if "\t" in text else ():
        with suppress(yaml.YAMLError):
            return _compose(text.expandtabs(width), source)
    return _compose(text.expandtabs(8), source)


def _compose(text: str, source: str) -> Any:
    # The parser is iterative and the composer recursive, so depth is checked on events first.
    depth = 0
    for event in yaml.parse(text, yaml.BaseLoader):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if depth > MAX_DEPTH:
            line = event.start_mark.line + 1 if event.start_mark else 1
            raise InputError(f"{source}, line {line}: nested more than {MAX_DEPTH} deep")
    return yaml.compose(text, yaml.BaseLoader)


class _Builder:
    """A builder of values by YAML 1.2's rules, under which 1e-4 is a number and `no` is text."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.count = self.characters = 0

    def build(self, node: Any, place: Place, depth: int = 0) -> Any:
        self.count += 1
        if self.count > MAX_VALUES or depth > MAX_DEPTH:
            raise self._error(
                node, f"aliases expand past {MAX_VALUES} values or {MAX_DEPTH} levels"
            )
        if node.tag.rpartition(":")[2] not in ("str", "seq", "map", "int", "float", "bool"):
            raise self._error(node, f"the tag {node.tag} is not supported")
        self.document.origins.setdefault(place, self._origin(node))
        if isinstance(node, yaml.SequenceNode):
            return [self.build(item, (*place, i), depth + 1) for i, item in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, place, depth + 1)
        return self._text(node) if node.style else _scalar(self._text(node))

    def _text(self, node: Any) -> str:
        self.characters += len(node.value)
        if self.characters > MAX_CHARACTERS:
            raise self._error(node, f"aliases expand past the limit of {MAX_CHARACTERS} characters")
        return str(node.value)

    def _mapping(self, node: Any, place: Place, depth: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for key, value in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise self._error(key, "a key should be a plain name")
            if self._text(key) in own:
                raise self._error(key, f"duplicate key {key.value!r}")
            if key.value == "<<":
                for part in value.value if isinstance(value, yaml.SequenceNode) else [value]:
                    if not isinstance(part, yaml.MappingNode):
                        raise self._error(key, "<< merges mappings only")
                    merged = {**self.build(part, place, depth), **merged}
                continue
            self.document.origins[(*place, key.value)] = self._origin(key)
            own[key.value] = self.build(value, (*place, key.value), depth)
        return {**merged, **own}

    def _origin(self, node: Any) -> Origin:
        return Origin(self.document.source, node.start_mark.line + 1)

    def _error(self, node: Any, cause: str) -> InputError:
        return InputError(f"{self._origin(node)}: {cause}")


def _scalar(text: str) -> Any:
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if _INTEGER.fullmatch(text):
        return int(text)
    return float(text) if _FLOAT.fullmatch(text) else text
