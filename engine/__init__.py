"""Solving in process: the service's two calls, without a server."""

import threading
from collections.abc import Callable, Mapping
from typing import Any

from paretime import v1
from paretime.engine import loading
from paretime.engine.run import Hooks, run
from paretime.v1._plain import build_request

__all__ = ["solve", "solve_curve", "warm_up"]


def solve(
    project: v1.Project | v1.SolveRequest | Mapping[str, Any],
    /,
    *,
    on_update: Callable[[v1.Update], object] | None = None,
    cancel: threading.Event | None = None,
    **fields: Any,
) -> v1.SolveResponse:
    """Return the best schedule that is found within the time limit.

    Pass a project or a whole request, as a message or a dict; `fields` are further fields of
    `SolveRequest`. `on_update` is called on this thread with each better schedule and bound. Once
    `cancel` is set, the best so far is returned. Bad input raises `InvalidInputError`.
    """
    return run(build_request(v1.SolveRequest, project, fields), Hooks(on_update, cancel))


def solve_curve(
    project: v1.Project | v1.SolveCurveRequest | Mapping[str, Any],
    /,
    *,
    on_update: Callable[[v1.Update], object] | None = None,
    cancel: threading.Event | None = None,
    **fields: Any,
) -> v1.SolveCurveResponse:
    """Return the time-cost curve. The arguments are those of `solve`, for `SolveCurveRequest`."""
    return run(build_request(v1.SolveCurveRequest, project, fields), Hooks(on_update, cancel))


def warm_up() -> None:
    """Compile or load every method now, so that no later call waits for that."""
    loading.warm_up_all()
