"""One curve call for each project with resources, read off at the reference deadlines.

python -m benchmarks.curves_resourced
"""

import argparse
from functools import cache
from pathlib import Path
from statistics import mean

from benchmarks.sets import references
from paretime import engine, v1
from paretime.formats import read_project


def main() -> None:
    """Print each deadline's cost against the best known, and the summary."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", nargs="?", default="curve-resourced")
    parser.add_argument("--seconds", type=float, default=10)
    given = parser.parse_args()

    @cache
    def curve(path: Path) -> v1.SolveCurveResponse:
        return engine.solve_curve(read_project(path), time_limit=given.seconds, threads=2)

    gaps, distances, rows = [], [], references(given.set)
    for path, row in rows:
        in_time = [
            point for point in curve(path).points if point.makespan <= float(row["deadline"])
        ]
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


if __name__ == "__main__":
    main()
