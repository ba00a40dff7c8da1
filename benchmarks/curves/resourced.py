"""One curve call for each project with resources, read off at the reference deadlines.

python -m benchmarks.curves.resourced
"""

import argparse
from functools import cache
from itertools import product
from pathlib import Path
from statistics import mean
from typing import Any

from benchmarks.sets import references
from benchmarks.solvers import add_flags, checked_curve, solvers
from paretime import v1
from paretime.formats import read_project


def main() -> None:
    """Measure each solver with each seed."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", nargs="?", default="curve-resourced")
    add_flags(parser, seconds=10)
    given = parser.parse_args()
    for (label, solver), seed in product(solvers(given).items(), given.seed):
        print(f"{label}, seed {seed}")
        measure(given.set, solver, time_limit=given.seconds, threads=given.threads, seed=seed)


def measure(name: str, solver: Any, **fields: Any) -> tuple[float, float]:
    """Print each deadline's cost. Return the mean percent above the reference and the bound."""

    @cache
    def curve(path: Path) -> v1.SolveCurveResponse:
        project = read_project(path)
        return checked_curve(project, solver.solve_curve(project, **fields))

    gaps, distances, rows = [], [], references(name)
    for path, row in rows:
        in_time = [
            point for point in curve(path).points if point.makespan <= float(row["deadline"])
        ]
        later = [point for point in curve(path).points if point.makespan >= float(row["deadline"])]
        if any(point.cost_bound > float(row["best_cost"]) for point in later):
            raise SystemExit(f"{path.name}: a bound is above the known cost at {row['deadline']}.")
        result = "no schedule"
        if in_time:
            gaps.append(100 * (in_time[-1].cost / float(row["best_cost"]) - 1))
            distances.append(100 * (1 - in_time[-1].cost_bound / in_time[-1].cost))
            result = f"{in_time[-1].cost:9g} {gaps[-1]:+6.2f}%, bound {distances[-1]:.1f}% below"
        print(f"{path.name:36} by {row['deadline']:>4}: {result}", flush=True)
    print(
        f"A schedule at {len(gaps)} of {len(rows)} deadlines; against the best known cost "
        f"{mean(gaps):+.2f}% on average, {max(gaps):+.2f}% at worst; "
        f"bounds {mean(distances):.1f}% below"
    )
    return mean(gaps), mean(distances)


if __name__ == "__main__":
    main()
