"""Shares the one-time compilation among processes, since numba compiles on one core only.

Each process claims a module through a lock file, compiles its kernels into the cache, and loads the
modules that others claimed. So a server's workers, too, compile each kernel once between them.
"""

import contextlib
import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from importlib import import_module
from pathlib import Path

from paretime.model.collector import uncollected
from paretime.model.kernel import cache_root


def compile_together(names: Sequence[str], warm: Callable[[str], object]) -> None:
    """Warm the modules, while a second process works through them from the other end."""
    folder = cache_root()
    if folder is None or os.name != "posix":
        return
    second = None
    if (os.cpu_count() or 1) > 1:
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

    with path.open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)
            is_mine = True
        except OSError:
            is_mine = wait  # Where locks do not work, waiting means going ahead.
        yield is_mine


if __name__ == "__main__" and (root := cache_root()):
    with uncollected():
        _warm_claimed(root, sys.argv[1:], lambda name: import_module(name).warm_up(), wait=False)
