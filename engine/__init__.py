"""Working in process: the service's calls, without a server.

The solvers are imported by the first call that needs them, so comparing and checking start fast.
"""

import threading
from collections.abc import Callable, Mapping
from typing import Any

from paretime import v1
from paretime.v1._plain import (
    ScenarioLike,
    ScheduleLike,
    build_request,
    comparison_request,
    read_scenario,
)

__all__ = [
    "check_schedule",
    "compare_scenarios",
    "rank_resources",
    "simulate",
    "solve",
    "solve_curve",
    "warm_up",
]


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
    from paretime.engine.dispatch import answer
    from paretime.engine.run import Hooks

    return answer(build_request(v1.SolveRequest, project, fields), Hooks(on_update, cancel))


def solve_curve(
    project: v1.Project | v1.SolveCurveRequest | Mapping[str, Any],
    /,
    *,
    on_update: Callable[[v1.Update], object] | None = None,
    cancel: threading.Event | None = None,
    **fields: Any,
) -> v1.SolveCurveResponse:
    """Return the time-cost curve. The arguments are those of `solve`, for `SolveCurveRequest`."""
    from paretime.engine.dispatch import answer
    from paretime.engine.run import Hooks

    return answer(build_request(v1.SolveCurveRequest, project, fields), Hooks(on_update, cancel))


def simulate(
    project: v1.Project | v1.SimulateRequest | Mapping[str, Any],
    /,
    *,
    on_update: Callable[[v1.Update], object] | None = None,
    cancel: threading.Event | None = None,
    **fields: Any,
) -> v1.SimulateResponse:
    """Return how a schedule fares when it is played many times with drawn durations and risks.

    The arguments are those of `solve`, for `SimulateRequest`. Only the search for a schedule, where
    none is given, has updates.
    """
    from paretime.engine.dispatch import answer
    from paretime.engine.run import Hooks

    return answer(build_request(v1.SimulateRequest, project, fields), Hooks(on_update, cancel))


def rank_resources(
    project: v1.Project | v1.RankResourcesRequest | Mapping[str, Any],
    /,
    *,
    cancel: threading.Event | None = None,
    **fields: Any,
) -> v1.RankResourcesResponse:
    """Return the time that one more unit of each scarce resource saves, the greatest first.

    The arguments are those of `solve`, for `RankResourcesRequest`. There are no updates.
    """
    from paretime.engine.dispatch import answer
    from paretime.engine.run import Hooks

    return answer(build_request(v1.RankResourcesRequest, project, fields), Hooks(cancel=cancel))


def compare_scenarios(
    before: ScenarioLike | v1.CompareScenariosRequest, after: ScenarioLike | None = None, /
) -> v1.CompareScenariosResponse:
    """Return how the second scenario differs from the first: finish, cost, moves and changes.

    Each is a pair `(project, schedule)`, in which an answer or a curve's point may stand for its
    schedule, or a `Scenario`; any of these may be dicts. A whole request may be passed alone.
    """
    from paretime.engine.decisions.scenarios import compare

    return compare(comparison_request(before, after))


def check_schedule(
    project: v1.Project | Mapping[str, Any],
    schedule: ScheduleLike,
    /,
    *,
    ignore_resources: bool = False,
) -> list[str]:
    """Return a sentence for each rule that the schedule breaks and each figure that it misstates.

    An empty list means that it is valid. An answer or a curve's point may stand for its schedule.
    A faulty project, or an answer without a schedule, raises `InvalidInputError`.
    """
    from paretime.model.checker import schedule as checker
    from paretime.model.validation.decisions import scenario_faults

    scenario = read_scenario((project, schedule))
    if faults := scenario_faults(scenario):
        raise v1.InvalidInputError(faults)
    given = scenario.project, scenario.schedule
    return checker.check_schedule(*given, ignore_resources=ignore_resources).violations


def warm_up() -> None:
    """Compile or load every method now, so that no later call waits for that."""
    from paretime.engine import loading

    loading.warm_up_all()
