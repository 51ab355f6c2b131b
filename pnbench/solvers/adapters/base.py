"""What planning needs to know of a solver that stands for a user's own code."""

from collections.abc import Mapping
from inspect import Parameter
from typing import Any, ClassVar

from pnbench.inputs.imports import Code


class Adapter:
    """The base of `function`, `benchopt` and `program`. Keys that it lacks go into `options`."""

    #: The key that locates the code, relative to the config.
    path_key: ClassVar[str]
    #: The keys whose lists are values, and not grids.
    list_keys: ClassVar[tuple[str, ...]] = ()
    options: Mapping[str, Any]

    def title(self) -> str:
        """Return the default label."""
        raise NotImplementedError

    def code(self) -> Code:
        raise NotImplementedError

    def declared_options(self) -> dict[str, Any]:
        """Return the options that the code is known to take, with their defaults."""
        return {}

    def declared_parameters(self) -> dict[str, Parameter]:
        """Return the same options as parameters, which may also have annotations."""
        return {
            name: Parameter("option", Parameter.KEYWORD_ONLY, default=default)
            for name, default in self.declared_options().items()
        }

    def takes(self, option: str) -> bool:
        return option in self.declared_options()
