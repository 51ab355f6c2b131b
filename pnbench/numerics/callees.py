"""Compiling a kernel that another kernel calls only as far as its caller needs.

numba gives every function wrappers for Python and C, optimises it and makes machine code of it,
and then does the last two again within each caller. Leaving all that to the outermost kernel
saves over a third of the wait of a first call. This builds on numba's private classes, and
importing it raises an error if they are not as expected.
"""

import gc
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numba
from numba.core import codegen, compiler, registry, types

for _owner, _name in (
    (codegen.JITCodeLibrary, "_optimize_final_module"),
    (codegen.JITCodeLibrary, "_finalize_final_module"),
    (codegen.JITCodeLibrary, "_finalize_dynamic_globals"),
    (codegen.JITCPUCodegen, "set_env"),
    (registry.CPUDispatcher, "_numba_type_"),
):
    getattr(_owner, _name)


class _IntermediateCode(codegen.JITCodeLibrary):
    """A library that is only ever linked into others."""

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda name, environment: None)

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


class _CalleeCompiler(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        generator = self.state.targetctx.codegen()
        self.state.library = _IntermediateCode(generator, function.__qualname__)
        return super().compile_extra(function)


class _Kernel(registry.CPUDispatcher):
    """A kernel in whose place other kernels see its `callee`."""

    callee: Any

    @property
    def _numba_type_(self) -> Any:
        return types.Dispatcher(self.callee)

    def compile(self, signature: Any) -> Any:
        # Compiling makes millions of objects, and searching them for cycles takes a sixth of it.
        was_enabled = gc.isenabled()
        gc.disable()
        try:
            return super().compile(signature)
        finally:
            if was_enabled:
                gc.enable()


def add_callee(dispatcher: Any, function: Callable[..., Any], options: dict[str, Any]) -> None:
    """Give a kernel the second form, which kernels call and Python never does."""
    if type(dispatcher) is registry.CPUDispatcher:
        bare = {"no_cpython_wrapper": True, "pipeline_class": _CalleeCompiler}
        dispatcher.callee = numba.njit(**options, **bare)(function)
        dispatcher.__class__ = _Kernel
