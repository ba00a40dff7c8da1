"""This checkout beside a released commit, on every kind of search. Both are audited.

    python -m benchmarks.release
    python -m benchmarks.release --only j120-5s rg300 --sample 5

The whole run takes about three hours on two cores, of which one is `j120-30s`.
"""

import argparse
import os
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from statistics import mean, median
from typing import Any

from benchmarks import replan
from benchmarks.curves import large, resourced
from benchmarks.makespan import run_paretime
from benchmarks.scale import large_project
from benchmarks.sets import references
from benchmarks.solvers import ROOT, add_flags, checked, checked_curve, installed, solvers
from paretime import engine, v1
from paretime.formats import read_project
from paretime.model.search.pareto import spread

_FIRST_SCHEDULE = """
from benchmarks import scale
scale.engine.solve(scale.large_project(200, 20), time_limit=0.1)
print(scale.first_schedule(scale.large_project, 20_000, 20))
"""
_CURVE_SECONDS = 30


class Comparison:
    """Each method runs both solvers in turn, and returns a line of the table."""

    def __init__(self, given: argparse.Namespace) -> None:
        self._given, self._solvers = given, solvers(given)
        self._runs = [{"threads": given.threads, "seed": seed} for seed in given.seed]

    def makespan(self, name: str, seconds: float) -> str:
        """The gap to the best known makespan."""
        rows, gaps = references(name), defaultdict(list)
        for path, row in (rows[k] for k in spread(len(rows), self._given.sample)):
            for fields, (label, solver) in self._turns():
                run = run_paretime(path, row, solver, time_limit=seconds, **fields)
                gaps[label] += [run.gap] * (run.gap is not None)
                print(f"  {path.name:24} {label:9} {run}", flush=True)
        ours, theirs = map(mean, gaps.values())
        ratio = f"; ratio {ours / theirs:.2f}" if min(ours, theirs) > 0 else ""
        line = self._both(lambda g: f"{mean(g):+.2f}%, worst {max(g):+.2f}%, {len(g)} runs", gaps)
        return line + ratio

    def curves(self, seconds: float) -> str:
        """Curves without resources, against the best known costs."""
        found = defaultdict(list)
        for fields, (label, solver) in self._turns():
            curves = large.measure_set("curve-large", solver, time_limit=seconds, **fields)
            found[label] += curves.values()

        def text(curves: list[large.Curve]) -> str:
            excess = mean(figure for curve in curves for figure in curve.excess)
            return f"{excess:+.2f}% in {mean(curve.seconds for curve in curves):.1f} s"

        return self._both(text, found)

    def resourced_curves(self) -> str:
        """Curves with resources, against the reference costs and their own bounds."""
        found = defaultdict(list)
        for fields, (label, solver) in self._turns():
            found[label].append(
                resourced.measure("curve-resourced", solver, time_limit=10, **fields)
            )
        text = "cost {:+.2f}%, bound {:.1f}% below"
        return self._both(lambda own: text.format(*map(mean, zip(*own, strict=True))), found)

    def construction(self) -> str:
        """The least total cost, which is known."""
        proofs = defaultdict(list)
        for path, row in references("construction"):
            for fields, (label, solver) in self._turns():
                answer = checked(read_project(path), solver, objective="cost", **fields)
                is_proven = answer.status == v1.STATUS_OPTIMAL
                if is_proven and answer.schedule.cost.total != float(row["least_cost"]):
                    raise SystemExit(f"{path.name}: a proof contradicts the known cost.")
                proofs[label].append(is_proven)
        return self._both(lambda own: f"{sum(own)} of {len(own)} proven", proofs)

    def replanning(self) -> str:
        """Moves and makespan, against a fresh solve."""
        found = defaultdict(list)
        for fields in self._runs:
            shares = replan.measure("j120", self._given.sample, self._solvers, **fields)
            for label, (moves, makespan) in shares.items():
                found[label].append((moves, makespan - 1))
        text = "{:.0%} of the moves, makespan {:+.2%}"
        return self._both(lambda own: text.format(*map(mean, zip(*own, strict=True))), found)

    def first_schedule(self) -> str:
        """The seconds until the first of 20,000 activities' schedules, each in a fresh process."""
        released, seconds = installed(self._given.beside), defaultdict(list)
        released["PYTHONPATH"] += os.pathsep + str(ROOT)
        for _, (label, solver) in self._turns():
            command = [sys.executable, "-P", "-c", _FIRST_SCHEDULE]
            own = {**os.environ, "PYTHONPATH": str(ROOT)} if solver is engine else released
            seconds[label].append(float(subprocess.check_output(command, env=own)))
        ours, theirs = map(median, seconds.values())
        return (
            self._both(lambda own: f"{median(own):.1f} s", seconds) + f"; ratio {ours / theirs:.2f}"
        )

    def huge_curve(self) -> str:
        """How long this checkout takes over a curve of that project."""
        project, results = large_project(20_000, 20), []
        for fields in self._runs:
            began = time.monotonic()
            answer = engine.solve_curve(project, time_limit=_CURVE_SECONDS, **fields)
            results.append(f"{len(answer.points)} points in {time.monotonic() - began:.1f} s")
            checked_curve(project, answer)
        return f"with a limit of {_CURVE_SECONDS} s, {', '.join(results)}"

    def _turns(self) -> list[tuple[dict[str, int], tuple[str, Any]]]:
        return [(fields, solver) for fields in self._runs for solver in self._solvers.items()]

    def _both(self, text: Callable[[Any], str], found: dict[str, Any]) -> str:
        return "; ".join(f"{label} {text(own)}" for label, own in found.items())


WORK: dict[str, Callable[[Comparison], str]] = {
    **{f"j120-{s}s": partial(Comparison.makespan, name="j120", seconds=s) for s in (5, 30)},
    **{
        name: partial(Comparison.makespan, name=name, seconds=5)
        for name in ("rg300", "mplib", "mmlib100", "mmlib-plus", "ubo200")
    },
    **{f"curve-large-{s}s": partial(Comparison.curves, seconds=s) for s in (1, 10)},
    "curve-resourced": Comparison.resourced_curves,
    "construction": Comparison.construction,
    "replan": Comparison.replanning,
    "first-schedule": Comparison.first_schedule,
    "huge-curve": Comparison.huge_curve,
}


def main() -> None:
    """Print each run, and then the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    add_flags(parser, seconds=None)
    parser.set_defaults(beside="13473d1", seed=[0, 1, 2])
    parser.add_argument("--only", nargs="+", choices=WORK, default=list(WORK))
    parser.add_argument("--sample", type=int, default=10**6, help="take only this many of each set")
    given = parser.parse_args()
    comparison, table = Comparison(given), []
    for name in given.only:
        table.append(f"{name:16} {WORK[name](comparison)}")
        print(table[-1], flush=True)
    print("", *table, sep="\n")


if __name__ == "__main__":
    main()
