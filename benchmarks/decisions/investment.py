"""The least cost of capacity within a deadline, against the best known.

python -m benchmarks.decisions.investment --seed 0 1 2
"""

import argparse
from statistics import mean

from benchmarks.sets import references
from benchmarks.solvers import add_flags, checked
from paretime import engine, v1
from paretime.formats import read_project


def main() -> None:
    """Run the set."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", nargs="?", default="investment", help="a set's name or folder")
    add_flags(parser, seconds=10, beside=False)
    given, gaps = parser.parse_args(), []
    engine.warm_up()
    for path, row in references(given.set):
        project, known, results = read_project(path), float(row["upper_bound"]), []
        for seed in given.seed:
            limits = {"time_limit": given.seconds, "deadline": float(row["deadline"])}
            answer = checked(project, objective="cost", threads=given.threads, seed=seed, **limits)
            if answer.bound > known:
                raise SystemExit(f"{path.name}: the bound {answer.bound:g} is above a known cost.")
            cost = answer.schedule.cost.total
            gaps.append(100 * (cost / known - 1))
            results.append(f"{cost:g}{'*' * (answer.status == v1.STATUS_OPTIMAL)}")
        print(f"  {path.name:22} known {known:g}  found {' '.join(results)}", flush=True)
    print(f"{given.set}: {mean(gaps):.2f}% above the best known (target: 1.5%)")


if __name__ == "__main__":
    main()
