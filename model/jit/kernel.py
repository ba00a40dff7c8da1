"""Decorators for compiled code, and the cache that lets it compile only once.

Kernels run without numba's reference counting, which would otherwise dominate calls that pass
named tuples of arrays. So they cannot allocate or return arrays: callers pass work space in.
"""

import contextlib
import hashlib
import logging
import pickle
import re
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from paretime.model.jit.store import Store, cache_root

try:
    from paretime.model.jit import internals
except (ImportError, AttributeError):
    internals = None  # type: ignore[assignment]

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy"} | (internals.OPTIONS if internals else {})
_IMPORT = re.compile(rb"^from (paretime(?:\.\w+){2,}) import (\([^)]*\)|.*)", re.MULTILINE)
_COMPILED = re.compile(
    rb"jit.kernel import|^(from|import) numba|^class \w+\(NamedTuple", re.MULTILINE
)
_CONSTANT = re.compile(rb"\b[A-Z_]{2,}\b")


def kernel(function: F) -> F:
    """Compile a function that Python calls. Its machine code is kept on disk."""
    fingerprint = _fingerprint(function.__module__)
    if internals:
        dispatcher = numba.njit(**_OPTIONS)(function)
        dispatcher._cache = internals.KernelCache(function, Store(fingerprint))
        return cast(F, dispatcher)
    if (folder := cache_root()) is None:
        return cast(F, numba.njit(**_OPTIONS)(function))
    # numba reads this setting while it decorates; the host program's own value is put back.
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_without_damage(folder / f"{fingerprint}-plain"))
    try:
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = usual


def inner(function: F, *, forceinline: bool = False) -> F:
    """Compile a function that only kernels call. It must not be called from Python."""
    compiler = internals.link_only if internals else numba.njit
    # Unless it is stated, `forceinline` is inherited from the first caller, however large this is.
    return cast(F, compiler(function, **_OPTIONS, forceinline=forceinline))


def inlined(function: F) -> F:
    """Like `inner`, for a small function in a hot loop: it is copied into its callers."""
    return inner(function, forceinline=True)


@cache
def _without_damage(folder: Path) -> Path:
    """Delete those of numba's own files that were cut short. It would fail on them for ever."""
    for file in folder.glob("*/*.nb[ic]"):
        with contextlib.suppress(OSError):
            if not file.read_bytes().endswith(pickle.STOP):
                file.unlink()
    return folder


@cache
def _source(module: str) -> bytes:
    spec = find_spec(module)
    return Path(spec.origin).read_bytes() if spec and spec.origin else b""


@cache
def _fingerprint(module: str) -> str:
    """Hash a module and the compiled code, tuples and constants that it imports.

    numba itself notices changes only in the kernel's own file.
    """
    seen, waiting = {module}, [module]
    while waiting:
        found = {
            origin.decode()
            for origin, names in _IMPORT.findall(_source(waiting.pop()))
            if _CONSTANT.search(names) or _COMPILED.search(_source(origin.decode()))
        }
        waiting += found - seen
        seen |= found
    return hashlib.sha256(b"".join(_source(name) for name in sorted(seen))).hexdigest()[:16]


class _Notice(event.Listener):  # type: ignore[misc]
    """Says once that a real compile, not a load from the cache, has begun."""

    said = False

    def on_start(self, started: Any) -> None:
        if not self.said and started.data["dispatcher"].__module__.startswith("paretime."):
            self.said = True
            logging.getLogger("paretime").warning(
                "Compiling the search for this machine. This happens once, takes up to a "
                "minute, and does not count against the time limit."
            )
            if cache_root() is None:
                logging.getLogger("paretime").warning(
                    "No cache folder is writable, so every run compiles. Set PARETIME_CACHE_DIR."
                )

    def on_end(self, ended: Any) -> None:
        """Nothing to say."""


_notice = _Notice()
event.register("numba:compile", _notice)


def has_compiled() -> bool:
    """Say whether this process has had to compile a kernel, rather than load it."""
    return _notice.said
