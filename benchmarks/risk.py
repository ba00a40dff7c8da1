"""Simulation: its speed and memory, and what choosing a schedule by its chance saves.

python -m benchmarks.risk --only speed
"""

import argparse
import random
import time
import timeit
from bisect import insort
from collections.abc import Callable
from statistics import mean, median
from typing import Any

from benchmarks.calendars import site_project
from benchmarks.generators import li_xu_wei, mixed, wuliang_chengen
from benchmarks.scale import apart
from benchmarks.sets import FOLDER, references
from benchmarks.solvers import add_flags
from paretime import engine, v1
from paretime.engine import loading
from paretime.engine.risk.runs import play
from paretime.engine.risk.simulation import policies_for
from paretime.formats import read_project

_SPREAD = v1.Spread(low=0.8, high=1.5)
_RUNS, _PLAIN_RUNS, _FRESH_RUNS, _CONFIDENCE = 10_000, 1_000, 50_000, 0.8


def plain_simulation(project: v1.Project, schedule: v1.Schedule, runs: int) -> list[float]:
    """Return makespans in plain Python, for finish-to-start links and constant capacities.

    In the order of the planned starts, each activity takes the units that come free first.
    """
    rng, index = random.Random(0), {a.id: j for j, a in enumerate(project.activities)}
    before: list[list[int]] = [[] for _ in index]
    for link in project.links:
        before[index[link.successor]].append(index[link.predecessor])
    rows = sorted(
        (e.start, e.finish, j, [(name, int(x)) for name, x in e.demands.items()])
        for j, e in enumerate(schedule.activities)
    )
    makespans = []
    for _ in range(runs):
        free = {r.id: [(0.0, int(r.capacity))] for r in project.resources}
        finish = [0.0] * len(rows)
        for planned_start, planned_finish, j, demands in rows:
            start = max((finish[i] for i in before[j]), default=0.0)
            for name, need in demands:
                while need > 0:
                    since, units = free[name].pop(0)
                    need -= units
                if need:
                    free[name].insert(0, (since, -need))
                start = max(start, since)
            factor = rng.triangular(_SPREAD.low, _SPREAD.high, 1)
            finish[j] = start + (planned_finish - planned_start) * factor
            for name, amount in demands:
                insort(free[name], (finish[j], amount))
        makespans.append(max(finish))
    return makespans


def _seconds(call: Callable[[], object], repeats: int = 3) -> float:
    return median(timeit.repeat(call, "gc.enable()", repeat=repeats, number=1))


def _speed_of(project: v1.Project, threads: int) -> tuple[float, float, float]:
    """Return the seconds for the whole call, for its runs alone, and for those in plain Python."""
    plan = engine.solve(project, time_limit=0.3).schedule
    request = v1.SimulateRequest(project=project, plan=plan, spread=_SPREAD, threads=threads)
    policy, makespans = policies_for(request, plan.makespan).of(plan), list[float]()
    plain = _seconds(lambda: makespans.extend(plain_simulation(project, plan, _PLAIN_RUNS)), 1)
    assert abs(engine.simulate(request).makespan.mean / mean(makespans) - 1) < 0.02
    whole = _seconds(lambda: engine.simulate(request))
    return whole, _seconds(lambda: play(policy, _RUNS, 0, threads)), plain * _RUNS / _PLAIN_RUNS


def speed(threads: int) -> None:
    """Time a call with a plan, which it checks, plays and sums up, and then the runs alone."""
    rows = [_speed_of(read_project(path), threads) for path, _ in references("j120")[::3]]
    whole, runs, plain = map(mean, zip(*rows, strict=True))
    slowest = max(row[0] for row in rows)
    print(f"{len(rows)} j120 schedules, {_RUNS:,} runs each (targets 0.3 s and 100 times)")
    print(f"  plain Python, makespans only: {plain:.1f} s")
    print(f"  the runs alone: {runs:.3f} s, {plain / runs:.0f} times as fast")
    print(f"  the call: {whole:.3f} s, at most {slowest:.3f} s, {plain / whole:.0f} times as fast")


