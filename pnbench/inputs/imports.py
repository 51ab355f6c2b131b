"""Finding the files of a user's code, by following its import statements without running them."""

import ast
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, lru_cache
from importlib import metadata
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import resolve_name
from pathlib import Path

from pnbench.system.storage import digest, file_digest

_ANY_MODULE = "*"


@dataclass
class Code:
    """The files that a user's solver or problem consists of, and the libraries that they import.

    `folder` is the one that is sent to a cluster's workers, or None for an installed package.
    """

    folder: Path | None
    #: By names that do not depend on where the project lies.
    files: dict[str, Path] = field(default_factory=dict)
    libraries: dict[str, str] = field(default_factory=dict)
    #: The entries of the import path in which its modules were found.
    roots: set[Path] = field(default_factory=set)
    #: The packages that pip has copied from a folder or a repository, and not from an index.
    copies: set[str] = field(default_factory=set)

    def digest(self) -> str:
        files = {name: file_digest(path) for name, path in self.files.items()}
        return digest(files, self.libraries)

    def add_file(self, path: Path, name: str, search: list[str] | None = None) -> "Code":
        """Add a file and, if it is Python, all that it imports.

        Modules are looked for in the folders `search`, and by default wherever Python would look.
        """
        if name in self.files or not path.is_file():
            return self
        self.files[name] = path
        package = ".".join(Path(name).parent.parts)
        for module in _imports(path.read_bytes()) if path.suffix == ".py" else ():
            if module == _ANY_MODULE:
                # Any neighbour may be the one that a computed name stands for.
                for other in sorted(
                    path.parent.rglob("*.py") if package else path.parent.glob("*.py")
                ):
                    self.add_file(
                        other, str(Path(name).parent / other.relative_to(path.parent)), search
                    )
            else:
                with suppress(ImportError):
                    self.add_module(resolve_name(module, package), search)
        return self

    def add_module(self, module: str, search: list[str] | None = None) -> "Code":
        """Add a module with the packages above it. Of an installed library, add the version."""
        top, *inner = module.split(".")
        if top in sys.stdlib_module_names or top in ("pnbench", "__main__", *self.libraries):
            return self
        spec = _top_level_spec(top) if search is None else PathFinder.find_spec(top, search)
        places = spec and (list(spec.submodule_search_locations or ()) or [spec.origin or ""])
        if not places:
            return self
        root = Path(places[0]).parent
        if root.name in ("site-packages", "dist-packages") and (found := _installed(top)):
            self.libraries[top], is_copy = found
            self.copies |= {top} if is_copy else set()
            return self
        self.roots.add(root)
        within = Path()
        for part in [*inner, None]:
            assert spec
            below = list(spec.submodule_search_locations or ())
            within /= spec.name if below else ""
            if spec.has_location and spec.origin:
                self.add_file(Path(spec.origin), str(within / Path(spec.origin).name), search)
            if not (part and below and (spec := PathFinder.find_spec(part, below))):
                break
        return self


@lru_cache(maxsize=1024)
def _imports(source: bytes) -> tuple[str, ...]:
    """List the modules that a file may import, also within functions."""
    try:
        return tuple(name for node in ast.walk(ast.parse(source)) for name in _imported_by(node))
    except (SyntaxError, ValueError):
        return ()


def _imported_by(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        # Each name may be a module. If it is none, the search ends at the package above it.
        parent = "." * node.level + (f"{node.module}." if node.module else "")
        yield from (parent + alias.name for alias in node.names)
    elif isinstance(node, ast.Call) and node.args:
        called = getattr(node.func, "attr", None) or getattr(node.func, "id", None)
        if called in ("import_module", "__import__", "spec_from_file_location", "run_path"):
            name = getattr(node.args[0], "value", None)
            is_named = isinstance(name, str) and called in ("import_module", "__import__")
            yield str(name) if is_named else _ANY_MODULE


def _top_level_spec(name: str) -> ModuleSpec | None:
    """Ask Python's finders afresh, since an imported module of this name may be another's."""
    specs = (
        finder.find_spec(name, None) for finder in sys.meta_path if hasattr(finder, "find_spec")
    )
    return next(filter(None, specs), None)


def _installed(package: str) -> tuple[str, bool] | None:
    """Return an installed package's version, and whether it is a copy of someone's own files.

    The version of such a copy need not change with its code, so its files' hashes stand for it.
    """
    if not (names := _distributions().get(package)):
        return None
    found = metadata.distribution(min(names))
    if not found.read_text("direct_url.json") or "conda" in (found.read_text("INSTALLER") or ""):
        return found.version, False
    record = (found.read_text("RECORD") or "").splitlines()
    own = (line for line in record if line.startswith((f"{package}/", f"{package}.")))
    return digest(sorted(line for line in own if ".pyc," not in line)), True


def requirement(package: str) -> str:
    """Return the line of a requirements file that pins an installed package, by its import name."""
    name = min(_distributions()[package])
    return f"{name}=={metadata.version(name)}"


@cache
def _distributions() -> dict[str, list[str]]:
    return dict(metadata.packages_distributions())
