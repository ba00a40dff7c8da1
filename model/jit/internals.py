"""All that relies on numba's internals. Where this cannot be imported, plain `njit` is used.

Left alone, numba optimises and assembles every function, and again inside each of its callers:
that is most of the time of a first run. Here a function that only kernels call stays LLVM code
until a kernel links it in.
"""

import pickle
import sys
from types import SimpleNamespace
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, CompileResult
from numba.core.serialize import dumps

from paretime.model.jit.store import Store

if not numba.__version__.startswith("0.68."):
    raise ImportError("These internals were tried on numba 0.68 only.")

OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True}


class KernelCache(NullCache):  # type: ignore[misc]
    """Keeps a kernel's machine code in a `Store`, one entry for each signature.

    numba's own cache fails on a damaged file, ignores a folder that it cannot write to, and imports
    all of its compiler before it loads anything, which takes half a second.
    """

    def __init__(self, function: Any, store: Store) -> None:
        self._function, self._store = function, store

    def load_overload(self, signature: Any, context: Any) -> Any:
        data = self._store.load(*self._key(signature, context.codegen()))
        return data and CompileResult._rebuild(context, *pickle.loads(data))

    def save_overload(self, signature: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:
            self._store.save(*self._key(signature, result.codegen), dumps(result._reduce()))

    def _key(self, signature: Any, codegen: Any) -> tuple[str, str]:
        function, versions = self._function, (numba.__version__, sys.implementation.cache_tag)
        facts = (*versions, codegen.magic_tuple(), function.__code__.co_firstlineno, signature)
        return f"{function.__module__}.{function.__name__}", repr(facts)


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
