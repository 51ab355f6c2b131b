"""A config's content, with the file and the line that each of its keys stands in."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from pnbench.errors import InputError
from pnbench.inputs.validation import Place, PlacedError
from pnbench.planning.problem_spec import GroupSpec, ProblemSpec
from pnbench.planning.schema import Config, Search
from pnbench.results.style import Style
from pnbench.timing.stopping import Stop

#: A null may remove any of these keys, also if it is absent. A null for a mistyped key is refused.
_KEYS: dict[Place, dict[str, Any]] = {
    (): Config.model_fields,
    ("problem",): ProblemSpec.model_fields,
    ("problem", "group"): GroupSpec.model_fields,
    ("search",): Search.model_fields,
    ("stop",): Stop.model_fields,
    ("style",): Style.model_fields,
}


class Origin(NamedTuple):
    source: str
    line: int | None = None

    def __str__(self) -> str:
        return f"{self.source}, line {self.line}" if self.line else self.source


@dataclass
class Document:
    source: str
    content: Any = None
    origins: dict[Place, Origin] = field(default_factory=dict)
    #: Inherited outputs and claims that may name solvers or variants which have been replaced.
    outdated: frozenset[str] = frozenset()

    def origin(self, place: Place) -> Origin:
        """Return the file and line of the deepest key on the way to `place`."""
        if place and str(place[0]).startswith("--") and place[:1] not in self.origins:
            return Origin(self.source)
        known: Place = ()
        for part in place:
            if (*known, part) in self.origins:
                known = (*known, part)
        return self.origins[known] if known else Origin(self.source)

    def locate(self, error: PlacedError) -> InputError:
        return InputError(f"{self.origin(error.place)}: {error}")

    def section(self, key: str) -> "Document":
        origins = {place[1:]: at for place, at in self.origins.items() if place[:1] == (key,)}
        return Document(self.source, self.content.get(key, {}), origins)

    def under(self, top: "Document") -> "Document":
        """Overlay `top` on this document. Mappings merge, null removes, and the rest replaces."""
        replaced: set[Place] = set()

        def merge(base: dict[str, Any], overlay: dict[str, Any], place: Place) -> dict[str, Any]:
            result = dict(base)
            for key, value in overlay.items():
                # The two ways to give a start exclude each other.
                if (
                    isinstance(value, dict)
                    and isinstance(base.get(key, {}), dict)
                    and key != "start"
                ):
                    result[key] = merge(base.get(key, {}), value, (*place, key))
                    continue
                replaced.add((*place, key))
                result[key] = value
                # Within `full` a null has yet to do its work.
                is_known = key in base or key in _KEYS.get(place, ())
                if value is None and is_known and place[:1] != ("full",):
                    del result[key]
            return result

        content = merge(self.content, top.content, ())
        kept = {
            place: origin
            for place, origin in self.origins.items()
            if not any(place[:length] in replaced for length in range(1, len(place)))
        }
        return replace(self, source=top.source, content=content, origins=kept | top.origins)
