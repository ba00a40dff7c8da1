"""What the service costs: latency against the engine in process, throughput against a bare pool."""

import multiprocessing
import statistics
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

from benchmarks.load.server import ServerProcess
from paretime import v1

_TIME_LIMIT = 10.0
_WARM_UP_CALLS = 20


class Latency(NamedTuple):
    """Milliseconds."""

    median: float
    p99: float

    @classmethod
    def of(cls, seconds: Sequence[float]) -> "Latency":
        """Summarise timings."""
        return cls(
            1000 * statistics.median(seconds), 1000 * statistics.quantiles(seconds, n=100)[98]
        )


def timed_in_turns(ways: Sequence[Callable[[], bool]], calls: int) -> list[Latency]:
    """Time ways to solve, which say if they did. They take turns, so drift hits all alike."""
    timings: list[list[float]] = [[] for _ in ways]
    for _ in range(_WARM_UP_CALLS + calls):
        for solve, seconds in zip(ways, timings, strict=True):
            began = time.perf_counter()
            is_solved = solve()
            seconds.append(time.perf_counter() - began)
            assert is_solved
    return [Latency.of(seconds[_WARM_UP_CALLS:]) for seconds in timings]


def latency(server: ServerProcess, project: v1.Project, calls: int) -> list[Latency]:
    """Return the times in process and over gRPC."""
    from paretime import engine

    request = v1.SolveRequest(project=project, threads=1)
    with server.client() as client:
        ways: list[Callable[[], bool]] = [
            lambda: engine.solve(request).status == v1.STATUS_OPTIMAL,
            lambda: client.solve(request).status == v1.STATUS_OPTIMAL,
        ]
        return timed_in_turns(ways, calls)


def batch_rate(server: ServerProcess, projects: Sequence[v1.Project]) -> float:
    """Return the projects a second of one `solve_many`."""
    with server.client() as client:

        def solve_all(chosen: Sequence[v1.Project]) -> None:
            outcomes = client.solve_many(chosen, threads=1, time_limit=_TIME_LIMIT)
            assert len([outcome.result() for outcome in outcomes]) == len(chosen)

        return _rate(solve_all, projects)


def pool_rate(solve: Callable[[bytes], object], projects: Sequence[v1.Project], size: int) -> float:
    """Return the projects a second of a bare, warm process pool."""
    spawn = multiprocessing.get_context("spawn")
    rehearsal = (projects[0].SerializeToString(),)
    with ProcessPoolExecutor(size, spawn, initializer=solve, initargs=rehearsal) as pool:

        def solve_all(chosen: Sequence[v1.Project]) -> None:
            list(pool.map(solve, (project.SerializeToString() for project in chosen)))

        return _rate(solve_all, projects)


def with_engine(project: bytes) -> bytes:
    """Solve in a pool's process."""
    from paretime import engine

    answer = engine.solve(v1.Project.FromString(project), threads=1, time_limit=_TIME_LIMIT)
    return answer.SerializeToString()


def with_pyjobshop(project: bytes) -> None:
    """Solve in a pool's process with the peer."""
    from benchmarks.peers.pyjobshop import solve_with_pyjobshop

    solve_with_pyjobshop(v1.Project.FromString(project), _TIME_LIMIT, 1)


def _rate(
    solve_all: Callable[[Sequence[v1.Project]], None], projects: Sequence[v1.Project]
) -> float:
    solve_all(projects[: 4 * _WARM_UP_CALLS])
    began = time.perf_counter()
    solve_all(projects)
    return len(projects) / (time.perf_counter() - began)
