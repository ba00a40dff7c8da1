"""Finds the module that runs a method, and has its kernels ready before the clock starts."""

import threading
from importlib import import_module
from types import ModuleType

from paretime import v1
from paretime.heuristics import published
from paretime.model.collector import uncollected
from paretime.model.instance import Instance

_lock = threading.Lock()
_warm: set[str] = set()


def prepared(method: int, instance: Instance) -> ModuleType:
    """Return the module whose `run(task)` carries out the method."""
    _warmed("paretime.engine.common_kernels")
    if method == v1.METHOD_CP_SAT:
        return import_module("paretime.engine.exact_only")
    if method != v1.METHOD_AUTO:
        return _warmed(published.load(method).__name__)
    auto = import_module("paretime.engine.auto")
    for name in auto.modules_for(instance):
        _warmed(name)
    return auto


def replanning() -> ModuleType:
    """Return the module that starts from an earlier schedule. Other requests never load it."""
    return _warmed("paretime.engine.replan")


def warm_up_auto() -> None:
    """Compile or load the kernels that `auto` can need."""
    _warmed("paretime.engine.common_kernels")
    for name in import_module("paretime.engine.auto").modules_for(None):
        _warmed(name)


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
