"""Finds the module that runs a method, and has its kernels ready before the clock starts."""

import threading
from importlib import import_module
from types import ModuleType

from paretime import v1
from paretime.engine.first_compile import compile_together
from paretime.heuristics import published
from paretime.model.collector import uncollected
from paretime.model.instance import Instance
from paretime.model.kernel import has_compiled

_COMMON = "paretime.engine.common_kernels"

_lock = threading.Lock()
_warm: set[str] = set()


def prepared(method: int, instance: Instance) -> ModuleType:
    """Return the module whose `run(task)` carries out the method."""
    _warmed(_COMMON)
    if method == v1.METHOD_CP_SAT:
        return import_module("paretime.engine.exact_only")
    if method != v1.METHOD_AUTO:
        return _warmed(published.load(method).__name__)
    return warm_up_auto(instance)


def replanning() -> ModuleType:
    """Return the module that starts from an earlier schedule. Other requests never load it."""
    return _warmed("paretime.engine.replan")


def warm_up_auto(instance: Instance | None = None) -> ModuleType:
    """Load the kernels that `auto` needs for an instance, or for any. A first run compiles all."""
    _warmed(_COMMON)
    auto = import_module("paretime.engine.auto")
    if has_compiled() and not _warm.issuperset(auto.modules_for(None)):
        compile_together(auto.modules_for(None), _warmed)
    for name in auto.modules_for(instance):
        _warmed(name)
    return auto


def warm_up_all() -> None:
    """Compile or load the kernels of every method."""
    warm_up_auto()
    replanning()
    for method in published.METHODS:
        _warmed(published.load(method).__name__)


def _warmed(name: str) -> ModuleType:
    with _lock:
        module = import_module(name)
        if name not in _warm:
            with uncollected():
                module.warm_up()
            _warm.add(name)
        return module
