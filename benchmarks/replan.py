"""A replan from the earlier schedule, in a fifth of the time of a fresh solve, after one delay.

python -m benchmarks.replan j120
"""

import argparse
import random
from collections import defaultdict
from typing import Any

import numpy as np

from benchmarks.sets import references
from benchmarks.solvers import add_flags, checked, solvers
from paretime import v1
from paretime.formats import read_project
from paretime.model.search.pareto import spread

DELAY = 3


def delayed(project: v1.Project, plan: v1.Schedule, delay: float, seed: int) -> v1.Project:
    """Return the project at half time. All went to plan, but one running activity needs longer."""
    later = v1.Project()
    later.CopyFrom(project)
    later.status_time = now = plan.makespan // 2
    running = []
    for activity, entry in zip(later.activities, plan.activities, strict=True):
        if entry.start < now:
            activity.progress.actual_start, activity.progress.mode = entry.start, entry.mode
            if entry.finish < now:
                activity.progress.actual_finish = entry.finish
            else:
                activity.progress.remaining_duration = entry.finish - now
                running.append(activity)
    random.Random(seed).choice(running).progress.remaining_duration += delay
    return later


def moved(before: v1.Schedule, after: v1.Schedule) -> int:
    """Count the activities with another start or mode."""
    pairs = zip(before.activities, after.activities, strict=True)
    return sum((old.start, old.mode) != (new.start, new.mode) for old, new in pairs)


def measure(
    name: str, sample: int, solvers: dict[str, Any], seconds: float = 5, **fields: Any
) -> dict[str, tuple[float, float]]:
    """Return each solver's moves and makespan, as shares of this checkout's fresh solve's."""
    rows, totals = references(name), defaultdict(lambda: np.zeros(2))
    for k in spread(len(rows), sample):
        project = read_project(rows[k][0])
        plan = checked(project, time_limit=seconds, **fields).schedule
        later = delayed(project, plan, DELAY, k)
        found = {"fresh": checked(later, time_limit=seconds, **fields).schedule}
        for label, solver in solvers.items():
            replan = {"time_limit": seconds / 5, "start_from": plan}
            found[label] = checked(later, solver, **replan, **fields).schedule
        figures = {label: (moved(plan, own), own.makespan) for label, own in found.items()}
        for label, pair in figures.items():
            totals[label] += pair
        results = (f"{label} {span:g}, {moves} moved" for label, (moves, span) in figures.items())
        print(f"  {rows[k][0].name:16} planned {plan.makespan:g}", *results, sep="; ", flush=True)
    return {label: tuple(totals[label] / totals["fresh"]) for label in solvers}


def main() -> None:
    """Run the set named on the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", nargs="?", default="j120")
    add_flags(parser, seconds=5)
    parser.add_argument("--sample", type=int, default=10**6, help="take only this many instances")
    given = parser.parse_args()
    compared = solvers(given)
    for seed in given.seed:
        fields = {"threads": given.threads, "seed": seed}
        shares = measure(given.set, given.sample, compared, given.seconds, **fields)
        for label, (moves, makespan) in shares.items():
            print(f"{label}, seed {seed}: {moves:.0%} of the moves, {makespan - 1:+.2%} makespan")


if __name__ == "__main__":
    main()
