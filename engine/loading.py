"""Finds the function that runs a method, and has its kernels ready before the clock starts.

numba compiles on one core, so processes share that work. Each claims a module through a lock file,
compiles its kernels into the cache, and loads the modules that others claimed.
"""

import contextlib
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import cast

from paretime import v1
from paretime.heuristics.published import registry
from paretime.model.features import Feature
from paretime.model.hardware import cores
from paretime.model.instance import Instance
from paretime.model.jit.collector import uncollected
from paretime.model.jit.kernel import has_compiled
from paretime.model.jit.samples import sample_task
from paretime.model.jit.store import cache_root
from paretime.model.search.task import Method
from paretime.model.solution import priced
from paretime.model.temporal.critical_path import time_windows
from paretime.model.temporal.floats import latest_ends
from paretime.model.validation.parameters import method_name
from paretime.model.working_time import latest_starts, timings_of

_REPLANNING = "paretime.engine.replan.phases"
_SIMULATING = "paretime.engine.risk.simulation", "paretime.engine.risk.confidence.moves"
_LEVELLING = "paretime.engine.strategies.levelling"
_lock = threading.Lock()
_warm: set[str] = set()


def prepared(method: int, instance: Instance) -> Method:
    """Return the function that carries out the method, or refuse what it cannot take."""
    _warmed(__name__)
    if method in registry.METHODS:
        _require(method, instance, registry.SOUND_FOR)
        return cast(Method, _warmed(registry.load(method).__name__).run)
    from paretime.cp_models.model import SOUND_FOR
    from paretime.engine.strategies import selection

    _require(method, instance, SOUND_FOR)  # `auto` hands CP-SAT what nothing else takes.

    if method == v1.METHOD_CP_SAT:
        return selection.cp_sat
    warm_up_auto(instance)
    return selection.auto


def _require(method: int, instance: Instance, sound_for: Feature) -> None:
    if missing := [str(f.name).lower().replace("_", " ") for f in instance.features & ~sound_for]:
        reason = f"{method_name(method)} cannot take a project with {' or '.join(missing)}."
        raise v1.InvalidInputError([v1.Fault("method", f"{reason} Leave the method to auto.")])


def replanning() -> ModuleType:
    """Return the module that starts from an earlier schedule. Other requests never load it."""
    return _warmed(_REPLANNING)


def levelling(method: int, instance: Instance) -> ModuleType:
    """Return the module that levels, or refuse the method. Other requests never load it."""
    if method in registry.METHODS:
        reason = f"{method_name(method)} cannot level resources. Leave the method to auto."
        raise v1.InvalidInputError([v1.Fault("method", reason)])
    _require(method, instance, import_module(_LEVELLING).SOUND_FOR)
    return _warmed(_LEVELLING)


def simulating(*, searching: bool = True) -> None:
    """Load the kernels of simulations, and of the search that they guide. No other request does."""
    for name in (__name__, *_SIMULATING[: 1 + searching]):
        _warmed(name)


def warm_up_auto(instance: Instance | None = None) -> None:
    """Load the kernels that `auto` needs for an instance, or for any. A first run compiles all."""
    from paretime.engine.strategies.selection import modules_for

    _warmed(__name__)
    if has_compiled() and not _warm.issuperset(modules_for(None)):
        compile_together(modules_for(None), _warmed)
    for name in modules_for(instance):
        _warmed(name)


def warm_up_all() -> None:
    """Compile or load the kernels of every method."""
    warm_up_auto()
    published = (registry.load(method).__name__ for method in registry.METHODS)
    names = [_REPLANNING, _LEVELLING, *published, *_SIMULATING]
    if has_compiled():
        compile_together(names, _warmed)
    for name in names:
        _warmed(name)


def _warmed(name: str) -> ModuleType:
    with _lock:
        module = import_module(name)
        if name not in _warm:
            with uncollected():
                module.warm_up()
            _warm.add(name)
        return module


def warm_up() -> None:
    """Compile or load the kernels that every request needs."""
    instance = sample_task().instance
    windows = time_windows(instance)
    assert windows is not None
    variant, none = instance.variants.first[:-1], instance.extras.most
    duration = instance.variants.duration[variant]
    latest_ends(instance, priced(instance, variant, windows.earliest_start, duration, none, ""))
    latest_starts(instance, timings_of(instance, variant, duration), slice(None))


def compile_together(names: Sequence[str], warm: Callable[[str], object]) -> None:
    """Warm the modules, while a second process works through them from the other end."""
    folder = cache_root()
    if folder is None or os.name != "posix":
        return
    second = None
    if cores() > 1:
        command = [sys.executable, "-P", "-m", __name__, *reversed(names)]
        with contextlib.suppress(OSError):  # Without it, this process does all the work.
            nowhere = subprocess.DEVNULL
            second = subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere)
    try:
        for wait in (False, True):
            _warm_claimed(folder, names, warm, wait=wait)
    finally:
        if second:
            second.kill()
            second.wait()


def _warm_claimed(
    folder: Path, names: Sequence[str], warm: Callable[[str], object], *, wait: bool
) -> None:
    for name in names:
        with _claim(folder / f"{name}.lock", wait) as is_mine:
            if is_mine:
                warm(name)


@contextlib.contextmanager
def _claim(path: Path, wait: bool) -> Iterator[bool]:
    import fcntl

    with contextlib.ExitStack() as stack:
        try:
            lock = stack.enter_context(path.open("w"))
            fcntl.flock(lock, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)
            is_mine = True
        except OSError:
            is_mine = wait  # Where locks do not work, waiting means going ahead.
        yield is_mine


if __name__ == "__main__" and (root := cache_root()):
    with uncollected():
        _warm_claimed(root, sys.argv[1:], lambda name: import_module(name).warm_up(), wait=False)
