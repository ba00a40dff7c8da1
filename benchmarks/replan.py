"""A short replan from the earlier schedule against a long solve without it, after one delay.

python -m benchmarks.replan j120
"""

import argparse
import random
from statistics import mean

from benchmarks.sets import references
from paretime import engine, v1
from paretime.formats import read_project
from paretime.model.checker.schedule import check_schedule
from paretime.model.search.pareto import spread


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


def main() -> None:
    """Run the set named on the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", nargs="?", default="j120")
    parser.add_argument("--delay", type=float, default=3)
    parser.add_argument("--seconds", type=float, default=5, help="for the plan and the fresh solve")
    parser.add_argument("--replan-seconds", type=float, default=1)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--sample", type=int, default=10**6, help="take only this many instances")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    engine.warm_up()
    fields = {"threads": given.threads, "seed": given.seed}
    rows, results = references(given.set), []
    print(f"{'':16} planned  fresh  moved  replan  moved")
    for k in spread(len(rows), given.sample):
        project = read_project(rows[k][0])
        plan = engine.solve(project, time_limit=given.seconds, **fields).schedule
        later = delayed(project, plan, given.delay, k)
        fresh = engine.solve(later, time_limit=given.seconds, **fields).schedule
        replan = engine.solve(
            later, time_limit=given.replan_seconds, start_from=plan, **fields
        ).schedule
        if violations := check_schedule(later, replan).violations:
            raise SystemExit(f"{rows[k][0].name}: {violations[0]}")
        results.append(
            (
                plan.makespan,
                fresh.makespan,
                moved(plan, fresh),
                replan.makespan,
                moved(plan, replan),
            )
        )
        print(f"{rows[k][0].name:16}", *(f"{figure:7g}" for figure in results[-1]), flush=True)
    print(f"{'mean':16}", *(f"{mean(column):7.2f}" for column in zip(*results, strict=True)))


if __name__ == "__main__":
    main()
