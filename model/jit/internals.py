"""All that relies on numba's internals. Where this cannot be imported, plain `njit` is used.

Left alone, numba optimises and assembles every function, and again inside each of its callers:
that is most of the time of a first run. Here a function that only kernels call stays LLVM code
until a kernel links it in.
"""

from types import SimpleNamespace
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

if not numba.__version__.startswith("0.68."):
    raise ImportError("These internals were tried on numba 0.68 only.")

OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True}


class QuickCache(FunctionCache):  # type: ignore[misc]
    """Loads without importing all of numba's compiler first, which takes half a second."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


class _Library(JITCodeLibrary):  # type: ignore[misc]
    @property
    def codegen(self) -> Any:
        """Stands in where numba would patch the machine code, of which there is none."""
        return SimpleNamespace(set_env=lambda name, environment: None)

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        """Left to the kernel."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _LinkOnly(Compiler):  # type: ignore[misc]
    """numba's usual pipeline, ending in a library that can be linked but not run."""

    def __init__(self, typing: Any, target: Any, library: Any, *rest: Any) -> None:
        super().__init__(typing, target, _Library(target.codegen(), "inner"), *rest)


def link_only(function: Any, **options: Any) -> Any:
    """Return a dispatcher for a function that only compiled code calls."""
    dispatcher = numba.njit(no_cpython_wrapper=True, pipeline_class=_LinkOnly, **options)(function)
    typed = getattr(dispatcher, "get_call_template", None)  # Absent with NUMBA_DISABLE_JIT.
    if typed:
        # Otherwise each constant that a caller passes gets a copy of the function of its own.
        dispatcher.get_call_template = lambda arguments, keywords: typed(
            tuple(map(numba.types.unliteral, arguments)), keywords
        )
    return dispatcher