def large(activities: int, threads: int) -> tuple[float, int]:
    """Return the seconds that a simulation of a large plan takes, and the runs played."""
    loading.simulating()
    project = site_project(activities)
    plan, began = engine.solve(project, time_limit=3).schedule, time.perf_counter()
    answer = engine.simulate(project, plan=plan, spread=_SPREAD, threads=threads, time_limit=120)
    return time.perf_counter() - began, answer.runs


def multi_mode(*, own_ranges: bool) -> dict[str, v1.Project]:
    """Return projects of five kinds, in which every mode may have a random range of its own."""
    seed = int(own_ranges)
    psplib = read_project(references("j30-mm")[3 + 7 * seed][0])
    projects = {
        "j30 with overtime": wuliang_chengen(psplib, seed),
        "30, crashing": mixed(30, ("overtime", "linear"), seed),
        "50, shifts": mixed(50, ("shifts", "budgeted"), seed),
        "50, no resources": li_xu_wei(50, seed=seed),
        "construction": read_project(FOLDER / "construction" / f"dtctp-{(81, 146)[seed]}.json"),
    }
    for project in projects.values() if own_ranges else ():
        rng = random.Random(seed)
        for mode in (m for activity in project.activities for m in activity.modes):
            mode.uncertainty.low = mode.duration * rng.uniform(0.7, 1)
            mode.uncertainty.high = mode.duration * rng.uniform(1, 2)
    return projects


def _compared(project: v1.Project, fields: dict[str, Any]) -> tuple[float, float, float]:
    """Return the stated chance, that on fresh runs, and the share saved against the plain curve.

    The deadline is the median finish of the curve's middle point.
    """
    fresh = {**fields, "spread": _SPREAD, "seed": fields["seed"] + 1000, "time_limit": 60}
    points = engine.solve_curve(project, max_schedules=10_000, **fields).points
    middle = engine.simulate(project, plan=points[len(points) // 2].schedule, **fresh)
    deadline = round(middle.makespan.p50)

    def chance(plan: v1.Schedule, runs: int) -> float:
        answer = engine.simulate(project, plan=plan, deadline=deadline, runs=runs, **fresh)
        return answer.deadline_chance

    rival = next(
        point.cost
        for point in reversed(points)
        if point.makespan <= deadline
        and chance(point.schedule, 300) > _CONFIDENCE - 0.1
        and chance(point.schedule, _RUNS) >= _CONFIDENCE
    )
    asked = {"deadline": deadline, "confidence": _CONFIDENCE, "spread": _SPREAD, **fields}
    answer = engine.solve(project, objective="cost", **asked)
    saving = 1 - answer.schedule.cost.total / rival
    return answer.deadline_chance, chance(answer.schedule, _FRESH_RUNS), saving


def confidence(ranges: str, fields: dict[str, Any]) -> None:
    """Compare with the cheapest point of the plain curve that reaches the same confidence."""
    rows = []
    print(f"confidence {_CONFIDENCE}, with {ranges} ranges")
    for name, project in multi_mode(own_ranges=ranges == "own").items():
        rows.append(row := _compared(project, fields))
        print("  {}: stated {:.3f}, fresh {:.3f}, {:+.2%} saved".format(name, *row), flush=True)
    _, chances, savings = zip(*rows, strict=True)
    print(f"  at least {min(chances):.3f} on fresh runs (target {_CONFIDENCE})")
    print(f"  {mean(savings):+.2%} saved on average (target above 0)")


def main() -> None:
    """Print the figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    add_flags(parser, seconds=4)
    parser.add_argument("--only", choices=("speed", "scale", "equal", "own"))
    given = parser.parse_args()
    loading.warm_up_auto()
    loading.simulating()
    if given.only in (None, "speed"):
        speed(given.threads)
    if given.only in (None, "scale"):
        (seconds, runs), memory = apart(large, 5000, given.threads)
        print(f"5,000 activities on four calendars, {runs:,} runs: {seconds:.1f} s (target 15 s)")
        print(f"  in {memory:,.0f} MiB (target 1,024)", flush=True)
    for ranges in ("equal", "own"):
        for seed in given.seed if given.only in (None, ranges) else ():
            fields = {"time_limit": given.seconds, "threads": given.threads, "seed": seed}
            confidence(ranges, fields)


if __name__ == "__main__":
    main()
