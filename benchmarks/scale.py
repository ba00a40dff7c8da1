"""Very large projects, very large time values, and the decoder's speed.

    python -m benchmarks.scale

Each solve runs in a process of its own, so that its peak memory is its own.
"""

import multiprocessing
import random
import resource
import threading
import time
from collections.abc import Callable
from statistics import mean
from typing import Any

from benchmarks.sets import references
from paretime import engine, v1
from paretime.formats import read_project


def large_project(activities: int, demanded: int, seed: int = 0) -> v1.Project:
    """Return a project with 3 modes, 20 resources, and `demanded` of them in each mode."""
    rng, project = random.Random(seed), v1.Project()
    names = [project.resources.add(id=f"R{r}", capacity=rng.randint(25, 45)).id for r in range(20)]
    for j in range(activities):
        modes, used = project.activities.add(id=str(j)).modes, rng.sample(names, demanded)
        for speed, duration in enumerate(sorted(rng.sample(range(1, 13), 3), reverse=True)):
            demands = {name: rng.randint(1, 4) + 3 * speed for name in used}
            modes.add(duration=duration, cost=rng.randint(10, 50) + 40 * speed, demands=demands)
        for tail in {rng.randrange(max(0, j - 200), j) for _ in range(2 * (j > 0))}:
            project.links.add(predecessor=str(tail), successor=str(j))
    return project


def first_schedule(generator: Callable[..., v1.Project], *sizes: int) -> float:
    """Return the seconds from the call to the first checked schedule."""
    project, cancel, arrivals = generator(*sizes), threading.Event(), []

    def watch(update: v1.Update) -> None:
        if update.HasField("schedule"):
            arrivals.append(time.monotonic())
            cancel.set()

    began = time.monotonic()
    engine.solve(project, time_limit=60, threads=2, on_update=watch, cancel=cancel)
    return arrivals[0] - began


def j120(index: int, in_seconds: bool) -> tuple[float, float]:
    """Return the makespan and the decoding passes a second, in hours or in uneven seconds."""
    project, rng = read_project(references("j120")[index][0]), random.Random(index)
    for activity in project.activities if in_seconds else ():
        activity.modes[0].duration = activity.modes[0].duration * 3600 + rng.randrange(60)
    answer = engine.solve(project, time_limit=5, threads=2)
    return answer.schedule.makespan, answer.statistics.evaluations / answer.statistics.seconds


def decoding_rate() -> float:
    """Return the mean decoding passes a second of `auto` on one thread, CP-SAT's turns included."""
    projects = [read_project(path) for path, _ in references("j120")[::4]]
    answers = [engine.solve(project, time_limit=2, threads=1).statistics for project in projects]
    return mean(answer.evaluations / answer.seconds for answer in answers)


def _with_memory(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    engine.solve(large_project(3, 20), time_limit=0.1)
    return work(*arguments), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def apart(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """Return the result of work done in a fresh, warm process, and that process's peak MiB."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_with_memory, (work, *arguments))


def main() -> None:
    """Print the figures."""
    print(f"j120, one thread: {apart(decoding_rate)[0]:,.0f} decoding passes a second")
    for demanded in (4, 20):
        (small, _), (large, memory) = (
            apart(first_schedule, large_project, n, demanded) for n in (2_000, 20_000)
        )
        print(
            f"{demanded} demands a mode: first schedule for 2,000 activities in {small:.2f} s, "
            f"for 20,000 in {large:.2f} s ({large / small:.1f} times) and {memory:,.0f} MiB"
        )
    for index in (0, 7, 14):
        ((plain, _), base), ((fine, rate), memory) = (apart(j120, index, s) for s in (False, True))
        print(
            f"{references('j120')[index][0].name} in seconds: "
            f"{100 * (fine / 3600 / plain - 1):+.2f}% "
            f"makespan, {memory / base:.2f} times the memory, {rate:,.0f} passes a second"
        )


if __name__ == "__main__":
    main()
