"""Projects on several calendars: the search's quality and speed, and the first schedule at scale.

python -m benchmarks.calendars --seed 0 1 2
"""

import argparse
import random
from datetime import date, timedelta
from statistics import mean

from benchmarks.makespan import run_paretime
from benchmarks.scale import apart, first_schedule
from benchmarks.sets import FOLDER, references
from benchmarks.solvers import add_flags
from paretime import engine, v1

_SHIFTS = {
    "office": (5, ["08:00-12:00", "13:00-17:00"]),
    "site": (6, ["07:00-12:00", "12:30-17:30"]),
    "plant": (7, ["06:00-14:00", "14:00-22:00"]),
}


def site_project(activities: int, seed: int = 0) -> v1.Project:
    """Return about five years of work for 5,000 activities, on four calendars and 50 resources."""
    rng, project = random.Random(seed), v1.Project(time_unit="day")
    project.calendar.start = "2027-03-01"
    for name, (days, hours) in _SHIFTS.items():
        project.calendars.add(id=name, working_days=range(1, days + 1), working_hours=hours)
    for calendar in (project.calendar, *project.calendars):
        days_off = (date(2027, 3, 1) + timedelta(rng.randrange(2200)) for _ in range(70))
        calendar.holidays.extend(map(str, days_off))
    for r in range(50):
        calendar = rng.choice([None, None, *_SHIFTS])
        project.resources.add(id=f"R{r}", capacity=rng.randint(4, 8), calendar=calendar)
    for j in range(activities):
        activity = project.activities.add(id=str(j), calendar=rng.choice([None, None, *_SHIFTS]))
        demands = {f"R{r}": rng.randint(1, 4) for r in rng.sample(range(50), 2)}
        activity.modes.add(duration=rng.randint(2, 24) / 2, demands=demands)
        for tail in {rng.randrange(max(0, j - 200), j) for _ in range(2 * (j > 0))}:
            lag = (
                {"min_lag": rng.randint(1, 7), "calendar": "elapsed"} if rng.random() < 0.1 else {}
            )
            project.links.add(predecessor=str(tail), successor=str(j), **lag)
    return project


def main() -> None:
    """Print the figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    add_flags(parser, seconds=5)
    parser.add_argument("--only", choices=("time-off", "calendars", "scale"))
    given = parser.parse_args()
    runs = [{"time_limit": given.seconds, "threads": given.threads, "seed": s} for s in given.seed]
    engine.warm_up()
    if given.only in (None, "time-off"):
        found = [run_paretime(*row, **fields) for row in references("time-off") for fields in runs]
        print(f"time-off: {mean(run.gap for run in found):+.2f}% from the published values")
        print(f"  {sum(run.proven for run in found)} of {len(found)} proven", flush=True)
    if given.only in (None, "calendars"):
        found, plain = [], []
        for path, row in references("calendars"):
            known = {"instance": path.name, "upper_bound": row["annealer"], "lower_bound": ""}
            twin = FOLDER / "j120" / f"{path.stem}.sm", {**known, "upper_bound": ""}
            found += [run_paretime(path, known, **fields) for fields in runs]
            plain += [run_paretime(*twin, **runs[0])]
        ours, usual = (mean(r.evaluations / r.seconds for r in own) for own in (found, plain))
        print(f"calendars: {mean(run.gap for run in found):+.2f}% from the annealer")
        print(f"  {ours:,.0f} passes a second, {ours / usual:.2f} of plain j120's", flush=True)
    if given.only in (None, "scale"):
        (small, _), (large, memory) = (apart(first_schedule, site_project, n) for n in (500, 5000))
        print(f"first checked schedule: 500 activities in {small:.2f} s, 5,000 in {large:.2f} s")
        print(f"  {large / small:.1f} times as long, in {memory:,.0f} MiB")


if __name__ == "__main__":
    main()
